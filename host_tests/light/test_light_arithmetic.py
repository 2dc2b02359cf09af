"""The light's arithmetic fits a 32-bit board, and real viper code gives the same light."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
PATH = os.pathsep.join(str(HERE.parents[1] / folder) for folder in ("tools", "firmware/lib"))
SEARCH = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
MICROPYTHON = shutil.which("micropython", path=SEARCH)


def run(interpreter):
    env = dict(os.environ, PYTHONPATH=PATH, MICROPYPATH=PATH + ":.frozen")
    command = [interpreter, HERE / "light_extremes.py", HERE / "../board/format_1.json"]
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
    assert done.stdout.endswith("done\n"), done.stdout[-1000:] + done.stderr
    return done.stdout.splitlines()


@pytest.fixture(scope="module")
def on_cpython():
    return run(sys.executable)


def test_no_result_leaves_the_small_ints_or_overflows_a_kernel(on_cpython):
    assert not [line for line in on_cpython if " gives " in line]


@pytest.mark.skipif(not MICROPYTHON, reason="no MicroPython unix port here")
def test_micropython_gives_the_same_light(on_cpython):
    assert run(MICROPYTHON) == [line for line in on_cpython if " gives " not in line]
