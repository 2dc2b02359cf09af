"""A row of settled chips goes out in one call, with the tries and the care of the long way."""

from array import array

import pytest
from bench_of_chips import pair

from mpsled.light.panel import ChipGroup

both_buses = pytest.mark.parametrize("part", ["MPQ3326B", "MPQ7225"])


def row(sim, part):
    pairs = [pair(sim, part, i) for i in range(3)]
    wire = sim.uart(1) if part == "MPQ7225" else sim.i2c(0)
    return ChipGroup([chip for chip, _ in pairs]), [model for _, model in pairs], wire


def duties(models):
    return [model.duty(i) for model in models for i in range(16)]


@both_buses
@pytest.mark.parametrize("failures", [1, 2, 3])
@pytest.mark.parametrize("victim", range(3))
def test_a_write_has_three_tries_in_all(sim, part, failures, victim):
    group, models, wire = row(sim, part)
    kind, after = ("no_echo", 3) if part == "MPQ7225" else ("address_nack", 0)
    wire.fail(kind, failures, after, models[victim].address)
    frame = array("H", range(48))
    assert group.show(frame) == (failures < 3)
    assert [chip.online for chip in group.chips] == [failures < 3 or i != victim for i in range(3)]
    assert (duties(models) == list(frame)) == (failures < 3)
    assert group.show(frame) and duties(models) == list(frame)


@both_buses
@pytest.mark.parametrize("writes", range(3))
def test_ctrl_c_in_a_frame_leaves_the_rest_pending(sim, part, writes, monkeypatch):
    group, models, _ = row(sim, part)
    bus = group.chips[0].state.link.bus
    port, name = (bus.wire[0], "readinto") if part == "MPQ7225" else (bus, "writeto")
    calls, real = iter(range(writes * (3 if part == "MPQ7225" else 1))), getattr(port, name)

    def interrupted(*arguments):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return real(*arguments)

    frame = array("H", range(48))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(port, name, interrupted)
        group.show(frame)
    sim.advance(ms=5)
    assert group.show(frame) and duties(models) == list(frame)


def test_buses_may_alternate_and_a_chip_may_have_something_pending(sim):
    pairs = [pair(sim, part, i) for i in range(2) for part in ("MPQ7225", "MP3320A", "MP3324")]
    group = ChipGroup([chip for chip, _ in pairs])
    pairs[2][0].state.set_code(1, 9)
    frame = array("H", range(group.count))
    assert group.show(frame)
    assert [model.duty(i) for chip, model in pairs for i in range(len(chip))] == list(frame)
    assert all(chip.state.settled() for chip, _ in pairs)


def test_plain_values_stay_plain_on_a_chip_that_another_group_has_made_deep(sim):
    group, models, _ = row(sim, "MPQ3326B")
    deep = ChipGroup(group.chips[1:2], deep=True)
    for value in (30_000, 40_000):
        assert deep.show(array("H", [value] * 16)) and models[1].duty(0) == value // 16
        frame = array("H", range(value // 16, value // 16 + 48))
        assert group.show(frame) and duties(models) == list(frame)
