"""The pytest plugin, as a user's project meets it."""

import os
import subprocess
import sys
from pathlib import Path

TOOLS = Path(__file__).parents[2] / "tools"

USER_TESTS = """
import pytest
from machine import I2C
from mpsled_sim import MPQ3326BModel

@pytest.mark.parametrize("sim", ["esp32"], indirect=True)
def test_port(sim):
    assert sim.port == "esp32"

def test_rule(sim):
    sim.i2c(0).attach(MPQ3326BModel())
    I2C(0).writeto(0x30, bytes([0, 3]))
"""


def test_the_fixture_picks_the_port_and_fails_on_a_broken_rule(tmp_path):
    (tmp_path / "test_lamp.py").write_text(USER_TESTS)
    env = dict(os.environ, PYTHONPATH=str(TOOLS), PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    command = [sys.executable, "-m", "pytest", "-p", "mpsled_sim.pytest_plugin"]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert "FPWM was changed while EN = 1" in done.stdout
    assert "2 passed, 1 error" in done.stdout
