"""The chips' half of deep dimming: values of 16 bits as current codes and duties."""

import random
from array import array

import pytest
from driver_bench import Bench

from mpsled import FaultMonitor
from mpsled.light.panel import ChipGroup

every_dimmer = pytest.mark.parametrize("name", ["MPQ3326B", "MP3324", "MP3320A"])


class Lamp:
    def __init__(self, sim, name, model=None, **settings):
        self.b = Bench(sim, name, **(model or {}))
        self.model = self.b.model
        self.take(self.b.driver(**settings))

    def take(self, chip):
        self.chip, self.group = chip, ChipGroup([chip], deep=True)
        self.full = self.group.full[0]

    def show(self, *values):
        assert self.group.show(array("H", (values * 16)[: len(self.chip)]))
        return self.model.lights()


@every_dimmer
@pytest.mark.parametrize("share", [1, 0.3])
def test_the_light_rises_with_the_value_and_stays_just_under_it(sim, name, share):
    lamp = Lamp(sim, name)
    lamp.chip.configure(current_ma=share * lamp.b.part.ma)
    ma, code = lamp.chip.current(0), lamp.chip.analog(0)
    values = [*range(1200), *range(1200, lamp.full, 997), lamp.full]
    count = len(lamp.chip)
    lights = [
        light
        for at in range(0, len(values), count)
        for light in lamp.show(*values[at : at + count])
    ][: len(values)]
    assert lights == sorted(lights) and lights[0] == 0 < lights[1]
    step = ma / code / lamp.b.part.top  # one code at a duty of 1
    for value, light in zip(values, lights):
        wanted = ma * value / lamp.full
        assert wanted * (1 - 2.1 / code) - step <= light <= max(wanted, step) + 1e-9
    assert (lamp.chip.current(0), lights[-1]) == (ma, pytest.approx(ma))


@every_dimmer
@pytest.mark.parametrize("burst", [True, False])
def test_no_mix_of_two_frames_is_twice_the_brighter(sim, name, burst):
    lamp, rng = Lamp(sim, name, {"write_increment": burst}), random.Random(1)
    model, top = lamp.model, lamp.b.part.top
    lamp.show(0)
    for _ in range(150):
        old = [(model.current_ma(i), model.duty(i)) for i in lamp.b.channels]
        before, model.history = model.lights(), []
        after = lamp.show(*(int(2 ** rng.uniform(0, rng.choice((7, 15.9)))) - 1 for _ in old))
        for i, (ma, duty) in enumerate(old):
            mixes = [ma * model.duty(i) / top, model.current_ma(i) * duty / top]
            seen = [lights[i] for _, lights in model.history]
            assert max(mixes + seen) <= 2 * max(before[i], after[i]) + 1e-9


@every_dimmer
def test_a_new_current_scales_the_dark_too(sim, name):
    lamp = Lamp(sim, name)
    before = lamp.show(200, 20_000)
    lamp.chip.configure(current_ma=lamp.b.part.ma / 2)
    assert lamp.model.lights() == pytest.approx([light / 2 for light in before], rel=0.06)


@every_dimmer
def test_a_plain_duty_gets_the_users_current_back(sim, name):
    lamp = Lamp(sim, name)
    before = lamp.show(3)
    lamp.chip[1] = 2
    lamp.chip.show()
    assert lamp.model.light(1) == pytest.approx(lamp.b.part.ma * 2 / lamp.b.part.top)
    assert lamp.model.light(0) == before[0]


@every_dimmer
def test_a_monitor_keeps_the_codes_in_force(sim, name):
    lamp, events = Lamp(sim, name), []
    monitor = FaultMonitor([lamp.chip], on_event=events.append)
    before = lamp.show(0, 3, 100, 30_000)
    for period in range(40):
        if period == 20:
            lamp.model.brown_out()
        sim.advance(ms=100)
        monitor.poll()
    assert ([event.kind for event in events], monitor.mended()) == (["reset"], 0)
    assert lamp.model.lights() == before


@every_dimmer
@pytest.mark.parametrize("share, values", [(1, (0, 3, 100, 300)), (0.5, (0, 3, 100, 30_000))])
def test_adopting_does_not_take_a_dark_code_for_the_current(sim, name, share, values):
    lamp = Lamp(sim, name)
    lamp.chip.configure(current_ma=share * lamp.b.part.ma)
    before, settings = lamp.show(*values), lamp.chip.settings()
    lamp.model.history = []
    lamp.take(lamp.b.driver(adopt=True))
    assert lamp.show(*values) == before and lamp.model.history == []
    assert lamp.chip.settings() == settings


def test_an_mpq7225_keeps_its_trim(sim):
    lamp = Lamp(sim, "MPQ7225")
    lamp.show(1)
    assert (lamp.full, lamp.model.duty(0), lamp.model.regs[0x17]) == (4095, 1, 0x20)
