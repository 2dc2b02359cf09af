"""A seeded soak of the controller's inputs: no brake is missed while its chips are reachable.

The brake is pressed again and again, bouncing, among later cues, other inputs, a chattering pin,
a program's own effects, bus errors, and chips that brown out or are unplugged. The soak of
random lamps follows.
"""

import argparse
import asyncio
import contextlib
import random
import sys
from collections import Counter
from itertools import chain
from typing import Any

import mpsled_sim
from mpsled_dev.soak import PERIOD_MS, PORTS
from mpsled_dev.soak_lamps import LampSoak
from mpsled_dev.soak_run import Run, report

BRAKE, LEFT, NOISY, MODE, KNOB = 13, 14, 15, 18, {True: 26, False: 32}
WHEEL = (21, 22)
# The 25 ms of a sound board, and the retries of the other chips, which a frame waits for.
LATEST_MS = 25
LATEST_IN_TROUBLE_MS = 120


def board_file(rp2: bool, fps: int) -> dict[str, Any]:
    switch = {"type": "switch"}
    slow_out = {"fade_out_ms": 300}  # a fade in could start from the light of a brake
    return {
        "format": 1,
        "mcu": "rp2040" if rp2 else "esp32",
        "buses": {
            "i2c": {"type": "i2c", "sda": 16, "scl": 17},
            "can": {"type": "uartcan", "id": 1, "tx": 4, "rx": 5},
        },
        "chips": [
            {"chip": "MPQ7225", "bus": "can", "address": "0-1", "r_iset": 12_000},
            {"chip": "MPQ3326B", "bus": "i2c", "address": "0x30-0x31", "r_iset": 24_000},
        ],
        "fps": fps,
        "budget_ma": 1200,
        "watchdog_ms": 1000,
        "zones": {
            "brake": {"channels": ["0-7", "32-39"], "reserve": True},
            "left": {"channels": ["4-20"]},
            "rest": {"channels": ["21-63"]},
        },
        "inputs": {
            "brake": switch | {"pin": BRAKE},
            "left": switch | {"pin": LEFT},
            "noisy": switch | {"pin": NOISY},
            "mode": {"type": "button", "pin": MODE, "steps": 3},
            "twice": {"type": "button", "pin": MODE, "gesture": "double", "timeout_ms": 900},
            "ramp": {"type": "ramp", "pin": MODE},
            "wheel": {"type": "encoder", "pins": list(WHEEL)},
            "high": {"type": "threshold", "input": "wheel", "on": 24, "off": 8},
            "lately": {"type": "timer", "when": ["left", "high", "twice"], "off_ms": 200},
            "knob": {"type": "knob", "pin": KNOB[rp2]},
        },
        "effects": [
            {"effect": "solid", "zone": "brake", "when": "brake", "priority": 3},
            {"effect": "turn_signal", "zone": "left", "when": ["left", "noisy"], "level": 220},
            {"effect": "comet", "zone": "rest", "when": {"mode": 1}, "level": 220} | slow_out,
            {"effect": "chase", "zone": "rest", "when": "lately", "level": 220},
            {"effect": "blink", "when": [{"knob": 255}, "fault"], "level": 220, "priority": 2},
        ]
        + [{"effect": "breathe", "level": 220, "after_ms": 997 * n} for n in range(50)],
    }


class InputSoak(Run):
    def __init__(self, port: str, seed: int, presses: int) -> None:
        self.name = f"{port}, seed {seed}"
        self.random = random.Random(seed)
        self.presses = presses
        self.tally: Counter[str] = Counter()
        self.sim = sim = mpsled_sim.Sim(port, wrap_ms=self.random.randrange(500, 100 * presses))
        self.models: list[Any] = [
            sim.uart(1).attach(mpsled_sim.MPQ7225Model(at, r_iset=12_000)) for at in (0, 1)
        ]
        self.models += [sim.i2c(0).attach(mpsled_sim.MPQ3326BModel(at)) for at in (0x30, 0x31)]
        self.trouble_until = 0.0  # ms, for any chip
        self.excused_until = 0.0  # for the brake's own

    def run(self) -> Counter[str]:
        import mpsled

        with self.sim:
            board = mpsled.Board(board_file(self.sim.rp2, self.random.choice((2, 10, 50))))
            self.controller = mpsled.Controller(board, None)
            asyncio.run(self._main())
        self._require(not self.sim.watchdog_bites, "the watchdog has bitten")
        return self.tally

    async def _main(self) -> None:
        rng, brake = self.random, self.sim.contact(BRAKE)
        task = asyncio.create_task(self.controller.main())
        for _ in range(self.presses):
            for on in (True, False):
                for _ in range(rng.randrange(3)):
                    self._disturb()
                at = self.sim.now_us / 1000 + rng.uniform(0, 20)
                lasts = rng.uniform(40, 500)
                move = brake.press if on else brake.release
                self.sim.at(at, lambda move=move: move(rng.randrange(6)))  # type: ignore[misc]
                for after in range(LATEST_MS, int(lasts), 7):
                    self.sim.at(at + after, lambda on=on, ms=after: self._judge(on, ms))  # type: ignore[misc]
                await asyncio.sleep((lasts + 20) / 1000)
            self.tally["brakes"] += 1
            self._require(not task.done() and not self.controller.crash, "the controller has ended")
        task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await task

    def _judge(self, on: bool, after_ms: int) -> None:
        now = self.sim.now_us / 1000
        if now < self.excused_until:
            return
        if now - after_ms < self.trouble_until and after_ms < LATEST_IN_TROUBLE_MS:
            return
        lights = self.models[0].lights()[:8] + self.models[2].lights()[:8]
        right = all((light > 49.9) == on for light in lights)
        self._require(right, f"the brake is not {'lit' if on else 'out'} after {after_ms} ms")
        self.tally["looks at the brake"] += 1

    def _disturb(self) -> None:
        from mpsled import effects

        rng, sim = self.random, self.sim
        kind = rng.choice(
            "left chatter mode hum wheel knob effect noise brown-out unplugged".split()
        )
        self.tally["injected: " + kind] += 1
        if kind == "left":
            sim.contact(LEFT).tap(rng.uniform(1, 900))
        elif kind == "chatter":
            sim.contact(NOISY).chatter(rng.uniform(5, 300), rng.choice((60, 1000, 5000)))
        elif kind == "mode":
            sim.contact(MODE).tap(rng.choice((50, 700)))
        elif kind == "hum":
            sim.contact(MODE).pulse(rng.uniform(50, 900), 50, rng.uniform(0.1, 0.9))
        elif kind == "wheel":
            sim.encoder(*WHEEL).turn(rng.randint(-40, 40), 240, rng.randrange(5))
        elif kind == "knob":
            sim.knob(KNOB[sim.rp2]).turn(rng.choice((1, rng.random())))
        elif kind == "effect":
            # In a frame of its own, or it could fade from the light of a brake that has just gone.
            self.controller.board.player.play(effects.Twinkle(level=220), fade_ms=100).refresh()
        else:
            self._upset_a_chip(kind)

    def _upset_a_chip(self, kind: str) -> None:
        rng, sim = self.random, self.sim
        index, now = rng.randrange(4), sim.now_us / 1000
        model, wire = self.models[index], sim.uart(1) if index < 2 else sim.i2c(0)
        end = now + rng.uniform(10, 200)
        if kind == "noise":
            wire.fail(rng.choice(wire.failure_kinds), rng.randint(1, 7), address=model.address)
            sim.at(end, wire.heal)
        elif kind == "brown-out":
            model.brown_out(end - now)
        else:
            model.unplug(rng.random() < 0.5)
            sim.at(end, model.plug)
        self.trouble_until = max(self.trouble_until, end + 2 * PERIOD_MS + LATEST_MS)
        if index % 2 == 0:
            self.excused_until = self.trouble_until


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--brakes", type=int, default=1500)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    runs = 4 * len(PORTS)
    presses = max(10, args.brakes // runs)
    tallies = (
        InputSoak(PORTS[run % len(PORTS)], args.seed * 100 + run, presses).run()
        for run in range(runs)
    )
    lamps = (
        LampSoak(PORTS[run % len(PORTS)], args.seed * 100 + run, max(5, presses // 3)).run()
        for run in range(runs)
    )
    return report(chain(tallies, lamps), "No brake was missed, and every lamp kept the rules.")


if __name__ == "__main__":
    sys.exit(main())
