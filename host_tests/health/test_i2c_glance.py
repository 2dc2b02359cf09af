"""The quick look at a healthy I2C chip misses nothing that the full steps would find."""

import pytest
from bench_of_chips import both_ports, pair, watch
from machine import I2C

from mpsled import MPQ3326B
from mpsled.chips.chip import Chip
from mpsled.chips.part import Part
from mpsled_sim import MPQ3326BModel

FAMILY = ("MPQ3326B", "MP3324", "MPQ3324")
# With its power-on settings an MPQ3326B is watched warily, and with any other it is not.
CASES = [("MPQ3326B", {}), ("MPQ3326B", {"slew_us": 5}), ("MPQ3324", {}), ("MP3320A", {})]
every_case = pytest.mark.parametrize("part, settings", CASES)


def glancing(sim, part, settings, periods_before=2):
    chip, model = pair(sim, part, **settings)
    log, periods = watch(sim, chip)
    periods(periods_before)
    return chip, model, log, periods


@both_ports
@pytest.mark.parametrize("part, settings, reads", [(*c, n) for c, n in zip(CASES, (3, 2, 2, 3))])
def test_a_clean_visit_takes_few_reads(sim, part, settings, reads):
    chip, _, log, periods = glancing(sim, part, settings)
    for duty in range(10):
        chip.fill(duty * 100)
        chip.show()
        sim.i2c(0).log = []
        periods(1)
        assert [each.kind for each in sim.i2c(0).log if each.data] == ["read"] * reads
    assert log == []


@both_ports
@every_case
@pytest.mark.parametrize("periods_before", [2, 3])
@pytest.mark.parametrize("trouble", ["open", "short", "reset", "setting"])
def test_trouble_is_found_in_the_next_period(sim, part, settings, periods_before, trouble):
    _, model, log, periods = glancing(sim, part, settings, periods_before)
    regs, lights = list(model.regs), model.lights()
    if trouble == "reset":
        model.brown_out()
    elif trouble == "setting":
        model.corrupt(4, regs[4] ^ 0x30)
    else:
        getattr(model, trouble)(2)
    periods(1)
    if trouble in ("open", "short"):
        assert log == [(trouble, 2)]
    else:
        assert (log, model.lights()) == ([("reset", None)], lights)


@pytest.mark.parametrize("part", FAMILY)
def test_a_reset_is_found_after_the_settings_have_changed(sim, part):
    """What was a clean reply before the change must no longer pass for one."""
    chip, model, log, periods = glancing(sim, part, {})
    before = model.regs[1]
    chip.configure(slew_us=10)
    model.corrupt(1, before)
    periods(1)
    assert log == [("reset", None)] and model.regs[1] >> 2 & 3 == 0b10


@both_ports
@pytest.mark.parametrize("part", FAMILY)
def test_flags_in_a_lost_reply_are_unread(sim, part):
    _, _, log, periods = glancing(sim, part, {})
    sim.i2c(0).fail("read_lost")
    periods(1)
    assert log == [("unread", None)]


@both_ports
@every_case
@pytest.mark.parametrize("after", range(4))
@pytest.mark.parametrize("kind", ["address_nack", "data_nack"])
def test_one_refused_transfer_is_no_event(sim, part, settings, kind, after):
    _, _, log, periods = glancing(sim, part, settings)
    sim.i2c(0).fail(kind, after=after)
    periods(3)
    assert [event for event in log if event[0] != "unread"] == [] and not log.monitor.mended()


def test_a_wary_watch_reads_every_register_back_in_eight_periods(sim):
    _, model, log, periods = glancing(sim, "MPQ3326B", {})
    regs = list(model.regs)
    for register in range(0x0A, 0x3A):
        model.corrupt(register, regs[register] ^ 1)
        periods(8)
        assert list(model.regs) == regs
    assert log == []


@pytest.mark.parametrize("channels", [5, 12])
def test_a_sibling_has_all_its_registers_read_back(sim, channels):
    class Sibling(Chip):
        part = Part(like=MPQ3326B.part, name="Sibling", channels=channels)

    model = sim.i2c(0).attach(MPQ3326BModel(0x30, r_iset=24_000))
    log, periods = watch(sim, Sibling(I2C(0), 0x30))
    regs = list(model.regs)
    for register in range(0x0A, 0x0A + 3 * channels):
        model.corrupt(register, regs[register] ^ 1)
        periods(8)
        assert list(model.regs) == regs
    assert log == []
