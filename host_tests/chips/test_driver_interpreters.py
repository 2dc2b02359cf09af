"""The drivers say the same on MicroPython as on CPython, where the other tests check them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).with_name("driver_tour.py")
PATHS = [str(SCRIPT.parents[2] / folder) for folder in ("tools", "firmware/lib")]
SEARCH = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
MICROPYTHON = shutil.which("micropython", path=SEARCH)


def output(*command):
    env = dict(
        os.environ, PYTHONPATH=os.pathsep.join(PATHS), MICROPYPATH=":".join(PATHS + [".frozen"])
    )
    done = subprocess.run([*command, SCRIPT], env=env, capture_output=True, text=True, timeout=120)
    return (done.stdout + done.stderr).splitlines()


@pytest.mark.skipif(not MICROPYTHON, reason="no MicroPython unix port here")
def test_the_tour_reads_alike():
    expected = output(sys.executable)
    assert expected[-1] == "done"
    assert output(MICROPYTHON) == expected
