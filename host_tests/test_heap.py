"""What programs load, which decides their heap, and what `mpsled check` says of a board's."""

import gc
import json
import os
import re
import sys
from array import array
from unittest.mock import Mock

import pytest

from mpsled_dev.heap import programs
from mpsled_dev.pico_lamp import opened
from mpsled_tools import cli, paths
from mpsled_tools.heap import loaded
from mpsled_tools.heap.objects import data_bytes


@pytest.mark.parametrize("name", programs.TARGETS)
def test_a_program_loads_no_more_than_its_ceiling(name):
    found, ceiling = programs.loaded_by(name), json.loads(programs.CEILINGS.read_text())[name]
    for what in ("code", "names"):
        assert getattr(found, what) <= ceiling[what], (
            f"{name} loads more {what} than before, in {' '.join(found.modules)}. Load the new "
            "part only where it is used, or see with `make calibrate` that the heap allows it."
        )
        assert getattr(found, what) > 0.9 * ceiling[what], "it has shrunk: run `make calibrate`"


def shipped(name, **changes):
    return json.loads(paths.find_board(name).read_text()) | changes


def test_only_what_stays_counts_as_code_but_every_name_counts():
    def program(name):
        def imports():
            __import__("mpsled.board.reader")
            sys.modules.pop(name, None)

        return loaded.of_program(imports)

    opened(shipped("pico_demo"))  # which installs the shim
    kept, dropped = program(""), program("mpsled.board.reader")
    assert set(kept.modules) - set(dropped.modules) == {"mpsled.board.reader"}
    assert dropped.code < kept.code and dropped.names == kept.names


def test_the_controller_is_seen_to_forget_its_set_up_and_leaves_no_trace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    board_file = opened(shipped("pico_w_live"))
    before = {name: module for name, module in sys.modules.items() if name.startswith("mpsled.")}
    modules = loaded.of_controller(board_file).modules
    assert "mpsled.control.wifi" in modules and "mpsled.board.reader" not in modules
    assert before == {name: sys.modules[name] for name in sys.modules if name.startswith("mpsled.")}
    assert (os.getcwd(), os.listdir(), hasattr(gc, "threshold")) == (str(tmp_path), [], False)


def test_data_is_counted_once_and_in_whole_blocks():
    # As gc.mem_alloc() has them on a Pico: a block for the object, and the rest for its items.
    levels, cells = bytearray(100), array("i", [0] * 100)
    assert (data_bytes(levels), data_bytes(cells), data_bytes(7, None, "short")) == (128, 416, 0)
    assert data_bytes((levels, levels)) == 16 + 128


@pytest.fixture
def check(tmp_path, capsys):
    def run(board):
        (tmp_path / "b.json").write_text(json.dumps(board))
        assert cli.main(["check", str(tmp_path / "b.json")]) == 0
        return capsys.readouterr().out

    return run


def kilobytes(said):
    return int(re.search(r"^  heap +about (\d+) kB; an \w+ has about \d+, or", said, re.M)[1])


def test_a_tail_light_with_wifi_and_three_streams_is_tight_on_a_pico_w(check):
    network = {"wifi": {}, "live": [{"protocol": name} for name in ("sacn", "artnet", "ddp")]}
    plain, live = check(shipped("pico_tail_light")), check(shipped("pico_tail_light", **network))
    assert "warning" not in plain and kilobytes(live) > kilobytes(plain) + 15
    assert "an rp2040 with its radio on has about 185" in live
    assert all(way in live for way in ("freeze the package", "RP2350", "follow_stream.py"))
    assert "Ways out" not in check(shipped("pico_tail_light", **network, mcu="rp2350"))


def test_an_esp32_has_room_for_a_lamp_but_hardly_beside_its_radio(check):
    assert "warning" not in check(shipped("esp32_lamp"))
    assert "PSRAM" in check(shipped("esp32_lamp", wifi={}, live=[{"protocol": "ddp"}]))


def test_a_file_that_the_simulator_cannot_play_is_still_checked(check, monkeypatch):
    monkeypatch.setattr(loaded, "wire_up", Mock(side_effect=ValueError("no such pin")))
    said = check(shipped("esp32_lamp", fps=33))
    assert "unknown, as the simulator cannot play this file (no such pin)" in said


def test_flash_gives_the_same_warning(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    (tmp_path / "b.json").write_text(json.dumps(shipped("esp32_lamp", wifi={})))
    assert cli.main(["flash", str(tmp_path / "b.json")]) == 1  # there is no board
    assert "Warning: this lamp needs about" in capsys.readouterr().out
