"""The shim on both interpreters, each check in a process of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).with_name("interpreter_checks.py")
TOOLS = SCRIPT.parents[2] / "tools"
SEARCH = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
MICROPYTHON = shutil.which("micropython", path=SEARCH)

needs_micropython = pytest.mark.skipif(not MICROPYTHON, reason="no MicroPython unix port here")
either_interpreter = pytest.mark.parametrize(
    "check",
    [
        "sleeps_are_virtual",
        "fault_pin_wakes_the_loop",
        "timeouts_and_cancellation_work",
        "esp32_idles_in_whole_ticks",
        "ctrl_c_comes_out_of_the_loop",
        "peripherals_work",
    ],
)


def output(*command):
    env = dict(os.environ, PYTHONPATH=str(TOOLS), MICROPYPATH=f"{TOOLS}:.frozen")
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
    return done.stdout + done.stderr


@either_interpreter
def test_on_cpython(check):
    assert output(sys.executable, "-W", "error", SCRIPT, check) == "passed\n"


@needs_micropython
@either_interpreter
def test_on_micropython(check):
    assert output(MICROPYTHON, SCRIPT, check) == "passed\n"


@needs_micropython
def test_hot_calls_work_with_the_heap_locked_and_leak_nothing():
    assert output(MICROPYTHON, SCRIPT, "heap_stays_locked_and_flat") == "passed\n"
