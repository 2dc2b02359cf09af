"""Panel: many chips as one row of levels."""

import pytest
from light_rig import MIXED, Rig

from mpsled import Panel, effects

both_ports = pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)


@both_ports
def test_levels_reach_mixed_chips_in_order_and_only_at_show(sim):
    rig = Rig(sim, MIXED)
    wanted = [4 * i + 3 for i in range(52)]
    for i, level in enumerate(wanted):
        rig.panel[i] = level
    assert len(rig.panel) == 52 and list(rig.panel.levels) == wanted
    assert rig.total_ma() == 0
    assert rig.levels() == pytest.approx(wanted, abs=0.13)
    rig.panel.fill(255)
    rig.panel.levels[17] = rig.panel[-1] = 0
    assert rig.levels() == [255] * 17 + [0] + [255] * 33 + [0]


def test_only_the_chip_that_changed_is_addressed(sim):
    rig = Rig(sim, MIXED)
    sim.i2c(0).log = sim.uart(1).log = log = []
    assert rig.panel.show() and not log
    rig.panel[17] = 9
    assert rig.panel.show() and {entry.address for entry in log} == {0x31}


@pytest.mark.parametrize("brightness", [0, 1, 37, 128, 254])
def test_brightness_keeps_ratios_and_leaves_lit_channels_lit(sim, brightness):
    rig = Rig(sim, MIXED, "log")
    rig.panel.levels = range(0, 256, 5)
    full = rig.shown()
    rig.panel.brightness = brightness
    dimmed = rig.shown()
    assert dimmed == pytest.approx([duty * brightness / 255 for duty in full], abs=1.1)
    assert [duty > 0 for duty in dimmed] == [duty * brightness > 0 for duty in full]


@both_ports
@pytest.mark.parametrize("lost", range(5))
def test_a_chip_out_of_reach_spares_the_others_and_catches_up(sim, lost):
    rig = Rig(sim, MIXED)
    rig.models[lost].unplug(power=False)
    rig.panel.fill(255)
    assert rig.panel.show() is False
    assert rig.duties() == [0 if m is rig.models[lost] else m.max_duty for m, _ in rig.pins]
    assert rig.panel.show() is False  # though no level has changed
    rig.models[lost].plug()
    sim.advance(ms=300)
    assert rig.levels() == [255] * 52


def test_a_missing_chip_is_tried_seldom_but_not_forgotten(sim):
    rig = Rig(sim)
    rig.models[0].unplug(power=False)
    rig.panel.fill(9)
    sim.i2c(0).log = log = []
    for _ in range(1000):  # 10 s, across the wrap of the ticks
        assert not rig.panel.show()
        sim.advance(ms=10)
    assert 20 <= len(log) <= 60


@pytest.mark.parametrize("size", [0, 15, 17])
def test_no_kernel_runs_on_resized_levels(sim, size):
    rig = Rig(sim)
    panel = rig.panel
    zone = panel.add_zone("all", "0-15")
    panel.levels[:] = bytes(size)
    for call in (panel.show, lambda: zone.fill(1), lambda: effects.Comet()(zone, 0)):
        with pytest.raises(ValueError, match="must keep its 16 bytes"):
            call()
    panel.levels = b"\xff" * 16
    assert rig.shown() == [4095] * 16


def test_rebinding_levels_copies_them(sim):
    rig = Rig(sim)
    behind, mine = rig.panel.levels, bytearray(b"\xff" * 16)
    rig.panel.levels = mine
    mine.clear()
    assert rig.panel.levels is behind and rig.shown() == [4095] * 16


@pytest.mark.parametrize(
    "change",
    [
        lambda panel: panel.__setitem__(0, 256),
        lambda panel: panel.__setitem__(0, -1),
        lambda panel: panel.fill(256),
        lambda panel: setattr(panel, "levels", bytes(15)),
        lambda panel: setattr(panel, "levels", [1] * 15 + [256]),
        lambda panel: setattr(panel, "brightness", 256),
        lambda panel: setattr(panel, "brightness", 0.5),
        lambda panel: Panel([]),
        lambda panel: Panel(panel.chips[0]),
        lambda panel: Panel(panel.chips * 2),
    ],
)
def test_a_wrong_value_changes_nothing(sim, change):
    rig = Rig(sim)
    rig.panel.fill(255)
    with pytest.raises(ValueError):
        change(rig.panel)
    assert rig.shown() == [4095] * 16


def test_dimmer_and_limit_multiply_with_brightness(sim):
    rig = Rig(sim)
    rig.panel.add_zone("brake", 0, reserve=True)
    rig.panel.fill(255)
    for brightness, dimmer, limit, duty in [
        (255, 32768, 32768, 4095),
        (255, 8192, 32768, 1024),
        (51, 16384, 8192, 102),
        (1, 1, 1, 1),
        (255, 0, 32768, 0),
        (255, 32768, 0, 0),
    ]:
        rig.panel.dimmer, rig.panel.limit, rig.panel.brightness = dimmer, limit, brightness
        assert rig.shown() == [duty] * 16
        assert (rig.panel.dimmer, rig.panel.limit) == (dimmer, limit)


@pytest.mark.parametrize("where", [slice(2, 6), slice(None), slice(-3, None), slice(7, 0, -2)])
@pytest.mark.parametrize("of", ["panel", "zone"])
def test_slices_act_as_a_lists_do(sim, where, of):
    rig = Rig(sim)
    row = rig.panel if of == "panel" else rig.panel.add_zone("z", "15-0")
    wanted = [0] * 16
    count = len(wanted[where])
    for value in (51, range(1, count + 1), bytes(range(9, count + 9))):
        row[where] = value
        wanted[where] = [value] * count if value == 51 else value
        assert list(row[where]) == wanted[where] and list(row) == wanted
    for wrong in ([1] * (count + 1), [1] * (count - 1) + [256], 0.5, "red"):
        with pytest.raises(ValueError):
            row[where] = wrong
    assert rig.levels() == pytest.approx(wanted[:: 1 if of == "panel" else -1], abs=0.1)


@pytest.mark.parametrize("wrong", [0.5, 2.0, 0xFF8000])
def test_a_float_or_a_packed_colour_is_told_what_to_write(sim, wrong):
    panel = Rig(sim).panel
    for row in (panel, panel.add_zone("z", "0-3")):
        with pytest.raises(ValueError, match="level must be a whole number .* write"):
            row[0] = wrong
        with pytest.raises(ValueError, match="level must be a whole number .* write"):
            row.fill(wrong)
