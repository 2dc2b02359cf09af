"""Player: time, rate, fades and layers, filmed at the chip models."""

import asyncio

import pytest
from light_rig import Rig, steps, track

from mpsled import Player, effects


def set_up(sim, curve="linear", fps=50):
    rig = Rig(sim, curve=curve)
    rig.panel.add_zone("left", "0-7")
    rig.panel.add_zone("right", "8-15")
    rig.panel.add_zone("middle", "4-11")
    return rig, Player(rig.panel, fps), rig.film()


def play_for(player, how, ms):
    player.wait(ms) if how == "wait" else asyncio.run(player.run(ms))


@pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)
@pytest.mark.parametrize("how", ["wait", "run"])
@pytest.mark.parametrize("fps", [7, 50, 60])
def test_the_rate_is_steady_and_the_light_follows_the_clock(sim, how, fps):
    _, player, film = set_up(sim, fps=fps)
    play_for(player.fade(255, 2000, ease="linear"), how, 2000)  # the ticks wrap halfway
    assert (len(film), player.frames, player.skipped) == (2 * fps + 1, 2 * fps + 1, 0)
    times = [at - film[0][0] for at, _ in film]
    jitter = 10.1 if how == "run" and sim.port == "esp32" else 2
    assert times == pytest.approx([1000 * i / fps for i in range(len(film))], abs=jitter)
    assert track(film) == pytest.approx([4095 * min(1, at / 2000) for at in times], abs=3)


@pytest.mark.parametrize("how", ["wait", "run"])
def test_late_frames_are_skipped_and_not_made_up_for(sim, how):
    _, player, film = set_up(sim)

    def slow(zone, ms):
        zone.fill(ms // 10)
        sim.advance(ms=110 if ms == 200 else 0)

    play_for(player.play(slow), how, 1000)
    assert (player.frames, player.skipped) == (46, 5)
    assert min(steps([at for at, _ in film[11:]])) > 18
    assert track(film)[-1] == round(4095 * 100 / 255)


def test_other_tasks_run_even_if_every_frame_is_late(sim):
    _, player, _ = set_up(sim)
    player.play(lambda zone, ms: sim.advance(ms=21))

    async def main():
        task = asyncio.create_task(player.run())
        for _ in range(10):
            await asyncio.sleep_ms(10)
        task.cancel()

    asyncio.run(main())
    assert 3 <= player.frames <= 40


@pytest.mark.parametrize("curve", ["log", "cie", "linear"])
@pytest.mark.parametrize(("start", "end"), [(0, 12), (12, 0)])
def test_a_slow_fade_takes_every_duty_at_the_dark_end(sim, curve, start, end):
    rig, player, film = set_up(sim, curve)
    rig.panel[0] = start
    player.fade(end, 8000, rig.panel.add_zone("one", 0)).wait()
    duties = track(film)[:: 1 if end else -1]
    assert duties[0] == 0 and duties[-1] > 4 and set(steps(duties)) == {0, 1}


@pytest.mark.parametrize(
    ("ease", "formula"),
    [
        ("linear", lambda t: t),
        ("in", lambda t: t * t),
        ("out", lambda t: 1 - (1 - t) ** 2),
        ("in_out", lambda t: 2 * t * t if t < 0.5 else 1 - 2 * (1 - t) ** 2),
    ],
)
def test_a_long_fade_follows_its_easing_between_the_levels(sim, ease, formula):
    rig, player, film = set_up(sim, fps=5)
    player.fade(255, 100_000, rig.panel.add_zone("one", 0), ease).wait()
    assert track(film) == pytest.approx([4095 * formula(i / 500) for i in range(501)], abs=1.2)
    assert min(steps(track(film))) >= 0 and player.finished()


def test_a_fade_is_redirected_without_a_jump(sim):
    _, player, film = set_up(sim)
    for level in (255, 0, 200):
        player.fade(level, 1000, ease="linear").wait(400)
    player.fade(51, 1000, ease="linear").wait()
    assert max(map(abs, steps(track(film)))) <= 4095 / 50 + 1
    assert max(track(film)) > 1500 and track(film)[-1] == 819


def test_both_effects_play_on_through_a_cross_fade(sim):
    _, player, film = set_up(sim)
    player.play(effects.Keyframes([(255, 2000)], repeat=False)).wait(500)
    film.clear()
    player.play(effects.Blink(200, 200), fade_ms=1000, ease="linear").wait(1200)
    wanted = []
    for ms in range(0, 1201, 20):
        mix = min(1, ms / 1000)
        wanted.append(4095 * ((500 + ms) / 2000 * (1 - mix) + (ms % 400 < 200) * mix))
    assert track(film) == pytest.approx(wanted, abs=3)


@pytest.mark.parametrize(("under", "over"), [(None, "left"), ("left", "middle"), ("left", None)])
def test_a_fade_starts_from_what_is_seen_where_zones_overlap(sim, under, over):
    _, player, film = set_up(sim)
    player.play(effects.Breathe(60_000), under)
    player.play(effects.Blink(60_000), over).wait(100)
    player.fade(100, 1000, under).wait(1100)
    assert max(abs(step) for i in range(16) for step in steps(track(film, i))) < 170


def test_a_fade_starts_from_levels_that_were_set_by_hand(sim):
    rig, player, film = set_up(sim)
    player.fade(10, 100).wait()
    rig.panel.fill(255)
    film.clear()
    player.fade(0, 1000).wait()
    assert track(film)[0] == 4095 and max(steps(track(film))) <= 0


def test_levels_that_are_assigned_replace_what_a_fade_left_between_two(sim):
    rig, player, _ = set_up(sim)
    player.fade(1, 1000, ease="linear").wait(500)
    player.stop()
    rig.panel.levels = [1] * 16
    assert rig.shown() == [16] * 16


def test_zones_play_at_once_with_the_last_on_top_and_stop_as_they_are(sim):
    rig, player, _ = set_up(sim)
    player.play(effects.Blink(100, 100), "left").play(effects.Chase(800), "right")
    player.fade(51, 0, "middle").wait(640)
    assert rig.duties() == [4095] * 4 + [819] * 8 + [0, 0, 4095, 0]
    player.stop("left")
    player.wait(100)
    assert rig.duties() == [4095] * 4 + [819] * 8 + [0, 0, 0, 4095]
    assert not player.finished()
    player.stop()
    assert player.finished()


def test_a_fade_to_a_colour(sim):
    rig, player, film = set_up(sim)
    rig.panel.add_zone("lamp", "0-2", "BGR").fill((255, 0, 0))
    player.fade("#0033ff", 200, "lamp").wait()
    assert film[5][1][:3] == pytest.approx([2048, 410, 2048], abs=1)
    assert rig.duties()[:3] == [4095, 819, 0]


def test_a_users_effect_is_a_function_that_says_when_it_has_finished(sim):
    rig, player, film = set_up(sim)

    def bar(zone, ms):
        for i in range(len(zone)):
            zone[i] = 255 if ms >= 100 * (i + 1) else 0
        return ms >= 800

    player.play(bar, "right", fade_ms=200).wait()
    assert len(film) == 41 and film[5][1][8] == 2048
    assert rig.duties() == [0] * 8 + [4095] * 8


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda player: player.play(effects.Blink), "effect must be"),
        (lambda player: player.play(effects.Rainbow(), "left"), "left has no colours"),
        (lambda player: player.fade("#ff0000", 10), "has no colours"),
        (lambda player: player.fade(0, 10, "lft"), "'left', 'middle', 'right'"),
        (lambda player: player.fade(0, -1), "fade_ms must be"),
        (lambda player: player.fade(0, 10, ease="bounce"), "ease must be"),
        (lambda player: player.fade(256, 10), "level must be"),
    ],
)
def test_a_wrong_call_leaves_the_old_effect_playing(sim, call, message):
    rig, player, _ = set_up(sim)
    player.fade(255, 0)
    with pytest.raises(ValueError, match=message):
        call(player)
    player.wait()
    assert rig.duties() == [4095] * 16


def test_effects_keep_their_phase_for_weeks(sim):
    rig, player, _ = set_up(sim, fps=1)
    seen, start = [], sim.now_us

    def stall(zone, ms):
        seen.append((ms, (sim.now_us - start) // 1000, rig.duties()))
        sim.advance(ms=20_000_000)

    player.play(effects.Blink(3500, 3501), "left", fade_ms=10)
    player.play(effects.Blink(times=3), "right")
    player.play(stall, rig.panel.add_zone("spare", 7))
    for _ in range(70):  # 16 days: the ticks wrap, and so would an unchecked count of ms
        player.update()
    for (ms, real, _), (_, _, duties) in zip(seen[1:], seen[2:]):
        real -= seen[0][1]
        assert 0 <= ms < 2**30
        assert (ms - real + 2) % 3000 <= 4  # a user's round period goes on unbroken
        assert duties[0] == 4095 * (real % 7001 < 3500) and duties[8] == 0
