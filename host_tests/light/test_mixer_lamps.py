"""Everyday lamps whose effects change, filmed at the chip models. Full light is 50 mA."""

import pytest
from lamp_rig import lamp  # noqa: F401
from light_rig import Rig, steps, track

from mpsled import Player
from mpsled.effects import Blink, Breathe, Keyframes, Solid, TurnSignal, Welcome

MODE = {"mode": {"type": "virtual", "remember": True}}
WHITES = {"desk": {"channels": "0-15", "order": "WC"}}


@pytest.fixture
def filmed(lamp):  # noqa: F811
    """Runs a board while `mode` takes these values at these times. Returns each frame's mA."""

    def run(modes, until_ms, after_ms=0, shipped=None, **keys):
        it = lamp(shipped, **({"inputs": MODE} | keys))
        if shipped:
            it.sim.knob(26).turn(1)
        mode, film = it.boot().inputs["mode"], []
        panel, show = it.board.panel, it.board.panel.show
        panel.show = lambda: (show(), it.sim.now_us > after_ms * 1000 and film.append(it.lights()))
        for ms, value in modes.items():
            it.sim.at(ms, lambda value=value: setattr(mode, "value", value))
        it.run(until_ms)
        return film

    return run


@pytest.fixture
def rig(sim):
    rig = Rig(sim)
    for name, channels in {"left": "0-7", "right": "8-15", "middle": "4-11"}.items():
        rig.panel.add_zone(name, channels)
    rig.player = Player(rig.panel)
    return rig


def solid(mode, fade_ms, **keys):
    return {"effect": "solid", "when": {"mode": mode}, "fade_ms": fade_ms} | keys


def test_the_desk_lamp_keeps_its_light_when_pressed_twice(filmed):
    film = filmed({1000: 1, 1150: 2}, 2000, 900, "pico_desk_lamp")
    assert [ma[0] + ma[1] for ma in film] == pytest.approx([50] * len(film), abs=0.5)
    assert (film[0][1], film[-1][0]) == (0, 0)


@pytest.mark.parametrize("times", [(300, 1000), (1000, 300)])
def test_whites_keep_their_light_whatever_their_fades(filmed, times):
    effects = [
        solid(mode, fade_ms, zone="desk", color=color)
        for mode, (color, fade_ms) in enumerate(zip(("2700K", "6500K"), times))
    ]
    film = filmed({1200: 1, 1400: 0, 1450: 1}, 2700, 1100, zones=WHITES, effects=effects)
    assert [ma[0] + ma[1] for ma in film] == pytest.approx([50] * len(film), abs=0.2)


def test_the_main_light_never_shows_through_a_night_light(filmed):
    effects = [solid(1, 600), solid(1, 600, level=2, priority=2)]
    light = [ma[0] for ma in filmed({100: 1, 1000: 0}, 1800, effects=effects)]
    assert max(light) == pytest.approx(50 * 2 / 255, abs=0.01) and light[-1] == 0


def test_from_a_night_mode_to_an_off_mode_the_light_only_falls(filmed):
    effects = [{"effect": "solid"}, solid(0, 600, level=20), solid(1, 1500, level=0)]
    light = [ma[0] for ma in filmed({1000: 1}, 2700, 900, effects=effects)]
    assert max(steps(light)) <= 0 and light[0] > 3.9 and light[-1] == 0


def test_a_remembered_off_stays_dark_when_the_power_returns(filmed):
    effects = [{"effect": "solid", "fade_ms": 500}, solid(1, 1000, level=0)]
    assert filmed({100: 1}, 4000, effects=effects)[3][0] > 0
    assert {ma[0] for ma in filmed({}, 1200, effects=effects)} == {0}


def test_a_motion_light_comes_fast_and_goes_slowly(filmed):
    effects = [solid(1, 200, fade_out_ms=2000, fade_ease="linear")]
    light = [ma[0] for ma in filmed({100: 1, 500: 0}, 2700, effects=effects)]
    rises, falls = [s for s in steps(light) if s > 0], [s for s in steps(light) if s < 0]
    assert (len(rises), len(falls)) == pytest.approx((10, 100), abs=1) and light[-1] == 0


@pytest.mark.parametrize("fade_out_ms", [0, 200])
def test_an_indicator_completes_its_flash_and_begins_no_other(filmed, fade_out_ms):
    flash = {"effect": "blink", "on_ms": 300, "off_ms": 300, "when": "mode", "finish": True}
    film = filmed({100: 1, 150: 0}, 1500, effects=[flash | {"fade_out_ms": fade_out_ms}])
    assert [ma[0] for ma in film if ma[0]] in ([50] * 14, [50] * 15)  # 300 ms of frames


def test_a_finishing_effect_goes_on_unbroken_if_its_condition_returns(rig):
    film, flash = rig.film(), TurnSignal()
    rig.player.play(flash, "left", priority=1).play(TurnSignal(), "right", priority=1).wait(100)
    for _ in range(8):
        rig.player.release(flash, finish=True)
        rig.player.wait(40)
        rig.player.play(flash, "left", priority=1).wait(180)
    assert all(duties[:8] == duties[8:] for _, duties in film)
    rig.player.release(flash, finish=True)
    rig.player.wait(750)
    assert not rig.player.playing(flash)


def test_finish_needs_a_condition(lamp):  # noqa: F811
    with pytest.raises(Exception, match=r"effects\[0\].finish: needs a when"):
        lamp(effects=[{"effect": "blink", "finish": True}])


@pytest.mark.parametrize("first_ends_ms", [None, 0, 300])
def test_a_second_sweep_up_lit_stairs_darkens_no_step(rig, first_ends_ms):
    """Where the first has begun its slow fade, no step falls faster than that."""
    first = Welcome(400)
    rig.player.play(first, None, ease="linear", priority=1, mix="brighter").wait(500)
    film = rig.film()
    if first_ends_ms is not None:
        rig.player.release(first, 20_000)
        rig.player.wait(first_ends_ms)
    rig.player.play(Welcome(400), None, priority=1, mix="brighter").wait(600)
    fastest = 0 if first_ends_ms is None else 4095 * 20 / 20_000 + 1
    assert min(min(steps(track(film, i))) for i in range(16)) >= -fastest
    assert rig.duties() == [4095] * 16


@pytest.mark.parametrize("priority", [0, 1])
def test_brighter_shows_the_more_of_two_moving_lights(rig, priority):
    film = rig.film()
    rig.player.play(Keyframes([(200, 1000)], repeat=False))
    rig.player.play(Blink(100, 100, level=100), priority=priority, mix="brighter").wait(980)
    wanted = [max(ms / 5, 100 * (ms % 200 < 100)) * 4095 / 255 for ms in range(0, 981, 20)]
    assert track(film) == pytest.approx(wanted, abs=1)


def test_brighter_goes_by_light_where_two_curves_meet(sim):
    rig = Rig(sim, curve="log")  # on which level 200 is 23 % of full
    player, linear = Player(rig.panel), rig.panel.add_zone("linear", "0-7", curve="linear")
    player.fade(200, 0, rig.panel.add_zone("log", "0-15", curve="log"))
    player.play(Solid(102), linear, priority=1, mix="brighter").wait(0)
    assert rig.duties() == [1638] * 8 + [937] * 8


def test_a_stopped_zone_keeps_its_light_and_can_be_set_by_hand(rig):
    rig.player.fade(255, 200).wait()
    for zone, level in (("left", 0), ("middle", 51)):
        rig.player.fade(level, 200, zone).wait()
        rig.player.stop(zone)
    rig.panel[1] = 255
    rig.player.wait(100)
    assert rig.duties() == [0, 4095, 0, 0] + [819] * 8 + [4095] * 4
    assert rig.player.playing()


def test_an_effect_that_is_still_running_shows_in_a_stopped_zone(rig):
    rig.player.play(Blink(1000, 1000)).fade(0, 100, "left").wait(200)
    rig.player.stop("left")
    rig.player.wait(0)
    assert rig.duties() == [4095] * 16


@pytest.mark.parametrize("priorities", [(0, 0), (1, 1), (2, 1), (1, 2)])
def test_a_cross_fade_between_overlapping_zones_does_not_dip(rig, priorities):
    old = Solid(200)
    rig.player.play(old, "left", priority=priorities[0]).wait(0)
    film = rig.film()
    rig.player.release(old, 400)
    rig.player.play(Solid(200), "middle", 700, priority=priorities[1]).wait()
    assert set(track(film, 5)) == {3212} and rig.duties()[::8] == [0, 3212]


@pytest.mark.parametrize(
    "zones, in_turn, other",
    [
        (("left", "middle"), False, 200),
        (("left", "middle"), True, 200),
        (("middle", "left"), False, 40),
        ((None, "right"), False, 40),
    ],
)
def test_repeated_fades_on_overlapping_zones_arrive_on_time(rig, zones, in_turn, other):
    film = rig.film()
    for frame in range(26):
        for i, zone in enumerate(zones):
            if not in_turn or not frame or frame % 2 == i:
                rig.player.fade(other if i else 200, 500, zone, "linear")
        rig.player.wait(20)
    assert set(rig.duties()) - {0} == {3212, round(other * 4095 / 255)}
    assert film[24][1] == pytest.approx([duty * 240 / 500 for duty in rig.duties()], abs=3)


def test_a_repeated_fade_takes_its_whole_time_where_it_wins_channels_back(rig):
    rig.player.fade(255, 1000, None, "linear").fade(0, 0, "left").wait(980)
    film = rig.film()
    rig.player.fade(255, 1000, None, "linear").wait()
    assert max(steps(track(film))) <= 4095 / 50 + 1 and rig.duties() == [4095] * 16


@pytest.mark.parametrize("priority", [0, 1])
def test_several_effects_play_on_under_one_cross_fade(rig, priority):
    left, right = Keyframes([(200, 1000)], repeat=False), Blink(100, 100)
    rig.player.play(left, "left", priority=2 * priority).play(right, "right").wait(0)
    film = rig.film()
    rig.player.release(left)
    rig.player.play(Solid(0), None, 1000, "linear", priority).wait(1000)
    times = range(0, 1001, 20)
    assert track(film) == pytest.approx(
        [ms / 5 * 4095 / 255 * (1 - ms / 1000) for ms in times], abs=2
    )
    assert track(film, 8) == pytest.approx(
        [4095 * (ms % 200 < 100) * (1 - ms / 1000) for ms in times], abs=2
    )


def test_a_colour_keeps_its_mix_through_a_chain_of_changes(sim):
    rig = Rig(sim, curve="log")
    player, pixels = Player(rig.panel), rig.panel.add_zone("pixels", "0-14", "RGB")
    film, cover = rig.film(), Breathe(300, 100, color="#ff8000")
    player.fade("#ff8000", 300, pixels).wait(140)
    player.play(cover, pixels, 200, priority=1).wait(100)
    player.release(cover, 400)
    player.wait(100)
    player.fade(0, 500).wait(200)
    player.play(Solid(200, "#ff8000"), pixels, 300, priority=2, mix="brighter").wait()
    mixes = [green / red for _, (red, green, *_) in film if red > 200]
    assert len(mixes) > 30 and mixes == pytest.approx([(128 / 255) ** 2.2] * len(mixes), abs=0.01)


def test_an_effect_may_change_what_plays_while_it_is_drawn(rig):
    after = Solid(51)

    def hand_over(zone, ms):
        zone.fill(255)
        if ms >= 100 and rig.player.playing(hand_over):
            rig.player.release(hand_over, 200)
            rig.player.play(after, "left", 200, priority=1)

    film = rig.film()
    rig.player.play(hand_over, priority=1).wait(500)
    assert all(max(steps(track(film, i))) <= 0 < len(set(track(film, i))) - 8 for i in (0, 8))
    assert rig.duties() == [819] * 8 + [0] * 8


def test_a_wrong_mix_or_fade_out_plays_nothing(rig):
    with pytest.raises(ValueError, match="mix must be one of 'brighter', 'over'"):
        rig.player.play(Solid(), mix="add")
    with pytest.raises(ValueError, match="fade_out_ms must be a whole number"):
        rig.player.play(Solid(), fade_out_ms=-1)
    assert not rig.player.playing()


def test_after_a_stop_a_fade_starts_from_levels_that_were_set_by_hand(rig):
    rig.player.play(Breathe(1000)).wait(500)
    rig.player.stop()
    rig.panel.fill(51)
    film = rig.film()
    rig.player.fade(0, 200).wait()
    assert track(film)[0] == 819 and max(steps(track(film))) <= 0


def test_a_brighter_effect_that_is_fading_in_holds_back_nothing_beneath(rig):
    rig.player.play(Solid(60), None, 3000, priority=2, mix="brighter").wait(200)
    rig.player.play(Solid(), priority=1).wait(0)
    assert rig.duties() == [4095] * 16


def test_a_brighter_effect_fades_out_whatever_happens_beneath(rig):
    glow, dim = Solid(204), Solid(51)
    rig.player.play(Blink(200, 200), "left").play(dim, "right", priority=1)
    rig.player.play(glow, None, 0, "linear", 2, "brighter", fade_out_ms=2000).wait(0)
    film = rig.film()
    rig.player.release(glow)
    rig.player.wait(0)
    rig.player.release(dim)
    rig.player.wait(2000)
    times = [0, *range(0, 2001, 20)]
    fading = [3276 * (1 - ms / 2000) for ms in times]
    flashing = [4095 if ms % 400 < 200 else duty for ms, duty in zip(times, fading)]
    assert track(film, 8) == pytest.approx(fading, abs=2)
    assert track(film, 0) == pytest.approx(flashing, abs=2)


def test_a_brighter_effect_fades_from_and_to_the_light_beneath(rig):
    glow = Solid(204)
    rig.player.fade(102, 0).wait(0)
    film = rig.film()
    rig.player.play(glow, None, 400, "linear", 1, "brighter").wait(400)
    rig.player.release(glow, 400)
    rig.player.wait(400)
    way = [1638 * (1 + ms / 400) for ms in range(0, 401, 20)]
    assert track(film) == pytest.approx(way + way[::-1], abs=2)


def test_a_brighter_effect_that_ends_while_it_is_covered_is_gone(rig):
    glow, cover = Solid(), Solid(0)
    rig.player.play(glow, priority=1, mix="brighter").play(cover, priority=2).wait(0)
    rig.player.release(glow, 1000)
    rig.player.wait(100)
    rig.player.release(cover)
    rig.player.wait(0)
    assert rig.duties() == [0] * 16


def test_the_same_sweep_played_again_darkens_no_step(rig):
    film, sweep = rig.film(), Welcome(400)
    for ms in (200, 500, 300):
        rig.player.play(sweep, priority=1, mix="brighter").wait(ms)
    assert min(min(steps(track(film, i))) for i in range(16)) == 0
    rig.player.release(sweep)
    assert not rig.player.playing()


def test_an_effect_played_again_in_its_fade_in_does_not_jump(rig):
    film, swell = rig.film(), Breathe(2000)
    for _ in range(2):
        rig.player.play(swell, None, 1000, "linear", 1).wait(700)
    assert max(track(film)) > 2000 and max(map(abs, steps(track(film)))) < 200


def test_a_programs_own_show_has_a_cover_that_was_just_played(rig):
    rig.player.fade(100, 100).wait()
    rig.player.play(Solid(), priority=1)
    rig.panel[0] = 7
    assert rig.shown() == [4095] * 16


def test_a_zone_keeps_its_light_if_stopped_before_its_new_fade_was_seen(rig):
    rig.player.fade(255, 0).fade(0, 0, "left").wait(0)
    rig.player.fade(10, 500, "left").stop("left")
    rig.player.wait(40)
    assert rig.duties() == [0] * 8 + [4095] * 8


def test_a_release_before_the_first_frame_still_fades_what_was_replaced(rig):
    unseen = Solid()
    rig.player.fade(204, 0, ease="linear").wait(0)
    rig.player.play(unseen).release(unseen, 400)
    rig.player.wait(200)
    assert rig.duties() == [1638] * 16


def test_an_effect_that_does_not_repeat_finishes_on_its_last_frame(rig):
    once = Keyframes([(255, 0), (255, 200), (0, 0)], repeat=False)
    rig.player.play(once, priority=1).wait(40)
    rig.player.release(once, 1000, finish=True)
    rig.player.wait(200)
    assert rig.duties() == [0] * 16


def test_the_safe_level_replaces_an_effect_that_raises_as_it_finishes(lamp):  # noqa: F811
    cue = {"effect": "blink", "when": "mode", "finish": True}
    it = lamp(inputs={"mode": {"type": "virtual"}}, effects=[cue], safe_level=51)
    mode, blink = it.boot().inputs["mode"], it.board.description.cues[0].effect
    it.sim.at(100, lambda: setattr(mode, "value", 1))
    it.sim.at(200, lambda: setattr(mode, "value", 0))
    it.sim.at(300, lambda: setattr(blink, "_on_ms", None))
    seen = it.sample(250, 400, 900)
    it.run(1000)
    assert seen == [50, 10, 10]
