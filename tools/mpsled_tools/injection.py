"""The demo's two faults: an open LED, then a brown-out."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from mpsled_sim import MP3320AModel, MPQ3326BModel, MPQ7225Model
from mpsled_sim.models.base import Model
from mpsled_tools.stage import TICK_MS, Note, Stage
from mpsled_tools.wiring import wire_of

if TYPE_CHECKING:
    from mpsled.chips.chip import Chip

LEAST_SECONDS = 2  # for both faults and the recovery

_DARK_MS = 600
_DETECTION_MS = 40  # the slowest chip takes 24
_LONGEST_RETRY_MS = 300


class Injection:
    """Watches a stage. `victim` is the index of the chip that was browned out."""

    def __init__(self, stage: Stage, seconds: float) -> None:
        self.victim: int | None = None
        self._stage = stage
        self._length_ms = min(seconds, 10) * 1000
        self._lit_ticks = {
            (chip, channel): 0
            for chip, model in enumerate(stage.models)
            for channel in range(model.channels)
        }
        steps = self._steps()
        stage.watchers.append(lambda: next(steps, None))

    def _steps(self) -> Iterator[None]:
        """Each yield waits for the next tick."""
        yield from self._wait(0.3 * self._length_ms)
        while self._stage.opened is None and self._stage.sim.now_us < 500 * self._length_ms:
            yield from self._try_open()
        if self._stage.opened is None:
            text = "no LED is opened: no chip would have noticed"
            self._stage.note(Note(self._stage.sim.now_us, text))
        yield from self._wait(0.55 * self._length_ms - self._stage.sim.now_us / 1000)
        yield from self._brown_out()

    def _wait(self, ms: float) -> Iterator[None]:
        for _ in range(round(ms / TICK_MS)):
            yield
            for (chip, channel), ticks in self._lit_ticks.items():
                lit = self._ma(chip, channel) > 0
                self._lit_ticks[chip, channel] = ticks + 1 if lit else 0

    def _try_open(self) -> Iterator[None]:
        """A chip sees an open only while it drives the LED, so take the one lit for longest."""
        stage = self._stage
        lit = [led for led, ticks in self._lit_ticks.items() if ticks]
        if not lit:
            yield from self._wait(TICK_MS)
            return
        chip, channel = max(lit, key=self._merit)
        model, at_us = stage.models[chip], stage.sim.now_us
        model.raised = []
        model.open(channel)
        yield from self._wait(_DETECTION_MS)
        if model.raised:
            stage.opened = stage.spans[chip][channel]
            stage.note(Note(at_us, f"LED{channel + 1} of {stage.labels[chip]} breaks open", True))
        else:  # it went dark just then, or its chip is set to ignore opens
            model.repair(channel)
            del self._lit_ticks[chip, channel]

    def _merit(self, led: tuple[int, int]) -> tuple[bool, int, float]:
        chip, channel = led
        # An MP3320A can be set to ignore an open, or to answer it by going dark altogether.
        plain = not isinstance(self._stage.models[chip], MP3320AModel)
        return plain, self._lit_ticks[led], self._ma(chip, channel)

    def _brown_out(self) -> Iterator[None]:
        stage = self._stage
        self.victim = chip = max(range(len(stage.models)), key=self._visibility)
        model, label = stage.models[chip], stage.labels[chip]
        model.unplug()
        stage.note(Note(stage.sim.now_us, f"{label} browns out", True))
        yield from self._wait(min(_DARK_MS, 0.1 * self._length_ms))
        # Power returns just after a retry has failed: the worst case, and the longest flash.
        wire = wire_of(stage.sim, stage.board.description.chips[chip].bus)
        wire.log = []
        for _ in range(_LONGEST_RETRY_MS // TICK_MS):
            yield
            if any(exchange.address == model.address for exchange in wire.log):
                break
        wire.log = None
        model.plug()
        state = "at full brightness" if _wakes_lit(model) else "with its registers lost"
        stage.note(Note(stage.sim.now_us, f"{label} powers up {state}", True))

    def _visibility(self, chip: int) -> tuple[bool, bool, float]:
        """Both the dark spell and the flash show best on LEDs that are steadily dim."""
        stage, model = self._stage, self._stage.models[chip]
        dim = sum(
            self._lit_ticks.get((chip, channel), 0) * (1 - self._ma(chip, channel) / model.full_ma)
            for channel in range(model.channels)
        )
        return _wakes_lit(model), stage.opened not in stage.spans[chip], dim

    def _ma(self, chip: int, channel: int) -> float:
        return self._stage.lights[self._stage.spans[chip][channel]]


def _wakes_lit(model: Model) -> bool:
    return isinstance(model, (MPQ3326BModel, MPQ7225Model))


def matches(model: Model, chip: "Chip") -> bool:
    """Whether a model holds its driver's settings, analog codes and last frame."""
    state, part = chip.state, chip.part
    return not any(
        (model.regs[register] ^ state.wanted(register)) & writable
        for register, writable in enumerate(part.writable)
    ) and all(
        model.regs[part.code_register + channel * part.sinks * part.code_stride] & part.top_code
        == state.codes[channel]
        and _duty(model, channel) == state.shown[channel]
        for channel in range(len(chip))
    )


def _duty(model: Model, channel: int) -> int:
    # Under auto-dimming or global dimming, an MPQ7225's duty in force is not the one written.
    return model.regs[0x07 + channel] if isinstance(model, MPQ7225Model) else model.duty(channel)
