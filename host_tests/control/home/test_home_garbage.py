"""What must allocate nothing, on MicroPython."""

import json
from pathlib import Path

import pytest

from mpsled_dev.home.peers import HERE, loopback_board
from mpsled_dev.home.sim_broker import ADDRESS
from mpsled_dev.unix_tests import MICROPYTHON, MISSING, micropython


@pytest.mark.skipif(not MICROPYTHON, reason=MISSING)
@pytest.mark.parametrize("broker, level", [({"broker": ADDRESS[0]}, 200), (None, 120)])
def test_an_idle_connection_and_a_turning_wheel_make_no_garbage(tmp_path, broker, level):
    (tmp_path / "board.json").write_text(json.dumps(loopback_board(1) | {"home_assistant": broker}))
    (tmp_path / "wifi.txt").write_text("home\n\n")
    script = Path(__file__).with_name("heap_locked.py")
    said = micropython(script, tmp_path, path=[HERE], timeout=60).stdout
    light = round(50 * (level / 255) ** 2.2)
    assert said.splitlines()[-2:] == [f"False None {level} {int(bool(broker))}", str(light)], said
