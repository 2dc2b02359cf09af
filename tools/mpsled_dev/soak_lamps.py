"""A seeded soak of random lamps: every kind of input counts right, and the light obeys the mixer.

A hand works the pins and keeps its own count. The effects are steady, so each channel may only ever
move towards the level of its top, and has to be there when the fade that the rules give is over.
"""

import asyncio
import contextlib
import random
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import mpsled_sim
from mpsled_dev.soak_run import Run

DOOR, BUTTON, WHEEL, KNOB = 13, 14, (18, 19), {True: 26, False: 32}
CHANNELS = 16
LATE_MS = 60  # from an input's change to the frame that shows it, at most
STEP_MA = 0.25  # a level, and its rounding
INPUTS: dict[str, dict[str, Any]] = {
    "door": {"type": "switch", "pin": DOOR},
    "press": {"type": "button", "pin": BUTTON, "steps": 7},
    "click": {"type": "button", "pin": BUTTON, "gesture": "click", "steps": 3},
    "double": {"type": "button", "pin": BUTTON, "gesture": "double"},
    "hold": {"type": "button", "pin": BUTTON, "gesture": "hold"},
    "ramp": {"type": "ramp", "pin": BUTTON, "start": 128},
    "wheel": {"type": "encoder", "pins": list(WHEEL), "step": 20, "start": 128},
    "bell": {"type": "virtual", "timeout_ms": 700},
    "dark": {"type": "threshold", "input": "knob", "on": 60, "off": 160},
    "high": {"type": "threshold", "input": "wheel", "on": 150, "off": 100},
    "open": {"type": "timer", "when": "door", "on_ms": 200, "off_ms": 600},
}
CONDITIONS = "door double hold bell dark high open".split()


class Course(NamedTuple):
    """Where a channel is going. A fade that began under cover need not lead `straight` there."""

    top: int  # the effect's index
    end_ms: float
    straight: bool


def random_cue(rng: random.Random) -> dict[str, Any]:
    return {
        "effect": "solid",
        "zone": rng.choice("abcd"),
        "level": rng.choice((0, 255, rng.randrange(256))),
        "when": rng.choice([{name: 1} for name in CONDITIONS] + [{"click": rng.randrange(3)}]),
        "fade_ms": rng.choice((0, 150, 600, 1500)),
        "fade_out_ms": rng.choice((0, 150, 600, 1500)),
    }


class LampSoak(Run):
    def __init__(self, port: str, seed: int, moves: int) -> None:
        self.name = f"lamp on {port}, seed {seed}"
        self.random = rng = random.Random(seed)
        self.moves = moves
        self.tally: Counter[str] = Counter()
        self.sim = mpsled_sim.Sim(port, wrap_ms=rng.randrange(500, 300 * moves))
        self.model = self.sim.i2c(0).attach(mpsled_sim.MPQ3326BModel(0x30, r_iset=24_000))
        self.spans = {zone: sorted(rng.sample(range(CHANNELS), 2)) for zone in "abcd"}
        # Lowest first.
        self.cues: list[dict[str, Any]] = [{"effect": "solid", "level": rng.randrange(256)}]
        self.cues += [random_cue(rng) | {"priority": priority} for priority in range(1, 9)]
        self.counts = {name: each.get("start", 0) for name, each in INPUTS.items()}
        self.rising = True  # the ramp's last way
        self.lights = [0.0] * CHANNELS
        self.began = {0: 0.0}  # when each effect that plays began, by its index
        self.agreed = [0.0] * len(self.cues)  # when each last played just as its input says
        self.courses = [Course(0, 0, True)] * CHANNELS

    def board_file(self) -> dict[str, Any]:
        return {
            "format": 1,
            "mcu": "rp2040" if self.sim.rp2 else "esp32",
            "buses": {"i2c": {"type": "i2c", "sda": 16, "scl": 17}},
            "chips": [{"chip": "MPQ3326B", "address": 0x30, "r_iset": 24_000}],
            "curve": "linear",
            "zones": {zone: {"channels": f"{a}-{b}"} for zone, (a, b) in self.spans.items()},
            "inputs": INPUTS | {"knob": {"type": "knob", "pin": KNOB[self.sim.rp2]}},
            "effects": self.cues,
        }

    def run(self) -> Counter[str]:
        import mpsled

        with self.sim:
            self.sim.knob(KNOB[self.sim.rp2]).turn(1)
            self.controller = mpsled.Controller(mpsled.Board(self.board_file()), None)
            panel: Any = self.controller.board.panel
            panel.show = partial(self._watch, panel.show)
            asyncio.run(self._main())
        return self.tally

    async def _main(self) -> None:
        task = asyncio.create_task(self.controller.main())
        await asyncio.sleep(0.05)
        moves = (self._door, self._gesture, self._hum, self._wheel, self._knob, self._bell)
        for _ in range(self.moves):
            await asyncio.gather(*(move() for move in self._some_of(moves)))
            if self.controller.crash:  # which is where a frame's failure ends up
                raise self.controller.crash
            for name, count in self.counts.items():
                value = self.controller.inputs[name].value
                self._require(value == count, f"{name} is {value}, not {count}")
            self._require(not task.done(), "the controller has ended")
        task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await task

    def _some_of(self, moves: tuple[Any, ...]) -> list[Any]:
        chosen = self.random.sample(moves, self.random.randint(1, 3))
        if self._gesture in chosen and self._hum in chosen:  # they are on one pin
            chosen.remove(self._hum)
        self.tally.update("worked: " + move.__name__[1:] for move in chosen)
        return chosen

    # Each move ends once its inputs have come to rest, and says what they must then be.

    async def _door(self) -> None:
        door, closed = self.sim.contact(DOOR), not self.counts["door"]
        (door.press if closed else door.release)(self.random.randrange(6))
        for wait_ms, late in ((170 if closed else 570, not closed), (90, closed)):
            await asyncio.sleep(wait_ms / 1000)
            self._require(self.controller.inputs["open"].value == late, "the timer is out")
        self.counts["door"] = self.counts["open"] = int(closed)

    async def _gesture(self) -> None:
        rng, counts, button = self.random, self.counts, self.sim.contact(BUTTON)
        gesture, steps = rng.choice(("click", "double", "hold")), rng.randrange(40)
        held_ms = 500 + (steps + 0.5) * 4000 / 255 if gesture == "hold" else rng.uniform(40, 450)
        at = self.sim.now_us / 1000 + 1
        for _ in range(2 if gesture == "double" else 1):
            self.sim.at(at, lambda: button.press(rng.randrange(6)))
            self.sim.at(at + held_ms, lambda: button.release(rng.randrange(6)))
            at += held_ms + rng.uniform(40, 280)
            counts["press"] = (counts["press"] + 1) % 7
        counts[gesture] = (counts[gesture] + 1) % INPUTS[gesture].get("steps", 2)
        if gesture == "hold":
            self.rising = {1: True, 255: False}.get(counts["ramp"], not self.rising)
            counts["ramp"] = max(1, min(255, counts["ramp"] + (steps if self.rising else -steps)))
        await asyncio.sleep((at + 300 - self.sim.now_us / 1000) / 1000)

    async def _hum(self) -> None:
        rng = self.random
        self.sim.contact(BUTTON).pulse(300, rng.choice((50, 60)), rng.uniform(0.1, 0.9))
        await asyncio.sleep(0.35)

    async def _wheel(self) -> None:
        detents, counts = self.random.randint(-6, 6), self.counts
        for edges in (3, -3, 4 * detents):
            self.sim.encoder(*WHEEL).turn(edges, 240, self.random.randrange(5))
        counts["wheel"] = max(0, min(255, counts["wheel"] + 20 * detents))
        if not 100 < counts["wheel"] < 150:
            counts["high"] = int(counts["wheel"] >= 150)
        await asyncio.sleep(0.2)

    async def _knob(self) -> None:
        share = self.random.choice((0.1, 0.4, 0.9))
        self.sim.knob(KNOB[self.sim.rp2]).turn(share)
        self.counts["dark"] = {0.1: 1, 0.9: 0}.get(share, self.counts["dark"])
        await asyncio.sleep(0.3)

    async def _bell(self) -> None:
        bell: Any = self.controller.inputs["bell"]
        bell.value = 1
        await asyncio.sleep(0.67)
        self._require(bell.value, "the timeout is early")
        await asyncio.sleep(0.06)

    def _watch(self, show: Callable[[], object]) -> None:
        """In place of the panel's show(), so that every frame is judged."""
        now, board = self.sim.now_us / 1000, self.controller.board
        show()
        if self.controller.crash:
            return
        values = {name: self.controller.inputs[name].value for name in INPUTS}
        for i, cue in enumerate(board.description.cues[1:], 1):
            if board.player.playing(cue.effect):
                self.began.setdefault(i, now)
            else:
                self.began.pop(i, None)
            if (i in self.began) == (self.cues[i]["when"].items() <= values.items()):
                self.agreed[i] = now
            self._require(now - self.agreed[i] < LATE_MS, f"effect {i} does not follow its input")
        for channel, light in enumerate(self.model.lights()):
            # In the frame of a change, the old course has run up to now, and the new one begins.
            old, new = self.courses[channel], self._course(channel, now)
            self._judge(channel, light, {old, new}, now)
        self.tally["frames judged by the mixer's rules"] += 1

    def _course(self, channel: int, now: float) -> Course:
        def has_it(i: int) -> bool:
            first, last = self.spans.get(self.cues[i].get("zone", ""), (0, CHANNELS))
            return first <= channel <= last

        top, old = max(filter(has_it, self.began)), self.courses[channel].top
        if top != old:
            own_end = self.began[top] + self.cues[top].get("fade_ms", 0)
            if self.began[top] == now:
                self.courses[channel] = Course(top, own_end, True)
            else:
                end = max(own_end, now + self.cues[old]["fade_out_ms"])
                self.courses[channel] = Course(top, end, own_end < now - 2)
            self.tally["changes of a channel's top"] += 1
        return self.courses[channel]

    def _judge(self, channel: int, light: float, courses: set[Course], now: float) -> None:
        before, course = self.lights[channel], self.courses[channel]
        goals = {each: 50 * self.cues[each.top]["level"] / 255 for each in courses}
        told = f"channel {channel} went from {before:.2f} to {light:.2f} mA"
        told += f", for {goals[course]:.2f}"
        if all(each.straight for each in courses):
            low, high = min(before, *goals.values()), max(before, *goals.values())
            self._require(low - STEP_MA <= light <= high + STEP_MA, told + ": the wrong way")
        if now > course.end_ms + 2:
            self._require(abs(light - goals[course]) < STEP_MA, told + ": late")
        self.lights[channel] = light
