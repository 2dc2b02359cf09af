"""Controller: runs a board's effects beside its fault monitor, and keeps the lamp safe."""

import asyncio
import sys
from time import ticks_diff, ticks_ms

import machine
from micropython import const

from ..health.monitor import FaultMonitor
from ..light.effects import Solid
from ..memory import forget

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..board.board import Board
    from ..health.monitor import Event

_TICK_MS = const(20)
_SET_UP = (
    "bus.crc_tables chips.adopt chips.currents chips.refresh chips.start wording"
    " light.curves light.zone_spec"
)
_DIM_STEP = const(8)  # of brightness in a tick: down in about half a second


class Controller:
    """Starts the board. `monitor` is its FaultMonitor; `crash` is an effect's exception."""

    def __init__(
        self, board: "Board", on_event: "Callable[[Event], object] | None" = print
    ) -> None:
        board.start()
        self.board = board
        pins = [machine.Pin(pin) for pin in board.description.monitor.pins]
        self.monitor = FaultMonitor(
            board.chips, board.description.monitor.period_ms, pins, on_event
        )
        self.crash: "Exception | None" = None
        self._cues = list(board.description.cues)
        self._watchdog: "Any" = None
        self._feeder: "Any" = None
        self._normal: "int | None" = None  # the brightness to go back to, while dimmed
        self._dimmed = self._cooling_ms = 0
        self._age_ms = 0
        forget(_SET_UP)

    def run(self) -> None:
        """Play until Ctrl-C, which leaves the light as it is and the REPL usable."""
        try:
            asyncio.run(self.main())
        except KeyboardInterrupt:
            # MicroPython leaves the tasks queued, and does not run their clean-up.
            asyncio.new_event_loop()
            self.monitor.release_pins()
            if self._watchdog:  # which cannot be stopped
                self._feeder = machine.Timer(-1 if self.board.mcu.startswith("rp2") else 0)
                self._feeder.init(period=100, callback=lambda _: self._watchdog.feed())

    async def main(self) -> None:
        """What run() runs, for a program with tasks of its own."""
        board = self.board
        if self._feeder:
            self._feeder.deinit()
            self._feeder = None
        if board.description.watchdog_ms and not self._watchdog:
            self._watchdog = machine.WDT(timeout=board.description.watchdog_ms)
        self._start_cues(0)
        tasks = [asyncio.create_task(self._animate()), asyncio.create_task(self.monitor.run())]
        try:
            last = ticks_ms()
            await asyncio.sleep_ms(_TICK_MS)
            self._switch_on_adopted()
            while True:
                for task in tasks:
                    if task.done():
                        await task  # raises its error, and the watchdog goes unfed
                if self._watchdog:
                    self._watchdog.feed()
                now = ticks_ms()
                self._start_cues(ticks_diff(now, last))
                self._follow_heat(ticks_diff(now, last))
                last = now
                await asyncio.sleep_ms(_TICK_MS)
        finally:
            for task in tasks:
                task.cancel()

    async def _animate(self) -> None:
        player = self.board.player
        while True:
            try:
                await player.run()
            except Exception as error:
                self.crash = error
            # Frames go on, so that dimming for heat still works.
            self._cues = []
            player.panel.levels = bytes(len(player.panel))  # the effect may have resized it
            player.play(Solid(self.board.description.safe_level)).wait()
            print("mpsled: an effect crashed; holding the safe level")
            sys.print_exception(self.crash)  # type: ignore[arg-type]

    def _switch_on_adopted(self) -> None:
        """A chip that was adopted in standby joins once it holds a frame."""
        while self.board.adopted:
            try:
                self.board.adopted.pop().on()
            except OSError:
                pass  # it stays pending

    def _start_cues(self, step_ms: int) -> None:
        cues = self._cues
        if cues:
            self._age_ms += step_ms
        while cues and cues[0].after_ms <= self._age_ms:
            cue = cues.pop(0)
            self.board.player.play(cue.effect, cue.zone, cue.fade_ms, cue.ease)

    def _follow_heat(self, step_ms: int) -> None:
        limits, panel = self.board.description.monitor, self.board.panel
        hot = self.monitor.hot()
        if self._normal is None and not hot:
            return
        if self._normal is None or panel.brightness != self._dimmed:  # the user's own choice
            self._normal = panel.brightness
        self._cooling_ms = limits.cool_ms if hot else max(0, self._cooling_ms - step_ms)
        if hot or self._cooling_ms:
            lowest = self._normal * limits.hot_brightness // 255
            panel.brightness = self._dimmed = max(lowest, panel.brightness - _DIM_STEP)
        else:
            panel.brightness = self._dimmed = min(self._normal, panel.brightness + _DIM_STEP)
            if self._dimmed == self._normal:
                self._normal = None
