"""Seeded random calls. The light that they should give is worked out here."""

import contextlib
import random

import pytest
from driver_bench import PARTS, Bench, amplitude

from mpsled import BusError
from mpsled_sim import Sim


class Lamp:
    """A driver, and what has been asked of it."""

    def __init__(self, b, rng):
        self.b, self.rng, self.chip = b, rng, b.driver()
        count = b.part.channels
        self.buffered, self.shown = [0] * count, [0] * count
        self.codes, self.enabled, self.on = [b.part.analog] * count, [True] * count, True

    def wanted(self):
        return pytest.approx(
            [
                amplitude(self.b.name, code) * duty / self.b.part.top * enabled * self.on
                for code, duty, enabled in zip(self.codes, self.shown, self.enabled)
            ]
        )

    def show(self):
        self.shown = self.buffered[:]
        self.chip.show()

    def step(self):
        """What a call asks for counts even if the bus then fails."""
        b, rng, chip = self.b, self.rng, self.chip
        channel = rng.choice(b.channels)
        duty = rng.choice((0, 1, b.part.top, rng.randrange(b.part.top)))
        action = rng.choice(
            "set set set show show fill analog enable power rate read all both both".split()
        )
        if action == "set":
            for channel in rng.sample(b.channels, rng.randint(1, 4)):
                chip[channel] = self.buffered[channel] = rng.randint(0, b.part.top)
        elif action == "show":
            self.show()
        elif action == "analog":
            self.codes[channel] = rng.randrange(64)
            chip.set_analog(channel, self.codes[channel])
        elif action == "enable":
            self.enabled[channel] = not self.enabled[channel]
            chip.enable_channel(channel, self.enabled[channel])
        elif action == "power":
            self.on = rng.random() < 0.75
            (chip.on if self.on else chip.off)()
        elif action == "rate":
            rates = (250, 500, 1000) if b.name in ("MP3320A", "MPQ7225") else (220, 250, 330)
            chip.configure(pwm_hz=rng.choice(rates), short_v=rng.choice(b.part.short_v))
        elif action == "both":
            self.codes = [rng.randrange(64) for _ in b.channels]
            self.enabled = [rng.random() < 0.6 for _ in b.channels]
            chip.configure(
                current_ma=[amplitude(b.name, code) for code in self.codes],
                disabled=[i for i in b.channels if not self.enabled[i]],
            )
        elif action == "read":
            found = chip.faults()
            assert not found.open | found.short
        elif action == "all" and b.uart:
            self.buffered, self.shown = [duty] * 16, [duty] * 16
            b.bus.fill(duty)
        elif action == "all":
            chip.rearm()
        else:
            self.buffered = [duty] * len(chip)
            chip.fill(duty)


@pytest.fixture(params=[(name, seed) for name in PARTS for seed in range(6)], ids=str)
def lamp(request):
    name, seed = request.param
    if name == "MPQ7225":
        options = {"bus_options": {"burst": seed < 4}, "step": 1 if seed < 4 else 2}
    else:
        options = {"write_increment": (True, False, "nack")[seed % 3], "read_increment": seed < 4}
    with Sim(("rp2", "esp32")[seed % 2]) as sim:
        yield Lamp(Bench(sim, name, **options), random.Random(f"{name} {seed}"))


def test_the_light_is_right_after_every_call(lamp):
    for _ in range(100):
        lamp.step()
        assert lamp.b.model.lights() == lamp.wanted()
        assert list(lamp.chip) == lamp.buffered


def test_no_call_gives_more_light_on_the_way_than_before_or_after_it(lamp):
    model, wire, rng = lamp.b.model, lamp.b.wire, lamp.rng
    for _ in range(120):
        if rng.random() < 0.15:  # so that the next call has two calls' changes to send
            lamp.b.cut()
            with contextlib.suppress(BusError):
                lamp.step()
            wire.heal()
        before, model.history = model.lights(), []
        lamp.step()
        for _, lights in model.history:
            for old, now, new in zip(before, lights, model.lights()):
                assert now <= max(old, new) + 1e-9


def test_one_good_show_makes_up_for_any_bus_faults(lamp):
    wire, rng, errors = lamp.b.wire, lamp.rng, 0
    for _ in range(25):
        wire.fail(rng.choice(wire.failure_kinds), rng.randint(1, 8), rng.randrange(5))
        for _ in range(5):
            try:
                lamp.step()
            except BusError:
                errors += 1
        wire.heal()
        lamp.show()
        assert lamp.b.model.lights() == lamp.wanted()
    assert errors
