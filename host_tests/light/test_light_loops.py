"""A player in a program's own loop: update(), refresh(), and fades that are called again."""

import asyncio

import pytest
from light_rig import Rig, steps, track

from mpsled import Player, effects

DALI_200 = 937  # 22.89 % of 4095


def loop(sim, player, ms, each=lambda ms: None, work_ms=20, how="update"):
    for at in range(0, ms, work_ms):
        each(at)
        if how == "wait":
            player.wait(work_ms)
        else:
            player.update()
            sim.advance(ms=work_ms)


@pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)
@pytest.mark.parametrize("work_ms", [1, 7, 20, 45])
def test_update_follows_the_real_clock(sim, work_ms):
    rig = Rig(sim)
    player, film = Player(rig.panel), rig.film()
    sim.advance(ms=500)
    loop(sim, player.fade(255, 1000, ease="linear"), 1100, work_ms=work_ms)
    times = [at - film[0][0] for at, _ in film]
    assert track(film) == pytest.approx([4095 * min(1, at / 1000) for at in times], abs=5)
    slots = times[-1] // 20 + 1
    assert player.frames + player.skipped == pytest.approx(slots, abs=1)
    assert work_ms > 19 and player.frames == -(-1100 // work_ms) or not player.skipped


@pytest.mark.parametrize("pause_ms", [20, 39, 5000, 3_600_000, 7 * 86_400_000])
def test_update_shows_one_frame_and_never_waits(sim, pause_ms):
    rig = Rig(sim)
    player = Player(rig.panel)
    assert player.fade(255, 20).update()
    sim.advance(ms=pause_ms)
    rig.panel.show = lambda: True
    began = sim.now_us
    assert [player.update() for _ in range(3)] == [True, False, False]
    assert sim.now_us - began < 100 and rig.panel[0] == 255


@pytest.mark.parametrize("how", ["update", "wait"])
def test_a_repeated_fade_carries_on(sim, how):
    rig = Rig(sim, curve="log")
    player, film = Player(rig.panel), rig.film()
    loop(sim, player, 2000, lambda ms: player.fade(200, 1000), how=how)
    arrived = next(at for at, duties in film if duties[0] == DALI_200) - film[0][0]
    assert 950 < arrived < 1100 and min(steps(track(film))) >= 0
    assert track(film)[-1] == DALI_200


@pytest.mark.parametrize("how", ["update", "wait"])
@pytest.mark.parametrize(("fade_ms", "work_ms"), [(200, 20), (200, 5), (1000, 20), (50, 100)])
def test_the_light_follows_a_moving_goal(sim, how, fade_ms, work_ms):
    rig = Rig(sim)
    player, film = Player(rig.panel), rig.film()
    loop(sim, player, 2500, lambda ms: player.fade(ms // 10, fade_ms), work_ms, how)
    behind_ms = 2500 - rig.panel[0] * 10
    assert 0 <= behind_ms <= fade_ms / 2 + 2 * work_ms + 40 and min(steps(track(film))) >= 0


def test_a_noisy_goal_is_reached(sim):
    rig = Rig(sim, curve="log")
    player = Player(rig.panel)
    loop(sim, player, 2000, lambda ms: player.fade(200 + ms // 20 % 2, 1000))
    assert 0.9 * DALI_200 < rig.duties()[0] <= DALI_200


def test_a_redirected_fade_keeps_moving(sim):
    rig = Rig(sim)
    player, film = Player(rig.panel), rig.film()
    loop(sim, player, 1600, lambda ms: player.fade(200 if ms < 500 else 255, 1000))
    speeds = steps(track(film))
    assert min(speeds[22:30]) > 0.6 * speeds[22] and max(speeds) < 1.3 * speeds[22]
    assert track(film)[-1] == 4095


def test_fades_on_a_zone_and_on_all_around_it_both_get_on(sim):
    rig = Rig(sim)
    rig.panel.add_zone("left", "0-7")
    player = Player(rig.panel)
    loop(sim, player, 1500, lambda ms: player.fade(50, 200).fade(250, 200, "left"))
    assert (rig.panel[0], rig.panel[15]) == pytest.approx((250, 50), abs=1)


def test_refresh_shows_a_frame_at_once_and_the_slots_move_on_from_it(sim):
    rig = Rig(sim)
    player, film = Player(rig.panel, 10), rig.film()

    async def main():
        task = asyncio.create_task(player.run(500))
        await asyncio.sleep_ms(130)
        player.play(effects.Solid(), priority=1).refresh()
        await task

    asyncio.run(main())
    times = [at - film[0][0] for at, _ in film]
    assert times == pytest.approx([0, 100, 130, 280, 380, 480, 580], abs=1.5)
    assert track(film) == [0, 0] + [4095] * 5 and not player.skipped


def test_refreshes_a_little_slower_than_the_fps_set_the_pace_alone(sim):
    player = Player(Rig(sim).panel, 50)

    async def main():
        task = asyncio.create_task(player.run())
        for _ in range(20):
            await asyncio.sleep_ms(0)
            player.refresh()
            await asyncio.sleep_ms(23)
        task.cancel()

    asyncio.run(main())
    assert player.frames == 21


def test_a_run_ends_on_time_under_a_stream_of_refreshes(sim):
    player = Player(Rig(sim).panel, 10)

    async def main():
        task = asyncio.create_task(player.run(300))
        while not task.done() and player.frames < 99:
            await asyncio.sleep_ms(30)
            player.refresh()

    asyncio.run(main())
    assert 11 <= player.frames <= 16


@pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)
@pytest.mark.parametrize("fps", [75, 100, 130, 200, 500])
def test_a_high_rate_is_kept_on_coarse_sleeps_too(sim, fps):
    player = Player(Rig(sim, ["MP3320A"]).panel, fps)
    asyncio.run(player.play(effects.Breathe(200)).run(1000))
    assert fps - 4 <= player.frames <= fps + 2
