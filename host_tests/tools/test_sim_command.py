"""`mpsled sim`: the demo, scripts, the REPL and the output files."""

import io
import os
import re
import sys

import pytest
from PIL import Image
from sim_command import run_fixture, write_board  # noqa: F401

from mpsled import Controller, effects
from mpsled_dev import ROOT
from mpsled_tools import boardfile, injection, paths
from mpsled_tools.stage import Stage
from mpsled_tools.wiring import wire_up

START = """\
import time
from machine import I2C, WDT
from mpsled import MP3324
chip = MP3324(I2C(0), 0x32)
"""


@pytest.mark.parametrize("board", sorted(path.stem for path in paths.boards_dir().glob("*.json")))
def test_the_demo_reports_both_faults_and_recovers(run, board):
    someone = ["--input", "bottom=1"] if board == "pico_stairs" else []  # else they stay dark
    out = run(board, "--seconds", "3", *someone).out
    led, chip = re.search(r"injected: (LED\d+) of (\S+) breaks open", out).groups()
    assert re.search(rf"{chip}: open on channel \d+ \(pin {led}\)", out)
    lit, chip = re.search(r"([\d.]+) s  injected: (\S+) powers up at full", out).groups()
    restored = re.search(rf"([\d.]+) s  {chip}: reset", out).group(1)
    assert 0.1 <= float(restored) - float(lit) <= 0.2  # long enough to be seen
    assert f"{chip} matches its driver again" in out
    assert 48 < float(re.search(r"([\d.]+) a second", out).group(1)) <= 50.5
    assert "simulated" in out and "\x1b" not in out


@pytest.mark.parametrize("words", ["--seconds 2 --no-faults", "--seconds 1", "--seconds 0.001"])
def test_runs_without_faults(run, words):
    out = run(*words.split()).out
    assert "injected:" not in out and "broken rules  none" in out


def test_an_open_that_the_chip_would_ignore_is_not_announced(run, tmp_path):
    chip = {"chip": "MP3320A", "address": "0x60", "open_action": "none"}
    write_board(tmp_path, {"b": {"type": "i2c", "sda": 4, "scl": 5}}, [chip])
    out = run("b.json", "--seconds", "2").out
    assert "no LED is opened" in out and "matches its driver again" in out


def test_the_models_follow_the_files_bus_options_and_fault_pins(tmp_path):
    options = {"echo": False, "crc": "lsb", "reply_crc": "running", "burst": False}
    buses = {
        "soft": {"type": "i2c", "id": "soft", "sda": 10, "scl": 12},
        "can": {"type": "uartcan", "id": 0, "tx": 0, "rx": 1, **options},
    }
    chips = [
        {"chip": "MP3324", "bus": "soft", "address": "0x30", "burst": False},
        {"chip": "MP3320A", "bus": "soft", "address": "0x60"},
        {"chip": "MPQ7225", "bus": "can", "address": [0, 1], "en": 2},
    ]
    file = boardfile.load(write_board(tmp_path, buses, chips, monitor={"pin": [6, 7]}))
    sim, models = wire_up(file)
    with sim:
        file.board.start()
        file.board.panel.fill(255)
        assert file.board.panel.show() and all(all(model.lights()) for model in models)
        assert (models[0].write_increment, models[2].step, sim.uart(0).echo) == (False, 0, False)
        assert sim.line(6).faults == [models[0], models[3]] and sim.line(7).faults == [models[2]]


def test_the_light_and_the_verdict_come_from_the_models():
    stage = Stage(boardfile.load("pico_demo"))
    with stage.sim:
        Controller(stage.board)
        assert all(map(injection.matches, stage.models, stage.board.chips))
        stage.models[0].brown_out()
        stage.sim.advance(ms=5)
        stage.look()
        assert stage.lights[:32] == [50] * 16 + [0] * 16
        assert not injection.matches(stage.models[0], stage.board.chips[0])


def test_a_crashed_effect_fails_the_run(run, monkeypatch):
    monkeypatch.setattr(effects.Welcome, "__call__", lambda *_: 1 / 0)
    assert "an effect raised ZeroDivisionError" in run("--seconds", "0.2", status=1).out


@pytest.mark.parametrize(
    "line, words",
    [
        ("WDT(timeout=100); time.sleep_ms(150)", "bites: 1"),
        ("I2C(0).writeto(0x32, bytes((0x70, 1)))", "MP3324 at 0x32: "),
    ],
)
def test_a_bite_or_a_broken_rule_fails_the_run(run, line, words):
    assert words in run(script=START + line, status=1).out


def snippets(page):
    return "\n".join(re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S))


def test_the_readmes_first_light_runs_and_lights_one_led(run):
    out = run(script=snippets("README.md") + "import time; time.sleep(0.1)").out
    assert "MPQ3326B@0x30 is taken as tied high" in out and "peak current  25 mA" in out


def test_the_repl_pages_snippets_run_as_a_script_and_at_the_prompt(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO(snippets("docs/repl.md")))
    for out, err in (run("--repl"), run(script=snippets("docs/repl.md"))):
        assert out.count("Options needed: none") == 2 and "FAIL" not in out and "Error" not in err


@pytest.mark.parametrize("page", ["chips", "faults", "panel", "wiring"])
def test_the_snippets_of_other_pages_run_as_a_script(run, page):
    assert "mine.py ended" in run("--seconds", "600", script=snippets(f"docs/{page}.md")).out


def test_an_enable_pin_that_a_script_holds_low_stays_low(run):
    script = "from machine import *\nPin(6, Pin.OUT, value=0)\nprint(I2C(0).scan())"
    assert "[50, 96]" in run(script=script).out


def test_a_script_imports_from_its_own_folder(run, tmp_path):
    (tmp_path / "beside_mine.py").write_text("WORD = 'hello'")
    out = run(script="import beside_mine\nprint(beside_mine.WORD, __name__, end='')").out
    assert "hello __main__" in out and "mine.py ended" in out and "injected" not in out


@pytest.mark.parametrize(
    "loop",
    [
        "while True: chip.fill(chip[0] ^ 4095); chip.show()",
        "import asyncio\nasyncio.run(asyncio.Event().wait())",
        "while True:\n  try: time.sleep(1)\n  except KeyboardInterrupt: pass",
    ],
)
def test_an_endless_script_is_stopped(run, loop):
    assert "stopped by the time limit" in run("--seconds", "0.1", script=START + loop).out


@pytest.mark.parametrize(
    "line, error",
    [("MP3324(I2C(0), 0x39)", "BusError"), ("I2C(9)", "ValueError"), ("def (", "SyntaxError")],
)
def test_a_scripts_traceback_has_none_of_our_frames(run, line, error):
    err = run(script=START + line, status=1).err
    assert 'mine.py", line 5' in err and error in err
    assert not re.search("mpsled_tools|mpsled_sim|runpy", err)


def test_a_scripts_exit_status_is_kept(run):
    assert "ended" in run(script="raise SystemExit(3)", status=3).out


@pytest.mark.parametrize(
    "words, status",
    [(f"--seconds {value}", 2) for value in ("0", "-1", "nan", "inf", "ten")]
    + [(words, 1) for words in ("--gif no/a.gif", "--gif .", "--script no.py", "--script .")]
    + [(words, 1) for words in ("no_board --gif a.gif", "--repl --gif a.gif")]
    + [(words, 1) for words in ("--csv no/a.csv", "--repl --csv a.csv", "--gif a --csv ./a")],
)
def test_a_mistake_is_one_line_before_anything_runs(run, words, status, tmp_path):
    out, err = run(*words.split(), status=status)
    assert not out and len(err.splitlines()) == 1 and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "words", ["--gif lamp.json", "--gif odd.gif", "--csv lamp.json", "odd.csv --csv odd.csv"]
)
def test_an_output_never_replaces_a_file_of_another_kind(run, tmp_path, words):
    name = words.split()[-1]
    board = paths.find_board("pico_demo").read_bytes()
    (tmp_path / name).write_bytes(board)
    assert f"would replace {name}" in run(*words.split(), status=1).err
    assert (tmp_path / name).read_bytes() == board


def test_an_output_replaces_its_own_kind(run, tmp_path):
    Image.new("L", (1, 1)).save("a.gif")
    run("--gif", "a.gif", "--seconds", "0.1")
    with Image.open("a.gif") as gif:
        assert gif.width > 1
    (tmp_path / "a.csv").write_text("from,elsewhere\n")
    for name in ("a.csv", "a.txt", "a.txt"):
        run("--csv", name, "--seconds", "0.1")
        assert (tmp_path / name).read_text().startswith("ms,ch0,ch1,")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_ends_the_run_and_is_not_taken_for_a_bus_fault(run):
    out, err = run("--csv", "/dev/full", status=1)
    assert not out and len(err.splitlines()) == 1 and "No space left" in err


def test_the_repl_draws_only_after_a_change(run, monkeypatch):
    lines = "board, chips, player, monitor, sim, models, effects\npanel.fill(255)\npanel.show()\n"
    monkeypatch.setattr(sys, "stdin", io.StringIO(lines + "panel.show()\n"))
    out, err = run("--repl", "--by-chip")
    assert out.count("MPQ7225@1      " + "@@ " * 16) == 1 and "Error" not in err
