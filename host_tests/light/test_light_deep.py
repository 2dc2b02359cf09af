"""Deep dimming, from levels to the light of the chip models."""

import random

import pytest
from light_rig import MIXED, Rig, steps, track

from mpsled import Board, Panel, Player, effects
from mpsled_dev import ROOT
from mpsled_sim import MPQ3326BModel


def rise(rig, zone, goal, ms, fps, ease="linear"):
    film = rig.film(rig.light)
    Player(rig.panel, fps).fade(goal, ms, zone, ease).wait()
    return film


def test_the_darkest_light_is_under_a_60000th(sim):
    rig = Rig(sim, curve="gamma", deep=True)
    rig.panel[:2] = 1, 255
    rig.panel.show()
    darkest, full = rig.models[0].lights()[:2]
    assert full == 50 and 0 < darkest < full / 60_000


@pytest.mark.parametrize("part", ["MPQ3326B", "MP3324", "MP3320A"])
@pytest.mark.parametrize(("curve", "goal"), [("log", 9), ("cie", 9), ("gamma", 20), ("linear", 1)])
def test_a_rising_fade_never_steps_down_and_its_steps_are_small(sim, part, curve, goal):
    rig = Rig(sim, [part], curve, deep=True)
    light = track(rise(rig, rig.panel.add_zone("one", 0), goal, 3000, 500))
    assert min(steps(light)) >= 0 and len(set(light)) > 50
    assert max(b / a for a, b in zip(light, light[1:]) if a > 1 / 4096) < 1.1


@pytest.mark.parametrize("ease", ["linear", "in", "in_out"])
def test_so_are_those_of_a_very_long_fade_to_full(sim, ease):
    rig = Rig(sim, deep=True)
    player, film = Player(rig.panel), rig.film(rig.light)
    player.fade(255, 3_600_000, rig.panel.add_zone("one", 0), ease)
    while not film or film[-1][1][0] < 1 / 1000:
        player.mixer.draw(50 if ease == "linear" else 500)
        rig.panel.show()
    light = track(film)
    assert max(b / a for a, b in zip(light, light[1:]) if a > 1 / 4096) < 1.1


def test_no_write_gives_more_than_twice_the_brighter_frame(sim):
    rng, rig = random.Random(1), Rig(sim, ["MPQ3326B", "MP3320A"], "gamma", deep=True)
    for _ in range(100):
        before = [model.lights() for model in rig.models]
        for model in rig.models:
            model.history = []
        rig.panel[:] = [rng.choice([0, 1, 5, 20, 39, 40, 255]) for _ in rig.panel.levels]
        rig.panel.show()
        sim.advance(ms=10)
        for model, old in zip(rig.models, before):
            for _, lights in model.history:
                assert all(x <= 2 * max(a, b) for x, a, b in zip(lights, old, model.lights()))


@pytest.mark.parametrize("part", ["MPQ3326B", "MP3320A"])
def test_colours_keep_their_mix_further_down(sim, part):
    lowest = []
    rig = Rig(sim, [part], "log")
    for deep in (False, True):
        panel = Panel(rig.chips, deep=deep)
        zone, level = panel.add_zone("z", "0-2", "RGB"), 255
        while level:
            effects.Solid(level, (255, 180, 100))(zone, 0)
            panel.show()
            red, green, blue = rig.light()[:3]
            if (green / red, blue / red) != pytest.approx((0.4647, 0.1275), rel=0.05):
                break
            level -= 1
        lowest.append(red)
    assert lowest[1] < lowest[0] / 4


def test_the_users_current_is_the_ceiling_and_reads_back(sim):
    rig = Rig(sim, curve="gamma", deep=True)
    chip, model = rig.chips[0], rig.models[0]
    chip.set_current(0, 20)
    ceiling, settings = chip.current(0), chip.settings()
    for level in (255, 100, 20, 3, 255):
        rig.panel.fill(level)
        rig.panel.show()
        assert model.light(0) == pytest.approx(ceiling * (level / 255) ** 2.2, rel=0.02, abs=3e-4)
        assert model.current_ma(0) <= ceiling + 1e-9
        assert (chip.current(0), chip.settings()) == (ceiling, settings)


@pytest.mark.parametrize("curve", ["log", "gamma"])
def test_an_mpq7225_stays_as_it_is(sim, curve):
    rig = Rig(sim, ["MPQ7225", "MPQ3326B"], curve)
    panels = rig.panel, Panel(rig.chips[:1] + rig.chips[1:], curve, deep=True)
    for level in range(256):
        lights = []
        for panel in panels:
            panel[0], panel.brightness = level, 200
            panel.show()
            lights.append(rig.models[0].light(0))
        assert lights[0] == lights[1]


@pytest.mark.parametrize("seed", range(3))
def test_the_budget_and_the_estimate_hold(sim, seed):
    rng, rig = random.Random(seed), Rig(sim, MIXED, "gamma", deep=True)
    for _ in range(20):
        top = rng.choice([12, 40, 256])
        rig.panel.levels = [rng.randrange(top) for _ in range(52)]
        rig.panel.budget_ma = None
        rig.panel.show()
        rig.panel.budget_ma = budget = max(0.5, rig.total_ma() * rng.uniform(0.3, 1.2))
        wanted = min(budget, rig.total_ma())
        rig.panel.show()
        assert 0.9 * wanted <= rig.total_ma() <= budget
        assert rig.panel.estimate_ma() == pytest.approx(rig.total_ma(), rel=1e-3)


def test_deep_is_true_or_false(sim):
    with pytest.raises(ValueError, match="deep must be"):
        Rig(sim, deep="yes")


def test_the_shipped_sunrise_goes_from_deep_red_to_warm_white_and_only_brightens(sim):
    model = sim.i2c(0).attach(MPQ3326BModel(0x30, r_iset=24_000), en=6)
    board = Board(str(ROOT / "boards/pico_sunrise.json"))
    board.start()
    (cue,) = board.description.cues
    board.player.play(cue.effect, cue.zone)
    film = []
    while not board.player.finished():
        board.player.update()
        film.append(model.lights()[10:15])
        sim.advance(ms=1000)
    totals = [sum(lights) for lights in film]
    assert len(film) == pytest.approx(600, abs=5) and min(steps(totals)) > -0.005 * totals[-1]
    assert max(b / a for a, b in zip(totals[2:], totals[3:])) < 1.05
    red, green, *rest = film[60]
    assert red > 100 * green and not any(rest)
    # 3000 K lies 17 % of the way from 2700 to 6500 K, in mireds.
    assert film[-1] == pytest.approx((0, 0, 0, 50 * 0.829, 50 * 0.171), abs=0.3)
