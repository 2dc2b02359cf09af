"""What Home Assistant is told, and what its commands do. The broker is simulated."""

import re
from pathlib import Path

import pytest
from home_rig import LIGHTS, WALL, at_home, play, wait
from pytest import approx

from mpsled_dev.home import outages
from mpsled_dev.home.sim_broker import publication

ON = {"state": "ON"}


def test_each_light_has_just_the_modes_of_its_zone(lamp):
    made, broker = at_home(lamp)
    made.run(1000)
    found = broker.entities()
    assert {name: found[name]["supported_color_modes"] for name in LIGHTS} == {
        "plain": ["brightness"],
        "wc": ["color_temp"],
        "rgb": ["rgb"],
        "rgbw": ["rgbw"],
        "rgbwc": ["rgbww", "color_temp"],
    }
    assert [name for name in LIGHTS if "rainbow" not in found[name]["effect_list"]] == [
        "plain",
        "wc",
    ]
    assert (found["wc"]["min_kelvin"], found["wc"]["max_kelvin"]) == (2700, 6500)
    for name in LIGHTS:
        assert broker.state(name)["color_mode"] in found[name]["supported_color_modes"]
    assert broker.log[-1][2] == b"online"  # only after every state


@pytest.mark.parametrize(
    "name, command, lit, reported",
    [
        ("plain", {"brightness": 51}, {0: 10, 1: 10}, {}),
        ("rgb", {"color": {"r": 0, "g": 255, "b": 0}}, {3: 50}, {"color_mode": "rgb"}),
        ("rgbw", {"color": {"r": 51, "g": 0, "b": 0, "w": 255}}, {7: 10, 10: 50}, {}),
        ("rgbwc", {"color": {"r": 0, "g": 0, "b": 0, "c": 51, "w": 255}}, {14: 50, 15: 10}, {}),
        ("rgbwc", {"color_temp": 2700}, {14: 50}, {"color_mode": "color_temp"}),
        ("wc", {"color_temp": 9000}, {6: 50}, {"color_temp": 6500}),
        ("plain", {"effect": "blink"}, {0: 50, 1: 50}, {}),
    ],
)
def test_a_command_lights_the_leds_and_is_reported_back(lamp, name, command, lit, reported):
    made, broker = at_home(lamp)

    async def scenario():
        await wait(1000)
        for state in (ON | command, {"state": "OFF"}, ON):
            await broker.command(name, state)
            wanted = [lit.get(at, 0) * (state["state"] == "ON") for at in range(16)]
            assert made.lights() == approx(wanted, abs=0.02)
        assert broker.state(name).items() >= (ON | command | reported).items()

    play(made, scenario)


@pytest.mark.parametrize(
    "name, color, key, reported",
    [
        ("wc", (0, 9), "color_temp", approx(6500, rel=0.02)),
        ("wc", "white", "color_temp", 3815),  # halfway in mireds
        ("rgb", "6500K", "color", approx(dict.fromkeys("rgb", 255), abs=8)),
        ("rgbwc", (1, 2), "color", {"r": 0, "g": 0, "b": 0, "w": 1, "c": 2}),
        ("rgbw", "red", "color", {"r": 255, "g": 0, "b": 0, "w": 0}),
    ],
)
def test_a_programs_colour_is_reported_in_a_mode_that_the_light_has(
    lamp, name, color, key, reported
):
    made, broker = at_home(lamp)
    made.boot().lights[name].set(color=color)
    made.run(1000)
    assert broker.state(name)[key] == reported


def test_a_transition_takes_its_time(lamp):
    made, broker = at_home(lamp)

    async def scenario():
        await wait(1000)
        await broker.command("plain", ON | {"transition": 2.0})
        await wait(750)
        assert made.lights()[0] == approx(25, abs=3)

    play(made, scenario)


def test_inputs_are_controls_or_sensors_and_are_reported_within_half_a_second(lamp, capsys):
    inputs = WALL | {
        "mode": {"type": "button", "pin": 14, "steps": 4},
        "count": {"type": "virtual"},
        "door": {"type": "switch", "pin": 15},
        "sun": {"type": "knob", "pin": 26},
        "busy": {"type": "timer", "when": "door", "off_ms": 1000},
    }
    lights = {"desk": {"zone": "plain", "power": "power", "level": "wheel", "fade_ms": 0}}
    made, broker = at_home(lamp, inputs=inputs, lights=lights)

    async def scenario():
        await wait(1000)
        found = broker.entities()
        platforms = "switch number number number binary_sensor sensor binary_sensor"
        assert [found[name]["platform"] for name in inputs] == platforms.split()
        assert (found["mode"]["max"], found["wheel"]["max"]) == (3, 255)
        made.sim.contact(11).tap()
        made.sim.contact(15).press()
        made.sim.knob(26).turn(1)
        made.sim.encoder(12, 13).turn(8)
        await wait(500)
        assert [broker.state(name) for name in inputs] == "ON 120 0 0 ON 255 ON".split()
        assert broker.state("desk").items() >= {"state": "ON", "brightness": 120}.items()
        for name, payload in ("wheel", b"51"), ("mode", b"3"), ("count", b"-7"):
            await broker.command(name, payload)
        for name, payload in ("wheel", b"256"), ("mode", b"x"), ("power", b"2"), ("count", b"1.5"):
            await broker.command(name, payload)
        broker.publish(found["door"]["state_topic"] + "/set", b"OFF")
        await wait(300)
        assert [broker.state(name) for name in inputs] == "ON 51 3 -7 ON 255 ON".split()
        assert made.lights()[0] == approx(10, abs=0.02)

    play(made, scenario)
    assert capsys.readouterr().out.count("dropped") == 5


BAD = [
    b"",
    b"ON",
    b"7",
    b'{"state":"ON"',
    b'{"state":"\xff"}',
    b'{"state":"on\\n"}',
    b'{"state":"ON","brightness":256}',
    b'{"state":"ON","brightness":1,500}',
    b'{"state":"ON","brightness":true}',
    b'{"state":"ON","transition":-1}',
    b'{"state":"ON","transition":NaN}',
    b'{"state":"ON","color":{"r":1,"g":2}}',
    b'{"state":"ON","color":{"r":1,"g":2,"b":300}}',
    b'{"state":"ON","color":{"r":1,"g":2,"b":3,"w":4}}',
    b'{"state":"ON","color":"red"}',
    b'{"state":"ON","color_temp":370}',
    b'{"state":"ON","effect":"disco"}',
    b'{"state":"ON","flash":2}',
    b"[" * 300,
    b'{"state":"ON"}' + b" " * 70_000,
]


def test_a_bad_command_is_dropped_with_one_line(lamp, capsys):
    made, broker = at_home(lamp, fps=10)

    async def scenario():
        await wait(1000)
        before = broker.state("rgb")
        for payload in BAD:
            capsys.readouterr()
            await broker.command("rgb", payload)
            (line,) = capsys.readouterr().out.splitlines()
            assert "dropped a command for light/light_rgb: " in line and len(line) < 200
            assert broker.state("rgb") == before and not any(made.lights())
        await broker.command("rgb", ON)
        assert made.lights()[2] == 50 and broker.connections == 1

    play(made, scenario)


def test_a_retained_command_is_obeyed_when_it_is_sent_but_not_at_boot(lamp):
    made, broker = at_home(lamp)

    async def scenario():
        await wait(1000)
        broker.publish(broker.entities()["plain"]["command_topic"], b'{"state":"ON"}', True)
        await wait(100)
        assert made.lights()[0] == 50

    play(made, scenario)
    made, again = at_home(lamp)
    again.retained = broker.retained
    seen = made.sample(*range(10, 1000, 10))
    made.run(1000)
    assert again.connections == 1 and set(seen) == {0}


def test_odd_names_stay_text_and_distinct(lamp):
    names = ["Küche 1", "Küche/1", 'a"+#\\\n', "", "x" * 200]
    lights = dict(zip(names, LIGHTS.values()))
    inputs = {"problem": {"type": "switch", "pin": 11}}
    made, broker = at_home(lamp, name='Zoë\'s "lamp"', lights=lights, inputs=inputs)

    async def scenario():
        await wait(1000)
        found = broker.entities()
        assert set(found) == {*(name[:100] for name in names), "problem", "Problem"}
        assert len({config["unique_id"] for config in found.values()}) == 7
        assert found[""]["device"]["name"] == 'Zoë\'s "lamp"'
        assert all(re.fullmatch(r"[\w/-]+", topic, re.ASCII) for topic in broker.retained)
        await broker.command("Küche/1", ON)
        assert made.lights()[:5] == [0, 0, 50, 50, 50]

    play(made, scenario)


def test_what_the_board_file_has_lost_is_removed_but_no_other_lamps(lamp):
    made, first = at_home(lamp, inputs=WALL)
    made.run(1000)
    made, other = at_home(lamp, inputs=WALL)
    made.sim.unique_id = b"another"
    made.run(1000)
    assert not set(first.retained) & set(other.retained) and first.client_id != other.client_id
    keys = dict(lights={"new": {"zone": "rgb"}}, inputs={"power": {"type": "switch", "pin": 11}})
    made, fresh = at_home(lamp, **keys)
    made.run(1000)
    made, broker = at_home(lamp, **keys)
    broker.retained = first.retained | other.retained
    made.run(2000)
    assert broker.retained == fresh.retained | other.retained


def test_all_is_said_again_when_home_assistant_starts_and_nothing_while_idle(lamp):
    made, broker = at_home(lamp, fps=1)

    async def scenario():
        await wait(1000)
        told, broker.retained, broker.log, broker.pings = broker.retained, {}, [], 0
        await wait(31_000)
        assert (broker.log, broker.pings, broker.connections) == ([], 3, 1)
        broker.publish("homeassistant/status", b"online")
        await wait(1000)
        assert broker.retained == told
        broker.publish(broker.entities()["rgb"]["availability_topic"], b"offline", True)
        await wait(300)
        assert broker.available()

    play(made, scenario)
    assert not broker.available()  # after Ctrl-C


def test_the_problem_sensor_names_each_fault_while_it_lasts(lamp):
    chips = [
        {"chip": "MPQ3326B", "address": "0x30", "r_iset": 24_000},
        {"chip": "MPQ7225", "address": 1, "r_iset": 12_100, "bus": "can"},
    ]
    chips[0]["bus"] = "i2c"
    buses = {
        "i2c": {"type": "i2c", "sda": 4, "scl": 5},
        "can": {"type": "uartcan", "id": 0, "tx": 0, "rx": 1},
    }
    made, broker = at_home(lamp, buses=buses, chips=chips, lights={"all": {"on": True}}, fps=10)
    first, second = made.models
    one, two = (f"MPQ3326B@0x30: open on channel {at} (pin LED{at + 1})" for at in (1, 2))

    async def scenario():
        await wait(1000)
        for step, faults in (
            (lambda: first.open(1), [one]),
            (lambda: first.open(2), [one, two]),
            (lambda: first.repair(1), [two]),
            (first.repair, []),
            (first.unplug, ["MPQ3326B@0x30: offline"]),
            (first.plug, []),
            (lambda: second.heat(175), ["MPQ7225@1: overtemp", "MPQ7225@1: temp_warning"]),
            (lambda: second.heat(25), []),
            (lambda: second.short(9), ["MPQ7225@1: short on channel 9 (pin LED10)"]),
        ):
            step()
            await wait(1000)
            assert broker.state("Problem", "json_attributes_topic") == {"faults": faults}
            assert broker.state("Problem") == ("ON" if faults else "OFF")

    play(made, scenario)


@pytest.mark.parametrize(
    "file, login, works",
    [
        ("zoë\nhunter 2\n", ("zoë", "hunter 2"), True),
        ("\ufeffme\r\nhunter2\r\n", ("me", "hunter2"), True),
        ("me\n\n", ("me",), True),
        ("\n\n", (), True),
        ("me\nhunter3\n", ("me", "hunter2"), False),
    ],
)
def test_the_login_comes_from_its_file_and_is_never_printed(lamp, capsys, file, login, works):
    made, broker = at_home(lamp, login, fps=1)
    Path("mqtt.txt").write_bytes(file.encode())
    made.run(5000)
    said = capsys.readouterr().out
    assert broker.connections == works and "hunter" not in said
    assert said.count("refuses the user or password") == (not works)


FAILURES = outages.FAILURES | {"no Wi-Fi": lambda broker: broker.sim.network.lose()}


@pytest.mark.parametrize("failure", FAILURES)
def test_a_failing_broker_holds_nothing_up_and_all_comes_right(lamp, capsys, failure):
    lights = {"light": {"zone": "rgb"}, "desk": {"zone": "plain", "fade_ms": 0, "on": True}}
    made, broker = at_home(lamp, lights=lights, fps=5, monitor={"period_ms": 5000})

    async def scenario():
        await wait(1000)
        FAILURES[failure](broker)
        for level in range(1, 101):  # more reports than lwIP has segments for
            made.controller.lights["desk"].set(level=level)
            began = made.sim.now_us
            await wait(200)
            assert made.sim.now_us - began < 205_000
        broker.start()
        broker.mute, made.sim.network.in_range = False, True
        for _ in range(40):
            await wait(500)
            if broker.available() and broker.state("desk")["brightness"] == 100:
                break
        await broker.command("desk", {"brightness": 51})
        await wait(200)
        assert broker.available() and made.lights()[0] == approx(10, abs=0.02)

    play(made, scenario)
    assert not made.sim.watchdog_bites and not made.controller.crash
    assert len(capsys.readouterr().out.splitlines()) < (35 if failure == "flood" else 9)
    assert len(made.sim.network.streams) == 0


@pytest.mark.parametrize("size", [1, 7, 383, 384, 385])
def test_packets_may_come_in_any_pieces(lamp, size):
    made, broker = at_home(lamp, fps=10)

    async def scenario():
        await wait(1000)
        topic = broker.entities()["plain"]["command_topic"]
        data = publication(topic, bytes(800 if size > 1 else 0))
        data += publication(topic, b'{"brightness":9}')
        for at in range(0, len(data), size):
            broker.end.send(data[at : at + size])
            await wait(41)
        await wait(100)
        assert made.controller.lights["plain"].level == 9 and broker.connections == 1

    play(made, scenario)
