"""The controller under its inputs, judged by the light of the chip models."""

import asyncio

import pytest
from lamp_rig import BOARD, ctrl_c

from mpsled import effects

BRAKE = {"brake": {"type": "switch", "pin": 13}}
BASE = BOARD["effects"]
BRAKING = BASE + [{"effect": "solid", "zone": "a", "when": "brake"}]
mcus = pytest.mark.parametrize("mcu", ["rp2040", "esp32"])


@mcus
@pytest.mark.parametrize("phase_ms", [0, 3, 37, 96])
def test_an_edge_is_shown_at_once_whatever_the_frame_rate(lamp, mcu, phase_ms):
    it = lamp(mcu=mcu, fps=2, inputs=BRAKE, effects=BRAKING)
    brake, at = it.sim.contact(13), 600 + phase_ms
    it.sim.at(at, lambda: brake.press(bounces=4))
    it.sim.at(at + 100, brake.release)
    seen = it.sample(at + 4, at + 20, at + 104, at + 120)
    it.run(1000)
    assert seen == [10, 50, 50, 10]


def test_a_switch_that_is_closed_at_boot_is_in_the_first_frame(lamp):
    it = lamp(inputs=BRAKE, effects=BASE + [BRAKING[1] | {"fade_ms": 500}])
    it.sim.contact(13).press()
    it.boot()
    it.model.history = []
    it.run(100)
    assert it.model.history[0][1][0] == 50


def test_a_later_cue_does_not_end_a_held_brake_and_shows_after_it(lamp):
    later = {"effect": "solid", "level": 102, "after_ms": 300}
    it = lamp(inputs=BRAKE, effects=BRAKING + [later])
    it.sim.at(100, lambda: it.sim.contact(13).tap(500))
    seen = it.sample(200, 500, 700)
    it.run(800)
    assert seen == [50, 50, 20]


def test_an_effect_starts_from_its_beginning_and_fades_both_ways(lamp):
    ramp = {"effect": "keyframes", "frames": [[255, 1000]], "repeat": False, "when": "brake"}
    glow = {"effect": "solid", "zone": "b", "when": "brake", "fade_ms": 400, "fade_ease": "linear"}
    it = lamp(inputs=BRAKE, effects=BASE + [ramp | {"zone": "a"}, glow])
    for at in (700, 2700):
        it.sim.at(at, lambda: it.sim.contact(13).tap(600))
    ramps = it.sample(1215, 3215)
    glows = it.sample(915, 1200, 1515, 1800, look=lambda: it.model.light(8))
    it.run(3300)
    assert ramps == pytest.approx([25, 25], abs=1.1)
    assert glows == pytest.approx([30, 50, 30, 10], abs=3)


@pytest.mark.parametrize(
    "when, lit",
    [
        ("x", {(1, 0), (1, 2)}),
        (["x", "y"], {(1, 0), (0, 2), (1, 2)}),
        ({"x": 1, "y": 2}, {(1, 2)}),
        ([{"x": 0, "y": 0}, {"y": 2}], {(0, 0), (0, 2), (1, 2)}),
    ],
)
def test_each_form_of_when(lamp, when, lit):
    virtual = {"type": "virtual"}
    it = lamp(inputs={"x": virtual, "y": virtual}, effects=[{"effect": "solid", "when": when}])
    inputs, cases = it.boot().inputs, [(0, 0), (1, 0), (0, 2), (1, 2)]
    for i, case in enumerate(cases):
        for name, value in zip("xy", case):
            it.sim.at(100 * i + 100, lambda n=name, v=value: setattr(inputs[n], "value", v))
    seen = it.sample(110, 210, 310, 410)
    it.run(500)
    assert {case for case, light in zip(cases, seen) if light} == lit


def test_a_condition_counts_from_after_ms(lamp):
    it = lamp(inputs=BRAKE, effects=BASE + [BRAKING[1] | {"after_ms": 300}])
    it.sim.contact(13).press()
    seen = it.sample(250, 400)
    it.run(500)
    assert seen == [10, 50]


def test_the_fault_input_lights_a_status_lamp(lamp):
    it = lamp(effects=BASE + [{"effect": "solid", "zone": "a", "when": "fault"}])
    it.sim.at(300, lambda: it.model.open(12))
    it.sim.at(1500, it.model.repair)
    seen = it.sample(250, 600, 1400, 2000)
    it.run(2100)
    assert seen == [10, 50, 50, 10]


@pytest.mark.parametrize("hz, debounce_ms", [(10_000, 5), (80, 5), (400, 0)])
def test_a_chattering_pin_starves_nothing(lamp, hz, debounce_ms):
    inputs = {"brake": BRAKE["brake"] | {"debounce_ms": debounce_ms}}
    it = lamp(inputs=inputs, effects=BRAKING, watchdog_ms=500)
    it.sim.at(100, lambda: it.sim.contact(13).chatter(1500, hz))
    it.sim.at(800, it.model.brown_out)
    restored = it.sample(1010, look=lambda: it.model.light(8))
    it.run(1500)
    assert (restored, it.sim.watchdog_bites) == ([10], 0)
    assert it.board.player.frames >= 70


def test_a_dimmer_is_even_to_the_eye_and_glides(lamp):
    knob = {"knob": {"type": "knob", "pin": 26}}
    it = lamp(inputs=knob, dimmer="knob", effects=[{"effect": "solid"}], brightness=102)
    wiper = it.sim.knob(26)
    wiper.turn(0.5)
    it.sim.at(500, lambda: wiper.turn(1))
    it.sim.at(2000, lambda: wiper.turn(0))
    look = lambda: it.model.light(0)  # noqa: E731
    half, full, dark = (it.sample(ms, look=look) for ms in (40, 1900, 3500))
    rising = it.sample(*range(500, 1500, 20), look=look)
    it.run(3600)
    assert half + full + dark == pytest.approx([20 * 0.1842, 20, 0], abs=0.1)  # CIE: L* 50
    assert rising == sorted(rising) and max(b / a for a, b in zip(rising, rising[1:])) < 1.4
    assert it.board.panel.brightness == 102


@pytest.mark.parametrize("name", ["brightness", "dimmer"])
def test_nothing_overrides_the_heat_limit(lamp, name):
    it = lamp(effects=[{"effect": "solid"}], chips=[CHIP_7225], buses=CAN)

    async def insist():
        while True:
            setattr(it.board.panel, name, 255 if name == "brightness" else 32768)
            await asyncio.sleep_ms(50)

    it.boot().add_task(insist)
    it.sim.at(200, lambda: it.model.heat(155))
    seen = it.sample(*range(1200, 2000, 7), look=lambda: it.model.duty(0))
    it.run(2000)
    assert set(seen) == {round(4095 * 64 / 255)}


CAN = {"can": {"type": "uartcan", "id": 0, "tx": 0, "rx": 1}}
CHIP_7225 = {"chip": "MPQ7225", "address": 0, "r_iset": 12_000}


def test_the_default_breathe_gives_way_to_what_a_program_has_played(lamp):
    it = lamp(effects=None)
    it.boot().board.player.play(effects.Solid(51), "a")
    it.run(700)
    assert it.lights() == [10] * 8 + [0] * 8


@mcus
def test_ctrl_c_under_main_leaves_the_watchdog_fed(lamp, mcu):
    it = lamp(mcu=mcu, watchdog_ms=1000)
    it.sim.at(500, ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        asyncio.run(it.boot().main())
    it.sim.advance(ms=5000)
    assert (it.sim.watchdog_bites, it.lights()) == (0, [10] * 16)


def test_a_task_that_hangs_under_main_starves_the_watchdog(lamp):
    it = lamp(watchdog_ms=1000)

    async def program():
        task = asyncio.create_task(it.boot().main())
        await asyncio.sleep_ms(2000)
        assert it.sim.watchdog_bites == 0
        it.sim.advance(ms=1500)
        task.cancel()

    asyncio.run(program())
    assert it.sim.watchdog_bites == 1


@pytest.mark.parametrize("late", [False, True])
def test_a_task_that_crashes_brings_the_safe_level_and_switches_still_work(lamp, capsys, late):
    inputs = BRAKE | {"off": {"type": "virtual"}}
    off = {"effect": "solid", "level": 0, "when": "off"}
    it = lamp(inputs=inputs, effects=[off] + BRAKING, safe_level=102, watchdog_ms=500)
    controller = it.boot()

    async def reader():
        controller.inputs["off"].value = True
        await asyncio.sleep_ms(300)
        raise KeyError("in the task")

    if late:
        it.sim.at(50, lambda: controller.add_task(reader()))
    else:
        controller.add_task(reader())
    it.sim.at(800, lambda: it.sim.contact(13).tap(200))
    seen = it.sample(200, 500, 900, 1100)
    it.run(2000)
    assert (seen, it.sim.watchdog_bites) == ([0, 20, 50, 20], 0)
    assert isinstance(controller.crash, KeyError)
    assert "a task crashed" in capsys.readouterr().out
    with pytest.raises(ValueError, match="async function"):
        controller.add_task(5)


def test_the_tail_light(lamp):
    it = lamp("pico_tail_light")
    brake, _, left, _, hazard = (it.sim.contact(pin, "high") for pin in range(10, 15))
    it.sim.at(2200, left.press)
    it.sim.at(2500, hazard.press)
    it.sim.at(2600, it.sim.contact(11).press)
    it.sim.at(2700, lambda: brake.tap(1000))
    idle, after = it.sample(2150, look=it.lights), it.sample(3750, look=it.lights)
    frames = it.sample(*range(2748, 3700, 20), look=it.lights)
    it.run(3800)
    assert not any(idle[0][:48] + idle[0][112:144] + after[0][112:144])
    assert {round(ma, 1) for frame in frames for ma in frame[112:144]} == {49.6}
    lit = [(sum(ma > 0 for ma in f[:48]), sum(ma > 0 for ma in f[208:])) for f in frames]
    assert sum(left == right for left, right in lit) >= len(lit) - 2  # a sample may split a frame
    assert {(0, 0), (48, 48)} < set(lit) and max(map(sum, frames)) <= 6000 * 1.001


def test_the_desk_lamp(lamp):
    it = lamp("pico_desk_lamp")
    it.sim.knob(26).turn(1)
    for at in (1000, 2000, 3000):
        it.sim.at(at, it.sim.contact(11).tap)
    warm, neutral, cold, off = seen = [
        it.sample(ms, look=it.lights) for ms in range(900, 4000, 1000)
    ]
    it.run(4000)
    assert [len(each) for each in seen] == [1] * 4
    assert (warm[0][:2], cold[0][:2], sum(off[0])) == ([50, 0], [0, 50], 0)
    assert min(neutral[0]) > 15 and sum(neutral[0][:2]) == pytest.approx(50, rel=0.1)


def test_a_condition_that_ended_during_ctrl_c_is_not_played_on(lamp):
    it = lamp(inputs=BRAKE, effects=BRAKING)
    it.sim.contact(13).press()
    it.run(200)
    it.sim.contact(13).release()
    it.sim.advance(ms=50)
    it.run(400)
    assert it.lights() == [10] * 16


async def cancelled(board):
    task = asyncio.create_task(asyncio.sleep(1))
    task.cancel()
    await task


async def darkens(board):
    board.panel.brightness = 0
    board.chips[0].off()
    raise KeyError


async def crashes_frames(board):
    for _ in range(2):
        board.player.play(lambda zone, ms: 1 / 0, "b")
        await asyncio.sleep_ms(50)


@pytest.mark.parametrize("task", [cancelled, darkens, crashes_frames])
def test_however_a_task_fails_the_brake_still_lights(lamp, task):
    it = lamp(inputs=BRAKE, effects=BRAKING, safe_level=102)
    it.boot().add_task(lambda: task(it.board))
    it.sim.at(300, it.sim.contact(13).press)
    it.run(400)
    assert it.controller.crash and it.lights() == [50] * 8 + [20] * 8


def test_a_held_effect_that_raises_gives_way_to_the_safe_level(lamp):
    it = lamp(inputs=BRAKE, effects=BRAKING, safe_level=102)
    it.boot().board.description.cues[1].effect = lambda zone, ms: 1 / 0
    it.sim.at(100, it.sim.contact(13).press)
    it.run(400)
    assert it.lights() == [20] * 16


@mcus
def test_two_switches_that_close_together_start_their_effects_in_step(lamp, mcu):
    inputs = BRAKE | {"other": {"type": "switch", "pin": 14}}
    ramp = {"effect": "keyframes", "frames": [[255, 500], [0, 0]]}
    both = [ramp | {"zone": "a", "when": "brake"}, ramp | {"zone": "b", "when": "other"}]
    it = lamp(mcu=mcu, inputs=inputs, effects=both)
    it.sim.at(100, it.sim.contact(13).press)
    it.sim.at(100, lambda: it.sim.contact(14).press(bounces=4))
    it.run(415)
    assert it.model.light(0) == it.model.light(8) > 0


def test_stopping_the_player_spares_a_held_brake_only_while_the_controller_runs(lamp):
    it = lamp(inputs=BRAKE, effects=BRAKING)
    it.sim.contact(13).press()
    it.sim.at(200, lambda: (it.board.player.stop(), it.board.player.fade(0, 0)))
    seen = it.sample(100, 300)
    it.run(400)
    assert seen == [50, 50]
    it.board.player.stop()
    assert not it.board.player.playing()
