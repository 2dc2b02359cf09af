"""`mpsled sim --input` and `--csv`, and the keys."""

import csv
import re

import pytest
from sim_command import Terminal, run_fixture, write_board  # noqa: F401

INPUTS = {
    "brake": {"type": "switch", "pin": 10, "active": "high"},
    "knob": {"type": "knob", "pin": 26},
    "mode": {"type": "button", "pin": 11, "steps": 4, "remember": True},
    "scene": {"type": "virtual"},
}
WHEN = ["brake", {"mode": 1}, {"mode": 3}, {"scene": -7}]  # each lights the channel of its index


@pytest.fixture
def board(tmp_path):
    zones = {f"z{at}": {"channels": [at]} for at in range(len(WHEN))}
    cues = [{"effect": "solid", "zone": zone, "when": when} for zone, when in zip(zones, WHEN)]
    return str(write_board(tmp_path, inputs=INPUTS, dimmer="knob", zones=zones, effects=cues))


@pytest.fixture
def light(run, board):
    """The CSV of a run with these settings, as the channels' mA by ms."""

    def light(*settings, seconds=1):
        options = [f"--input={one}" for one in settings]
        run(board, "--seconds", str(seconds), "--no-faults", "--csv", "a.csv", *options)
        with open("a.csv", newline="") as file:
            header, *rows = csv.reader(file)
        assert header == ["ms"] + [f"ch{channel}" for channel in range(16)]
        return {int(ms): [float(ma) for ma in row] for ms, *row in rows}

    return light


def test_the_csv_has_a_row_every_20_ms_and_shows_a_switch_at_work(light):
    rows = light("brake=0@0.7", "brake=1@0.5")
    assert list(rows) == list(range(20, 1001, 20))
    assert [ms for ms, row in rows.items() if any(row)] == list(range(520, 701, 20))
    assert rows[600] == [50] + [0] * 15


@pytest.mark.parametrize("setting, channel, by_ms", [("brake=1", 0, 40), ("scene=-7@0", 3, 40)])
def test_a_value_without_a_time_is_there_from_the_start(light, setting, channel, by_ms):
    assert light(setting, seconds=0.1)[by_ms][channel] == 50


def test_a_button_is_pressed_round_to_its_value(light):
    rows = light("mode=3", "mode=1@0.3", "mode=1@0.5", "mode=3@0.6", "mode=0@0.601")
    assert [rows[ms][1:3] for ms in (200, 400, 580, 800)] == [[0, 50], [50, 0], [50, 0], [0, 0]]


@pytest.mark.parametrize("value", [0, 1, 17, 128, 250, 254])
def test_a_knob_reaches_the_value_asked_for(run, board, value):
    out = run(board, "--seconds", "1", "--input", f"knob={value}@0.1").out
    assert int(re.search(r"inputs .*knob (\d+)", out)[1]) == pytest.approx(value, abs=value > 253)


@pytest.mark.parametrize(
    "setting, cause",
    [
        ("brak=1@1", "did you mean brake?"),
        ("fault=1@1", "it has brake, knob, mode, scene"),
        ("brake=2@1", "0 to 1, not 2"),
        ("mode=4@1", "0 to 3, not 4"),
        ("knob=-1@1", "0 to 255, not -1"),
        ("scene=9999999999", "not 9999999999"),
        ("brake=1@500", "the run ends at 10"),
    ]
    + [(text, "NAME=VALUE@SECONDS") for text in ("brake", "brake=on", "brake=1@-1", "brake=1@nan")],
)
def test_a_wrong_setting_is_refused_before_anything_runs(run, board, tmp_path, setting, cause):
    out, err = run(board, "--csv", "a.csv", "--input", setting, status=1 + ("NAME" in cause))
    assert cause in err and not out and not (tmp_path / "a.csv").exists()


def test_a_script_gets_the_pins_and_leaves_no_memory_behind(run, board, tmp_path):
    script = (
        "from mpsled import Board, Controller\n"
        "controller = Controller(Board('b.json'))\ncontroller.run()\n"
        "print('mode is', controller.inputs['mode'].value)"
    )
    assert "mode is 2" in run(board, "--seconds", "4", "--input", "mode=2@0.1", script=script).out
    assert sorted(path.name for path in tmp_path.iterdir()) == ["b.json", "mine.py"]
    assert "only the script can" in run(board, "--input", "scene=1", script=script, status=1).err


def test_the_demo_shows_an_input_at_work(run):
    assert re.search(r"inputs +hazard 1", run("--seconds", "1.9").out)
    assert re.search(r"inputs +hazard 0", run("--seconds", "1.9", "--input", "mode=1").out)


def test_keys_work_each_kind_of_input_and_the_terminal_is_put_back(board):
    termios = pytest.importorskip("termios")
    with Terminal(board, "--no-faults") as terminal:
        before = termios.tcgetattr(terminal.theirs)
        terminal.until("[1] brake 0   [2] [-+] knob 255   [3] mode 0   [4] scene 0   [q] quit")
        for keys, shown in [
            ("1", "brake 1"),
            ("33", "mode 2"),
            ("-\x1b[D", "knob 225"),
            ("4++", "[4] [-+] scene 3"),
            ("q", "watchdog"),
        ]:
            terminal.type(keys)
            terminal.until(shown)
        assert terminal.process.wait() == 0 and termios.tcgetattr(terminal.theirs) == before


@pytest.fixture
def bedside(tmp_path):
    inputs = {
        "level": {"type": "ramp", "pin": 11, "start": 200},
        "night": {"type": "button", "pin": 11, "gesture": "double", "steps": 3},
        "power": {"type": "button", "pin": 11, "gesture": "click", "timeout_ms": 1000, "start": 1},
        "scene": {"type": "button", "pin": 14, "gesture": "hold", "steps": 3},
        "wheel": {"type": "encoder", "pins": [12, 13], "step": 10, "start": 100, "edges": 2},
        "high": {"type": "threshold", "input": "wheel", "on": 130, "off": 50},
    }
    return str(write_board(tmp_path, inputs=inputs, dimmer="level"))


@pytest.mark.parametrize(
    "settings, values",
    [
        ("level=150", "level 150, night 0"),
        ("level=230 level=220@1.5", "level 220"),
        ("night=2 level=190", "level 190, night 2, power 0"),
        ("power=1@2.2", "night 0, power 1"),
        ("scene=2", "scene 2"),
        ("wheel=141", "wheel 140, high 1"),
        ("wheel=255 wheel=75@1", "wheel 75, high 1"),
    ],
)
def test_gestures_ramps_and_encoders_are_worked_to_their_values(run, bedside, settings, values):
    options = [f"--input={one}" for one in settings.split()]
    assert values in run(bedside, "--seconds", "3", "--no-faults", *options).out


@pytest.mark.parametrize(
    "setting, cause", [("high=1", "a threshold that follows wheel"), ("level=0", "1 to 255, not 0")]
)
def test_what_no_hand_can_set_is_refused(run, bedside, setting, cause):
    assert cause in run(bedside, "--input", setting, status=1).err


def test_keys_work_gestures_ramps_and_encoders(bedside):
    pytest.importorskip("termios")
    with Terminal(bedside, "--no-faults") as terminal:
        terminal.until("[5] [-+] wheel 100")
        for keys, shown in [("+++", "high 1"), ("2", "night 1"), ("1-", "[-+] level 185")]:
            terminal.type(keys)
            terminal.until(shown)
        terminal.type("q")
        terminal.until("watchdog")
