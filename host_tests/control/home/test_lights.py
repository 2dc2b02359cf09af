"""Lights, judged by the chip model's currents: 50 mA at level 255, on a linear curve."""

import json
from pathlib import Path

import pytest
from home_rig import LIGHTS, WALL, ZONES, play, trace, wait
from lamp_rig import BOARD
from pytest import approx

from mpsled import Board

DESK = {"zone": "a", "fade_ms": 200}
TIED = DESK | {"power": "power", "level": "wheel"}


def ma(level):
    return approx(50 * level / 255, abs=0.02)


def rises(seen):
    return seen == sorted(seen)


def falls(seen):
    return seen == sorted(seen, reverse=True)


def test_set_changes_only_what_it_is_given_and_off_is_dark(lamp):
    made = lamp(zones=ZONES, lights=LIGHTS)  # over a plain effect at level 51

    async def scenario():
        light = made.controller.lights["rgb"]
        assert set(await trace(made, 50, 2)) == {0}
        light.set(level=128, color="red")
        assert set(await trace(made, 50, 2)) == {0}
        for change, lit in ({"on": True}, 2), ({"color": [0, 0, 255]}, 4), ({"on": False}, None):
            light.set(**change)
            await wait(50)
            wanted = [50 * (128 / 255) ** 2.2 * (channel == lit) for channel in (2, 3, 4)]
            assert made.lights()[2:5] == approx(wanted, abs=0.02)
        light.set(on=True)
        assert (light.on, light.level, light.color, light.effect) == (True, 128, (0, 0, 255), None)

    play(made, scenario)


@pytest.mark.parametrize(
    "name, bad, cause",
    [
        ("rgb", {"level": 256}, "level"),
        ("rgb", {"on": "yes"}, "on must"),
        ("rgb", {"color": "mauve"}, "color"),
        ("rgb", {"color": (1, 2, 3, 4)}, "no white"),
        ("rgb", {"effect": "disco", "color": "blue"}, "effect must"),
        ("rgb", {"effect": ["blink"]}, "effect must"),
        ("rgb", {"fade_ms": -1}, "fade_ms"),
        ("wc", {"color": "red", "effect": "blink"}, "only whites"),
        ("wc", {"effect": "rainbow"}, "effect must"),
        ("plain", {"color": "red"}, "no colours"),
    ],
)
def test_a_mistake_changes_nothing(lamp, name, bad, cause):
    light = lamp(zones=ZONES, lights=LIGHTS).boot().lights[name]
    with pytest.raises(ValueError, match=cause):
        light.set(**{"on": True, "level": 9} | bad)
    assert (light.on, light.level, light.color, light.effect) == (False, 255, None, None)


@pytest.mark.parametrize("frames_apart", [0, 1, 2, 5])
def test_changes_that_interrupt_each_other_move_one_way_without_a_jump(lamp, frames_apart):
    made = lamp(lights={"desk": DESK | {"on": True}}, effects=[{"effect": "solid", "level": 1}])

    async def scenario():
        light = made.controller.lights["desk"]
        await wait(300)
        seen = [50]
        for level in (220, 190, 160, 130, 100, 70):
            light.set(level=level)
            seen += await trace(made, 20 * frames_apart)
        assert seen[-1] < 47 or not frames_apart  # it does not wait for them to end
        seen += await trace(made, 300)
        assert falls(seen) and seen[-1] == ma(70)
        assert max(a - b for a, b in zip(seen, seen[1:])) < 7.2  # twice an even fade's step

    play(made, scenario)


def test_setting_the_same_again_lets_a_fade_go_on_and_another_fade_ms_replaces_it(lamp):
    made = lamp(lights={"desk": DESK})

    async def scenario():
        light = made.controller.lights["desk"]
        for _ in range(52):
            light.set(on=True, fade_ms=1000)
            await wait(10)
        assert made.lights()[0] == approx(25, abs=3)
        light.set(on=True, fade_ms=0)
        await wait(30)
        assert made.lights()[0] == 50

    play(made, scenario)


@pytest.mark.parametrize("effect", [None, "blink", "breathe", "chase"])
def test_dimming_keeps_the_colour(lamp, effect):
    made = lamp(zones=ZONES, lights=LIGHTS)

    async def scenario():
        light = made.controller.lights["rgb"]
        for level in (255, 160, 70):
            light.set(on=True, level=level, color="#ff8000", effect=effect)
            await wait(30)
            seen = []
            for _ in range(60):
                await wait(50)
                seen.append(made.lights()[2:5])
            red, green, blue = max(seen)
            assert red == approx(50 * (level / 255) ** 2.2, rel=0.02)
            assert (green / red, blue) == (approx(0.22, abs=0.01), 0)

    play(made, scenario)


def test_every_effect_on_offer_plays_and_none_ends_it(lamp):
    zones = {"grid": {"channels": "0-11", "order": "RGB", "width": 2}}
    made = lamp(zones=zones, lights={"grid": {"zone": "grid", "fade_ms": 0}}, effects=[])

    async def scenario():
        light = made.controller.lights["grid"]
        assert len(light.effects) == 10
        for effect in (*light.effects, None):
            light.set(on=True, effect=effect)
            await wait(30)
            seen = set()
            for _ in range(12):
                await wait(110)
                seen.add(tuple(made.lights()))
            assert (len(seen) > 1) == bool(effect), effect

    play(made, scenario)


def test_an_effect_keeps_its_pace_through_a_change_of_level(lamp):
    made = lamp(lights={"desk": {"zone": "a", "fade_ms": 0, "on": True, "effect": "blink"}})

    async def scenario():
        await wait(400)
        made.controller.lights["desk"].set(level=51)
        assert (await trace(made, 50))[-1] == ma(51)
        assert (await trace(made, 150))[-1] == 0  # dark from 500 ms on

    play(made, scenario)


def test_an_effect_plays_on_while_the_light_fades_out(lamp):
    made = lamp(lights={"desk": {"zone": "a", "fade_ms": 0, "on": True, "effect": "blink"}})

    async def scenario():
        await wait(100)
        made.controller.lights["desk"].set(on=False, fade_ms=2000)
        seen = await trace(made, 2100)
        assert seen[20] > 45 and seen[60] == 0 and 10 < seen[100] < 30 and seen[-1] == 0

    play(made, scenario)


def test_the_wall_and_a_program_change_the_same_values(lamp):
    made = lamp(inputs=WALL, lights={"desk": TIED})

    async def scenario():
        light, inputs = made.controller.lights["desk"], made.controller.inputs
        made.sim.contact(11).tap()
        seen = await trace(made, 300)
        assert rises(seen) and seen[-1] == ma(100) and light.on
        light.set(level=200)
        await wait(300)
        made.sim.encoder(12, 13).turn(-20, 200)
        seen = await trace(made, 700)
        assert falls(seen) and seen[0] == ma(200) and seen[-1] == ma(150)
        assert seen[12] < 36  # it follows the hand, and does not wait for it to rest
        light.set(on=False)
        assert (inputs["power"].value, inputs["wheel"].value) == (0, 150)
        inputs["wheel"].value = 51
        made.sim.contact(11).tap()
        await wait(400)
        assert (light.on, light.level, made.lights()[0]) == (True, 51, ma(51))

    play(made, scenario)


def test_the_wheel_takes_over_from_a_long_fade(lamp):
    made = lamp(inputs=WALL, lights={"desk": TIED})

    async def scenario():
        made.controller.lights["desk"].set(on=True, fade_ms=600_000)
        await wait(100)
        made.sim.encoder(12, 13).turn(4)
        seen = await trace(made, 500)
        assert rises(seen) and seen[-1] == ma(110)

    play(made, scenario)


def test_a_switch_counts_when_it_moves(lamp):
    inputs = {"wall": {"type": "switch", "pin": 11}}
    made = lamp(inputs=inputs, lights={"desk": DESK | {"power": "wall"}})
    switch = made.sim.contact(11)
    switch.press()

    async def scenario():
        light = made.controller.lights["desk"]
        steps = (lambda: None, lambda: light.set(on=False), switch.release, switch.press)
        for step, wanted in zip(steps, (50, 0, 0, 50)):
            step()
            await wait(400)
            assert made.lights()[0] == wanted

    play(made, scenario)


def test_it_lies_under_conditions_the_dimmer_and_the_budget(lamp):
    made = lamp(
        inputs={"alarm": {"type": "virtual"}, "all": {"type": "virtual", "start": 255}},
        dimmer="all",
        budget_ma=200,
        lights={"desk": DESK | {"on": True}},
        effects=[{"effect": "solid", "zone": "a", "level": 51, "when": "alarm"}],
    )

    async def scenario():
        inputs = made.controller.inputs
        await wait(300)
        assert sum(made.lights()) == approx(200, rel=0.02)
        inputs["alarm"].value = 1
        await wait(50)
        made.controller.lights["desk"].set(level=102)
        assert await trace(made, 300) == [ma(51)] * 30
        inputs["alarm"].value = 0
        made.board.player.stop()
        assert (await trace(made, 50))[-1] == ma(102)
        inputs["all"].value = 0
        assert (await trace(made, 900))[-1] == 0

    play(made, scenario)


def test_after_a_crash_only_a_wired_light_stays_above_the_safe_level(lamp):
    lights = {"wired": TIED, "free": {"zone": "b", "fade_ms": 0}}
    made = lamp(inputs=WALL, lights=lights, safe_level=51)

    async def crash():
        raise RuntimeError

    async def scenario():
        made.controller.add_task(crash)
        await wait(100)
        assert (made.lights()[0], made.lights()[8]) == (0, ma(51))
        made.controller.lights["free"].set(on=True)
        made.sim.contact(11).tap()
        await wait(300)
        assert (made.lights()[0], made.lights()[8]) == (ma(100), 50)

    play(made, scenario)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(
    "look",
    [
        {"on": True, "level": 90, "color": "3000K", "effect": None},
        {"on": True, "level": 255, "color": (9, 80, 0, 200, 7), "effect": None},
        {"on": False, "level": 1, "color": (0, 255), "effect": "breathe"},
    ],
)
def test_it_comes_back_after_a_power_cut_with_no_flash(lamp, look, tied):
    light = {"zone": "rgbwc", "color": "white", "remember": True}
    light |= {"power": "power", "level": "wheel"} if tied else {"on": True, "effect": "blink"}
    keys = dict(zones=ZONES, lights={"ü/1": light}, inputs=WALL if tied else {})
    first = lamp(**keys)
    first.boot().lights["ü/1"].set(**look)
    first.run(3500)
    before = first.lights()[11:]
    second = lamp(**keys)
    seen = second.sample(*range(1, 600, 3), look=lambda: second.lights()[11:])
    second.run(600)
    assert {key: getattr(second.controller.lights["ü/1"], key) for key in look} == look
    assert seen[-1] == before and any(before) == look["on"]
    assert all(rises(list(channel)) for channel in zip(*seen))


def test_what_no_longer_fits_the_zone_is_passed_over(lamp):
    first = lamp(zones=ZONES, lights={"l": {"zone": "rgb", "remember": True}})
    first.boot().lights["l"].set(on=True, level=7, color="red", effect="rainbow")
    first.run(3500)
    light = lamp(zones=ZONES, lights={"l": {"zone": "wc", "remember": True}}).boot().lights["l"]
    assert (light.on, light.level, light.color, light.effect) == (True, 7, None, None)


def test_a_state_file_of_the_first_release_opens(lamp):
    Path("remembered.json").write_text('{"values": {"power": 1}, "crc": 2750381454}')
    inputs = WALL | {"power": WALL["power"] | {"remember": True}}
    made = lamp(inputs=inputs, lights={"desk": TIED | {"remember": True}})
    made.run(300)
    assert made.lights()[0] == ma(100)


def test_dragging_a_slider_is_saved_once(lamp):
    made = lamp(lights={"desk": DESK | {"remember": True}}, fps=5)

    async def scenario():
        for level in range(100):
            made.controller.lights["desk"].set(level=level)
            await wait(100)
        assert not Path("remembered.json").exists()
        await wait(3500)
        assert json.loads(Path("remembered.json").read_text())["values"]["lights/desk/level"] == 99

    play(made, scenario)


def test_channels_beside_a_light_stay_dark_in_a_file_without_effects(lamp):
    made = lamp(lights={"desk": DESK}, effects=None)
    made.run(1500)
    assert not any(made.lights())


@pytest.mark.parametrize(
    "keys, cause",
    [
        ({"lights": []}, "lights: must be an object"),
        ({"lights": {"x": {"zone": "c"}}}, "lights.x.zone"),
        ({"lights": {"x": {"zone": "a"}, "y": {}}}, "y.zone: shares channels with the light 'x'"),
        ({"lights": {"x": {"colour": "red"}}}, "color"),
        ({"lights": {"x": {"color": "red"}}}, "lights.x.color: .* no colours"),
        ({"lights": {"x": {"effect": "rainbow"}}}, "lights.x.effect"),
        ({"lights": {"x": {"power": "powr"}}}, "lights.x.power: .*power"),
        ({"lights": {"x": {"power": "fault"}}}, "lights.x.power: cannot be 'fault'"),
        ({"lights": {"x": {"power": "wheel"}}}, "cannot also be on and off"),
        ({"lights": {"x": {"power": "power", "on": True}}}, "lights.x.on: .*start"),
        ({"lights": {"x": {"level": "power"}}}, "'power' is a button"),
        ({"home_assistant": {}}, "broker: is missing"),
        ({"home_assistant": {"broker": "homeassistant.local"}}, "IPv4 address"),
        ({"home_assistant": {"broker": "192.168.1.010"}}, "IPv4 address"),
        ({"home_assistant": {"broker": "mqtt://me:hunter2@192.0.2.1"}}, "IPv4 address"),
        ({"home_assistant": {"broker": "192.0.2.1", "port": 0}}, "port"),
        ({"home_assistant": {"broker": "192.0.2.1", "password": "hunter2"}}, "--mqtt-user"),
    ],
)
def test_a_fault_in_the_file_is_named(sim, keys, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        Board(BOARD | {"inputs": WALL} | keys)
    assert "hunter" not in str(caught.value)


def test_a_timer_follows_what_was_remembered_and_not_the_start(lamp):
    inputs = {
        "power": {"type": "button", "pin": 11, "start": 1, "remember": True},
        "linger": {"type": "timer", "when": "power", "off_ms": 1000},
    }
    keys = dict(inputs=inputs, effects=[{"effect": "solid", "when": "linger"}])
    first = lamp(**keys)
    first.sim.at(200, first.sim.contact(11).tap)
    lit = first.sample(100)
    first.run(3600)
    second = lamp(**keys)
    seen = second.sample(100, 900)
    second.run(1000)
    assert (lit, seen) == ([50], [0, 0])


def test_a_light_that_never_rests_does_not_keep_another_from_being_remembered(lamp):
    keys = dict(fps=2, lights={name: {"zone": name, "remember": True} for name in "ab"})
    first = lamp(**keys)
    lights = first.boot().lights
    lights["a"].set(on=True)
    for second in range(64):
        first.sim.at(1000 * second + 500, lambda level=second: lights["b"].set(level=level))
    first.run(63_000)
    assert lamp(**keys).boot().lights["a"].on


def test_switching_a_light_on_again_restarts_the_timeout_of_its_input(lamp):
    inputs = {"power": {"type": "button", "pin": 11, "timeout_ms": 1000}}
    made = lamp(inputs=inputs, lights={"desk": {"zone": "a", "power": "power", "fade_ms": 0}})
    desk = made.boot().lights["desk"]
    for ms in (100, 900):
        made.sim.at(ms, lambda: desk.set(on=True))
    seen = made.sample(1800, 2000)
    made.run(2100)
    assert seen == [50, 0]
