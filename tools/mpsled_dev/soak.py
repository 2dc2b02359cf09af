"""A seeded soak of panel and monitor under injected faults: `make soak`.

Frames run all the time. Disturbances come in storms; after each, the lamp has two periods to
come right, and the events are held against what was injected.
"""

import argparse
import asyncio
import random
import sys
from collections import Counter
from typing import Any

import mpsled_sim
from mpsled_dev.soak_run import Run, report

PORTS = ("rp2", "esp32", "esp32-new")
PERIOD_MS = 100
ROUND_MS = 17 * PERIOD_MS  # sixteen periods of read-back, and the one that was under way
FAULT_PIN = 7
CH_FS_MASK = 0x8000  # of an MPQ7225's DEV_CFG_2

# Part, address, options of the model, keywords of the driver. The first of each bus keeps its
# power-on settings, which is the hard case for noticing a reset.
CHIPS: tuple[tuple[str, int, dict[str, Any], dict[str, Any]], ...] = (
    ("MPQ3326B", 0x30, {"r_iset": 24_000}, {}),
    (
        "MPQ3326B",
        0x31,
        {"r_iset": 24_000, "write_increment": False},
        {"pwm_hz": 330, "latch": True},
    ),
    ("MP3324", 0x32, {"r_iset": 20_000, "read_increment": False}, {"latch": False}),
    ("MPQ3324", 0x33, {"r_iset": 20_000}, {"current_ma": 30}),
    ("MP3320A", 0x60, {}, {}),
    ("MPQ7225", 0, {"r_iset": 12_100}, {}),
    ("MPQ7225", 1, {"r_iset": 12_100}, {"latch": False, "pwm_hz": 500}),
)


class Soak(Run):
    """One run on one port. `tally` counts what was done and what was reported."""

    def __init__(self, port: str, seed: int, frames: int, deep: bool = False) -> None:
        self.name = f"{port}, seed {seed}" + ", deep" * deep
        self.deep = deep
        self.random = random.Random(seed)
        self.frames = frames
        self.tally: Counter[str] = Counter()
        self.sim = mpsled_sim.Sim(port, wrap_ms=self.random.randrange(500, 5 * frames))
        self.pairs = self._build()
        self.events: list[tuple[Any, str, int | None]] = []
        self.led_faults: set[tuple[Any, str, int | None]] = set()
        self.browned_out: set[Any] = set()
        self.upset: set[Any] = set()  # chips that may differ from their driver for now
        self.corrupted = False
        self.style = "all"

    def _build(self) -> list[tuple[Any, Any]]:
        from machine import I2C, UART, Pin

        import mpsled

        i2c, can = I2C(0, freq=400_000, timeout=20_000), mpsled.UartCan(UART(1), 1_000_000)
        pairs = []
        for part, address, options, settings in CHIPS:
            on_uart = part == "MPQ7225"
            wire = self.sim.uart(1) if on_uart else self.sim.i2c(0)
            en = 12 + address if on_uart else None
            model = getattr(mpsled_sim, part + "Model")(address, **options)
            wire.attach(model, en=en, fault=None if part == "MP3320A" else FAULT_PIN)
            chip = getattr(mpsled, part)(
                can if on_uart else i2c,
                address,
                options.get("r_iset"),
                en=en and Pin(en),
                **settings,
            )
            pairs.append((chip, model))
        chips = [chip for chip, _ in pairs]
        self.panel = mpsled.Panel(chips, "gamma" if self.deep else "linear", deep=self.deep)
        self.monitor = mpsled.FaultMonitor(chips, PERIOD_MS, Pin(FAULT_PIN), self._on_event)
        self.settings = {chip: self._settings_of(chip, model) for chip, model in pairs}
        return pairs

    @staticmethod
    def _settings_of(chip: Any, model: Any) -> list[int]:
        """The settings registers, less the one that holds a temperature flag."""
        if len(chip) == 4:
            return list(model.regs[1:10])
        return [model.regs[at] for at in ((1, 2, 3) if chip.address < 16 else (0, 1, 3, 4, 5))]

    def _on_event(self, event: Any) -> None:
        self.events.append((event.chip, event.kind, event.channel))
        self.tally["event: " + event.kind] += 1

    def run(self) -> Counter[str]:
        with self.sim:
            asyncio.run(self._main())
        self.tally["simulated seconds"] = self.sim.now_us // 1_000_000
        return self.tally

    async def _main(self) -> None:
        monitor = asyncio.create_task(self.monitor.run())
        while self.tally["frames"] < self.frames:
            await self._storm()
            await self._calm()
            self._require(not monitor.done(), "the monitor has ended")
        monitor.cancel()

    async def _play(self, ms: float) -> None:
        end_us = self.sim.now_us + ms * 1000
        while self.sim.now_us < end_us:
            self._frame()
            await asyncio.sleep(min(0.01, max(0, end_us - self.sim.now_us) / 1e6))

    def _frame(self) -> None:
        panel, rng = self.panel, self.random
        if self.style == "lit":
            panel.fill(rng.randrange(100, 250))
        elif self.style == "all":
            darker = rng.randrange(4) if self.deep else 0
            panel.levels[:] = bytes(level >> darker for level in rng.randbytes(len(panel)))
        elif self.style == "few":
            for _ in range(3):
                panel[rng.randrange(len(panel))] = rng.choice((0, 255, rng.randrange(256)))
        before = [(list(chip), model.resets) for chip, model in self.pairs]
        shown = panel.show()
        self.tally["frames"] += 1
        self.tally["frames refused"] += not shown
        for (chip, model), (earlier, resets) in zip(self.pairs, before):
            if shown and model.resets == resets:
                for i, duty in enumerate(chip):
                    if duty != earlier[i] or chip not in self.upset:
                        self._require(model.duty(i) == duty, f"show() is wrong about {chip}[{i}]")

    async def _storm(self) -> None:
        rng = self.random
        self.style = rng.choice(("all", "all", "few", "still"))
        self.tally["storms"] += 1
        disturbances = [self._noise] * 4 + [self._brown_out, self._led_fault] * 2
        disturbances += [self._unplug, self._corrupt, self._user_call]
        for _ in range(rng.randint(1, 5)):
            rng.choice(disturbances)(*rng.choice(self.pairs))
            await self._play(rng.uniform(40, 150))
        self.sim.i2c(0).heal()
        self.sim.uart(1).heal()
        for _, model in self.pairs:
            model.plug()

    def _noise(self, chip: Any, model: Any) -> None:
        rng = self.random
        wire: Any = self.sim.i2c(0) if model.bus == "I2C" else self.sim.uart(1)
        kind = rng.choice(wire.failure_kinds)
        self.tally["injected: " + kind] += 1
        if kind == "stray" and rng.random() < 0.5:
            wire.stray(rng.randbytes(rng.randint(1, 20)))
        else:
            address = rng.choice((None, model.address))
            wire.fail(kind, rng.choice((1, 1, 2, 3, 7)), rng.randrange(30), address)

    def _brown_out(self, chip: Any, model: Any) -> None:
        """Some time into the next frame, or between frames."""
        rng = self.random
        at_ms = self.sim.now_us / 1000 + rng.choice((rng.uniform(0, 8), rng.uniform(0, 20)))
        ms = rng.choice((0.5, 2, 10))
        self.sim.at(at_ms, lambda: model.brown_out(ms))
        self.browned_out.add(chip)
        self.upset.add(chip)
        self.tally["injected: brown-out"] += 1

    def _unplug(self, chip: Any, model: Any) -> None:
        power = self.random.random() < 0.5
        model.unplug(power)
        if power:
            self.browned_out.add(chip)
            self.upset.add(chip)
        self.tally["injected: unplugged"] += 1

    def _corrupt(self, chip: Any, model: Any) -> None:
        """One bit of a register that holds a channel's duty or current."""
        first, last = {"MPQ7225": (0x07, 0x26), "MP3320A": (0x0A, 0x15)}.get(
            model.name, (0x0A, 0x39)
        )
        register = self.random.randint(first, last)
        model.corrupt(register, model.regs[register] ^ 1 << self.random.randrange(3))
        self.corrupted = True
        self.upset.add(chip)
        self.tally["injected: corruption"] += 1

    def _led_fault(self, chip: Any, model: Any) -> None:
        kind = self.random.choice(("open", "short") * 2 + (("overtemp",) if len(chip) > 4 else ()))
        channel = None if kind == "overtemp" else self.random.randrange(len(chip))
        if any(other is chip for other, _, _ in self.led_faults):
            return
        if channel is None:
            model.heat(175)
            if model.name == "MPQ7225":
                self.led_faults.add((chip, "temp_warning", None))
        else:
            getattr(model, kind)(channel)
        self.led_faults.add((chip, kind, channel))
        self.tally["injected: " + kind] += 1

    def _user_call(self, chip: Any, model: Any) -> None:
        """Calls that read flags or write settings behind the monitor's back."""
        try:
            self.random.choice(
                (
                    chip.faults,
                    chip.dump,
                    chip.on,
                    lambda: chip.set_analog(0, self.random.randint(9, 32)),
                )
            )()
        except OSError:
            pass

    async def _calm(self) -> None:
        await self._play(ROUND_MS if self.corrupted else 2 * PERIOD_MS)
        self._frame()
        for chip, model in self.pairs:
            self._compare(chip, model)
            reported = (chip, "reset", None) in self.events
            self._require(
                reported or chip not in self.browned_out, f"{chip}'s reset went unreported"
            )
        self.upset.clear()
        if self.led_faults:
            await self._mend_leds()
        for chip, kind, channel in self.events:
            if kind not in ("offline", "online", "reset", "unread"):
                self._require((chip, kind, channel) in self.led_faults, f"{chip}: false {kind}")
        for record in (self.events, self.led_faults, self.browned_out):
            record.clear()
        self.corrupted = False

    def _compare(self, chip: Any, model: Any) -> None:
        self._require(chip.online, f"{chip} is still offline")
        found = self._settings_of(chip, model)
        if model.name == "MPQ7225" and any(k == "temp_warning" for _, k, _ in self.led_faults):
            found[1] &= ~CH_FS_MASK  # the monitor may set it while an MPQ7225 is hot
        self._require(found == self.settings[chip], f"{chip}'s settings differ")
        faulty = {channel for other, _, channel in self.led_faults if other is chip}
        for i, duty in enumerate(chip):
            self._require(model.duty(i) == duty, f"{chip}[{i}] differs")
            if not faulty & {i, None}:
                self._require(self._is_right(chip, model, i), f"{chip}[{i}] has the wrong light")

    def _is_right(self, chip: Any, model: Any, i: int) -> bool:
        full_ma = chip.current(i)
        if not self.deep or model.name == "MPQ7225":
            return bool(abs(model.light(i) - full_ma * chip[i] / chip.max_duty) < 0.01)
        first = sum(len(other) for other in self.panel.chips[: self.panel.chips.index(chip)])
        wanted = full_ma * (self.panel[first + i] / 255) ** 2.2
        # It may be short by a code or two of the user's current, or one code at a duty of 1.
        slack = wanted * 2.1 / chip.analog(i) + full_ma / chip.analog(i) / chip.max_duty
        return bool(abs(model.light(i) - wanted) <= slack + full_ma / 60_000)

    async def _mend_leds(self) -> None:
        self.style = "lit"  # a dark channel shows no fault
        await self._play(2 * PERIOD_MS)
        for chip, kind, channel in self.led_faults:
            count = self.events.count((chip, kind, channel))
            covered = (chip, "unread", None) in self.events
            self._require(count or covered, f"{chip}: {kind} on {channel} went unreported")
            again = count > 1 and (chip, "reset", None) not in self.events
            self._require(not again, f"{chip}: {kind} on {channel} was reported {count} times")
            self.tally["LED and heat faults " + ("reported" if count else "covered by unread")] += 1
        for chip, model in self.pairs:
            if any(other is chip for other, _, _ in self.led_faults):
                model.repair()
                model.heat(25)
                await self._play(2 * PERIOD_MS)
                chip.rearm()
        await self._play(PERIOD_MS)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    runs = 4 * len(PORTS)
    frames = max(200, args.frames // runs)
    tallies = (
        Soak(PORTS[run % len(PORTS)], args.seed * 100 + run, frames, deep=run % 2 == 1).run()
        for run in range(runs)
    )
    return report(tallies, "The soak holds, and no datasheet rule was broken.")


if __name__ == "__main__":
    sys.exit(main())
