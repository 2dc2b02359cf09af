"""Priorities: what is on top, and what shows when it goes. Filmed at the chip models."""

import random

import pytest
from light_rig import Rig, steps, track

from mpsled import Panel, Player
from mpsled.effects import Blink, Breathe, Chase, Keyframes, Solid, TurnSignal, Welcome

ZONES = {"left": range(8), "right": range(8, 16), "middle": range(4, 12), "odd": range(15, 0, -2)}


@pytest.fixture
def rig(sim):
    rig = Rig(sim)
    for name, channels in ZONES.items():
        rig.panel.add_zone(name, channels)
    rig.player = Player(rig.panel)
    return rig


def seen(rig, ms=0):
    """The levels that the chips give after playing for so long."""
    rig.player.wait(ms)
    return [round(duty * 255 / 4095) for duty in rig.duties()]


@pytest.mark.parametrize("zone", [None, "left", "middle", "right"])
@pytest.mark.parametrize("fade_ms", [0, 200])
def test_nothing_played_beneath_disturbs_a_higher_priority(rig, zone, fade_ms):
    rig.player.play(Solid(), "middle", priority=2)
    film = rig.film()
    for priority in (0, 0.5, 1):
        rig.player.play(Blink(30, 30, level=9), zone, fade_ms, priority=priority).wait(300)
    rig.player.fade(0, 100, zone).wait(200)
    assert all(duties[4:12] == [4095] * 8 for _, duties in film)
    assert rig.panel.zones["middle"][:] == [255] * 8


@pytest.mark.parametrize("seed", range(12))
def test_the_light_beneath_is_as_it_would_have_been(sim, seed):
    """The same random show, with and without effects on top of it."""
    rig, films, covered = Rig(sim), [], []
    for with_covers in (False, True):
        rng, held = random.Random(seed), {}
        rig.panel = panel = Panel(rig.chips, "log")
        for (name, channels), curve in zip(ZONES.items(), (None, "gamma", "linear", "cie")):
            panel.add_zone(name, channels, curve=curve)
        player, film = Player(panel), []
        for _ in range(60):
            zone, fade_ms = rng.choice([None, *ZONES]), rng.choice([0, 0, 90, 400])
            level, priority, action = rng.randrange(256), rng.choice([0.5, 1, 7]), rng.random()
            if action < 0.2:
                player.play(rng.choice([Breathe(700), Chase(300, 2, 3)]), zone, fade_ms)
            elif action < 0.35:
                player.fade(level, fade_ms, zone)
            elif action < 0.5:
                (panel.zones.get(zone) or panel)[level % 8] = level
            elif action < 0.7 and zone:
                held[TurnSignal(level=level)] = zone
                if with_covers:
                    player.play(list(held)[-1], zone, fade_ms, priority=priority)
            elif held:
                effect = rng.choice(list(held))
                player.release(effect)
                del held[effect]
            player.mixer.draw(40)
            film.append(rig.shown())
            covered.append({channel for zone in held.values() for channel in ZONES[zone]})
        films.append(film)
    assert films[0] != films[1]
    for plain, layered, hidden in zip(*films, covered):
        free = [i for i in range(16) if i not in hidden]
        assert [layered[i] for i in free] == [plain[i] for i in free]


def test_light_set_by_hand_comes_back_also_if_set_while_covered(rig):
    rig.panel.fill(40)
    brake = Solid()
    rig.player.play(brake, "left", priority=1).wait(40)
    rig.panel[0] = 7
    rig.panel.zones["left"][1] = 255
    rig.panel.levels[2] = 9
    assert rig.shown()[:8] == [4095] * 8  # a program's own show() leaves it on top
    assert seen(rig, 40) == [255] * 8 + [40] * 8
    rig.player.release(brake)
    assert seen(rig) == [7, 255, 9] + [40] * 13


def test_effects_of_one_priority_stack_with_the_last_on_top(rig):
    first, second, third = Solid(10), Solid(20), Solid(30)
    for effect in (first, second, third):
        rig.player.play(effect, "left", priority=1)
    assert seen(rig)[0] == 30
    rig.player.release(third)
    assert seen(rig)[0] == 20
    rig.player.play(first, "left", priority=1)
    assert seen(rig)[0] == 10
    rig.player.release(first)
    rig.player.release(first)
    assert seen(rig)[0] == 20
    rig.player.release(second)
    assert seen(rig)[0] == 0


def test_a_loop_that_never_releases_keeps_only_the_last_sixteen(rig):
    played = [Solid(level) for level in range(1, 101)]
    for effect in played:
        rig.player.play(effect, "left", priority=1)
    for effect in played[-15:]:
        rig.player.release(effect)
    assert seen(rig)[0] == 85
    rig.player.release(played[-16])
    assert seen(rig)[0] == 0


@pytest.mark.parametrize(
    ("effect", "level"),
    [
        (Solid(0), 0),
        (Solid(200), 200),
        (Welcome(100, 200), 200),
        (Keyframes([(200, 100)], repeat=False), 200),
        (Keyframes([(200, 50), (0, 50)], repeat=False), 40),
        (Blink(25, 25, times=2), 40),
        (lambda zone, ms: zone.fill(200) or ms >= 100, 40),
    ],
)
@pytest.mark.parametrize("fade_ms", [0, 60])
def test_a_finished_effect_holds_or_gives_way(rig, effect, level, fade_ms):
    rig.panel.fill(40)
    rig.player.play(effect, "left", fade_ms, priority=1)
    assert seen(rig, None) == [level] * 8 + [40] * 8
    assert seen(rig, 100) == [level] * 8 + [40] * 8 and rig.player.finished()


def test_stop_leaves_the_light_of_priority_0(rig):
    rig.player.play(Keyframes([(200, 2000)], repeat=False))
    rig.player.play(Solid(), "left", priority=1).play(Solid(9), "right", priority=1).wait(500)
    rig.player.stop("left")
    assert seen(rig, 500) == [100] * 8 + [9] * 8
    assert rig.player.playing()
    rig.player.stop()
    assert not rig.player.playing()
    assert rig.player.finished() and seen(rig, 500) == [100] * 16


def test_it_fades_both_ways_over_a_light_that_moves_on(rig):
    rig.player.play(Keyframes([(200, 2000)], repeat=False)).wait(0)
    film, brake = rig.film(), Solid()
    rig.player.play(brake, "left", 400, "linear", 1).wait(600)
    rig.player.release(brake, 400)
    rig.player.wait(600)
    times = [*range(0, 601, 20), *range(600, 1201, 20)]
    mixes = [min(1, ms / 400) for ms in times[:31]] + [max(0, 2.5 - ms / 400) for ms in times[31:]]
    wanted = [(ms / 10 * (1 - mix) + 255 * mix) * 4095 / 255 for ms, mix in zip(times, mixes)]
    assert track(film) == pytest.approx(wanted, abs=3)


def test_a_fade_that_turns_round_does_not_jump(rig):
    film, brake = rig.film(), Solid()
    for _ in range(3):
        rig.player.play(brake, "left", 400, "linear", 1).wait(200)
        rig.player.release(brake, 400)
        rig.player.wait(100)
    assert max(map(abs, steps(track(film)))) <= 4095 / 20 + 1 and max(track(film)) > 2500


def test_playing_it_again_in_every_frame_lets_its_fade_go_on(rig):
    brake = Solid()
    for _ in range(11):
        rig.player.play(brake, "left", 200, priority=1).wait(20)
    assert rig.duties()[0] == 4095


@pytest.mark.parametrize("priority", [0.5, 1, 2])
def test_a_release_and_a_play_make_a_cross_fade(rig, priority):
    old = Solid(200)
    rig.player.play(old, "left", priority=1).wait(0)
    film = rig.film()
    rig.player.release(old, 400)
    rig.player.play(Solid(200), "left", 400, priority=priority).wait()
    assert len(film) > 20 and track(film) == pytest.approx([3212] * len(film), abs=1)


def test_effects_played_between_two_frames_stay_in_step(sim, rig):
    rig.player.play(Breathe()).wait(130)
    rig.player.play(TurnSignal(), "left", priority=1)
    sim.advance(ms=7)
    rig.player.play(TurnSignal(), "right", priority=2)
    film = rig.film()
    rig.player.wait(1000)
    assert all(duties[:8] == duties[8:] for _, duties in film) and max(track(film)) == 4095


def test_a_release_at_priority_0_uncovers_other_effects_or_else_darkness(rig):
    top = Solid()
    rig.player.play(Solid(40), "middle").play(top, "left").wait(0)
    rig.player.release(top, 200)
    assert seen(rig, 100)[:8] == [128] * 4 + [148] * 4
    assert seen(rig, None)[:8] == [0] * 4 + [40] * 4


def test_an_effect_that_raises_loses_nothing_beneath(rig):
    def broken(zone, ms):
        zone.fill(255)
        raise KeyError

    rig.panel.fill(40)
    with pytest.raises(KeyError):
        rig.player.play(broken, "left", priority=1).wait()
    rig.player.stop()
    assert seen(rig) == [40] * 16


@pytest.mark.parametrize("priority", [-1, 256, "2", None, True, float("nan")])
def test_a_wrong_priority_plays_nothing(rig, priority):
    with pytest.raises(ValueError, match="priority must be a number from 0 to 255"):
        rig.player.play(Solid(), priority=priority)
    assert seen(rig) == [0] * 16


def test_a_subclass_that_draws_for_itself_is_released_when_it_has_finished(rig):
    class Once(Solid):
        def __call__(self, zone, ms):
            zone.fill(0)
            return ms >= 100

    rig.player.fade(40, 0).play(Once(), priority=1)
    assert seen(rig, 60) == [0] * 16 and seen(rig, 100) == [40] * 16


def test_a_release_during_a_fade_in_goes_on_from_the_light_as_it_is(rig):
    effect = Solid()
    rig.player.fade(200, 0).wait(40)
    rig.player.play(effect, fade_ms=2000).wait(100)
    film = rig.film()
    rig.player.release(effect, 1000)
    rig.player.wait(1100)
    duties = track(film)
    assert duties[0] >= 200 * 4095 // 255 and duties[-1] == 0 and min(steps(duties)) > -150
    assert not rig.player.playing()


@pytest.mark.parametrize("priority", [0, 1])
def test_a_release_and_a_play_make_a_cross_fade_with_no_dip(rig, priority):
    first, second = Solid(200), Solid(200)
    rig.player.play(first, "left", priority=priority).wait(40)
    film = rig.film()
    rig.player.release(first, 400)
    rig.player.play(second, "left", 400, priority=priority).wait(500)
    assert track(film) == pytest.approx([200 * 4095 / 255] * len(film), abs=2)
    assert rig.player.playing(second) and not rig.player.playing(first)
