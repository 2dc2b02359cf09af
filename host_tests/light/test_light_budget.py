"""The current budget, against the current that the chip models draw."""

import random

import pytest
from light_rig import MIXED, Rig
from machine import I2C

from mpsled import MPQ3326B, BusError, Panel
from mpsled_sim import MPQ3326BModel


def random_levels(rng, count):
    choices = rng.choice([range(256), (0, 255), (0, 0, 0, 255), (1, 1, 2, 255), range(200, 256)])
    return [rng.choice(choices) for _ in range(count)]


@pytest.mark.parametrize("seed", range(6))
def test_random_frames_are_scaled_evenly_to_just_under_the_budget(sim, seed):
    rng = random.Random(seed)
    rig = Rig(sim, MIXED, ("log", "cie", "linear")[seed % 3])
    panel = rig.panel
    for _ in range(25):
        panel.levels = random_levels(rng, 52)
        panel.brightness = rng.choice([255, rng.randrange(256)])
        panel.budget_ma = None
        free = rig.shown()
        panel.budget_ma = budget = 20 * 150 ** rng.random()
        assert panel.show()
        chip = rng.choice(rig.chips)  # changed under a budget that is already in force
        chip.set_analog(rng.randrange(len(chip)), rng.randrange(33))
        chip.enable_channel(rng.randrange(len(chip)), rng.random() < 0.3)
        wanted = sum(m.current_ma(i) * d / m.max_duty for (m, i), d in zip(rig.pins, free))
        duties, drawn = rig.shown(), rig.total_ma()
        assert 0.95 * min(budget, wanted) <= drawn <= budget
        assert panel.estimate_ma() == pytest.approx(drawn, rel=1e-3)
        if wanted < 0.99 * budget:
            assert duties == free
        share = duties[free.index(max(free))] / max(max(free), 1)
        assert duties == pytest.approx([duty * share for duty in free], abs=3)


@pytest.mark.parametrize("parts", [MIXED, ["MPQ7225"] * 16], ids=["mixed", "256"])
def test_tiny_budgets_hold(sim, parts):
    rig = Rig(sim, parts)
    rig.panel.fill(255)
    for budget in (0.1, 0.5, 1, 2, 3, 5, 6.3, 7, 10, 12.6, 13, 19, 25.2, 31.5, 50, 100):
        rig.panel.budget_ma = budget
        duties = rig.shown()
        assert (0.95 * budget if budget >= 2 else 0) <= rig.total_ma() <= budget
        assert max(duties) - min(duties) <= 1 or parts is MIXED


def test_dim_channels_stay_lit_where_the_budget_has_room_for_them(sim):
    rig = Rig(sim, ["MPQ7225"] * 4, "cie")
    rig.panel.levels = [255] * 3 + [1] * 61
    for budget in range(3, 30):  # one step of every channel takes 1.6 mA
        rig.panel.budget_ma = budget
        assert min(rig.shown()) >= 1 and 0.95 * budget <= rig.total_ma() <= budget


@pytest.mark.parametrize("r_iset", [15_000, 47_000, 110_000, 130_000, 237_000])
def test_rounding_never_lets_a_frame_through_that_is_a_hair_over(sim, r_iset):
    model = sim.i2c(0).attach(MPQ3326BModel(0x30, r_iset=r_iset))
    budget = 16 * 1_200_000 / r_iset - 1e-4
    panel = Panel([MPQ3326B(I2C(0), 0x30, r_iset=r_iset)], budget_ma=budget)
    panel.fill(255)
    assert panel.show() and 0.99 * budget <= sum(model.lights()) <= budget


def test_a_chip_in_standby_leaves_its_share_to_the_others(sim):
    rig = Rig(sim, ["MPQ3326B"] * 2, budget_ma=400)
    rig.panel.fill(255)
    for switch in (rig.chips[0].off, rig.chips[0].on):
        switch()
        assert rig.panel.show() and 380 <= rig.total_ma() <= 400


@pytest.mark.parametrize("last_try", ["show", "off", "current"])
def test_a_chip_out_of_reach_is_charged_for_what_it_still_shows(sim, last_try):
    rig = Rig(sim, ["MPQ3326B"] * 2, budget_ma=400)
    rig.panel.levels = [80] * 16 + [0] * 16
    assert rig.panel.show()
    rig.models[0].unplug(power=False)
    rig.panel.levels = [0] * 16 + [255] * 16
    if last_try == "show":
        assert not rig.panel.show()
    else:
        with pytest.raises(BusError):
            rig.chips[0].off() if last_try == "off" else rig.chips[0].configure(current_ma=1)
    for _ in range(4):
        assert not rig.panel.show() and 380 <= rig.total_ma() <= 400
    rig.models[0].plug()
    sim.advance(ms=300)
    for _ in range(2):
        assert rig.panel.show() and rig.total_ma() <= 400
    assert rig.total_ma() >= 380


def test_the_frame_in_which_a_chip_is_lost_ends_within_the_budget(sim):
    rig = Rig(sim, ["MPQ3326B"] * 2, budget_ma=400)
    rig.panel.levels = [0] * 16 + [80] * 16
    assert rig.panel.show()
    rig.models[1].unplug(power=False)
    rig.panel.levels = [255] * 16 + [0] * 16
    assert not rig.panel.show() and rig.total_ma() <= 400


def test_light_from_before_the_panel_is_charged_too(sim):
    rig = Rig(sim, ["MPQ3326B"] * 2)
    rig.chips[0].fill(1024)
    rig.chips[0].show()
    rig.panel.budget_ma = 400
    rig.models[0].unplug(power=False)
    rig.panel.levels = [0] * 16 + [255] * 16
    assert not rig.panel.show()
    assert not rig.panel.show() and 380 <= rig.total_ma() <= 400


def test_an_unknown_current_is_an_error(sim):
    rig = Rig(sim, ["MPQ3326B", "MPQ7225"], budget_ma=100)
    unknown = MPQ3326B(I2C(0), 0x30)
    for call in (lambda: Panel([unknown], budget_ma=100), Panel([unknown]).estimate_ma):
        with pytest.raises(ValueError, match="MPQ3326B@0x30 is unknown: give it r_iset"):
            call()
    rig.chips[1].configure(global_dim=True)
    rig.panel.fill(255)
    with pytest.raises(ValueError, match="unknown under global_dim"):
        rig.panel.show()
    assert rig.total_ma() == 0


@pytest.mark.parametrize("budget", [0, -5, "100", True, float("nan"), float("inf")])
def test_a_wrong_budget_leaves_the_old_one_in_force(sim, budget):
    rig = Rig(sim, budget_ma=100)
    with pytest.raises(ValueError, match="budget_ma must be a number"):
        rig.panel.budget_ma = budget
    rig.panel.fill(255)
    assert rig.panel.show() and 95 <= rig.total_ma() <= 100 == rig.panel.budget_ma


def brake_and_indicator(sim, **options):
    rig = Rig(sim, ["MPQ3326B"] * 2, budget_ma=300, **options)
    rig.panel.add_zone("brake", "0-3", reserve=True).fill(255)
    return rig, rig.panel.add_zone("indicator", "4-31")


@pytest.mark.parametrize("deep", [False, True])
def test_a_reserved_zone_is_never_dimmed_and_the_others_share_the_rest(sim, deep):
    rig, indicator = brake_and_indicator(sim, deep=deep)
    for level in (0, 255, 1, 128, 0):
        indicator.fill(level)
        duties = rig.shown()
        assert duties[:4] == [4095] * 4 and len(set(duties[4:])) == 1
        assert (295 if level > 100 else 200) <= rig.total_ma() <= 300
    rig.panel[:] = [0] * 4 + [255] * 28  # what it does not use is theirs
    assert rig.panel.show() and 290 <= rig.total_ma() <= 300
    rig.panel.budget_ma = 200.1
    rig.panel.fill(255)
    assert rig.shown()[:4] == [4095] * 4 and rig.total_ma() <= 200.1


def test_a_budget_that_cannot_carry_the_reserved_zones_is_an_error(sim):
    rig, _ = brake_and_indicator(sim)
    with pytest.raises(ValueError, match="budget_ma of 199 cannot carry .* need 200"):
        rig.panel.budget_ma = 199
    with pytest.raises(ValueError, match="budget_ma of 300 cannot carry .* need 310"):
        rig.panel.add_zone("more", "4-6", "RGB", white=(255, 255, 51), reserve=True)
    rig.panel.add_zone("again", "0-4", reserve=True)
    rig.panel.fill(255)
    duties = rig.shown()
    assert duties[:5] == [4095] * 5 and len(set(duties[5:])) == 1
    assert "more" not in rig.panel.zones and 295 <= rig.total_ma() <= 300


def test_a_current_raised_beyond_that_is_an_error_once_and_the_budget_holds(sim):
    rig = Rig(sim)
    rig.chips[0].configure(current_ma=10)
    rig.panel.add_zone("brake", "0-7", reserve=True)
    rig.panel.budget_ma = 100
    rig.panel.fill(255)
    rig.chips[0].configure(current_ma=50)
    with pytest.raises(ValueError, match="cannot carry the reserved zones"):
        rig.panel.show()
    for _ in range(2):
        assert 95 <= sum(rig.models[0].lights()[:8]) <= rig.total_ma() <= 100
        assert rig.panel.show()


def test_a_lost_chip_does_not_dim_a_reserved_zone(sim):
    rig, indicator = brake_and_indicator(sim)
    indicator[12:] = 255
    rig.panel.show()
    rig.models[1].unplug(power=False)
    indicator.fill(200)
    for _ in range(3):
        assert not rig.panel.show()
        assert rig.duties()[:4] == [4095] * 4 and rig.total_ma() <= 300


@pytest.mark.parametrize("deep", [False, True])
def test_a_budget_that_exactly_carries_the_reserved_zones_is_enough(sim, deep):
    rig = Rig(sim, deep=deep, budget_ma=200)
    rig.panel.add_zone("brake", "0-3", reserve=True)  # 4 x 50 mA
    rig.panel.fill(255)
    rig.panel.show()
    assert 199 < sum(rig.models[0].lights()[:4]) and rig.total_ma() <= 200
