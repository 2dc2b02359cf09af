"""Each example, on the simulated demo board whose pins and addresses it uses."""

import runpy

import pytest

from mpsled_dev import ROOT
from mpsled_tools import boardfile, cli
from mpsled_tools.wiring import wire_up

EXAMPLES = ROOT / "firmware/examples"


class Demo:
    def __init__(self):
        self.sim, self.models = wire_up(boardfile.load("pico_demo"))
        self.first, self.second, _, self.red, self.amber, self.lamp = self.models

    def run(self, name, model, times_ms=()):
        """Run the example, and return the model's lights at those times."""
        seen = {}
        for ms in times_ms:
            self.sim.at(ms, lambda ms=ms: seen.update({ms: model.lights()}))
        runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        return [seen[ms] for ms in times_ms]


@pytest.fixture
def demo():
    demo = Demo()
    with demo.sim:
        yield demo


def test_first_light_adds_one_led_at_a_time(demo):
    seen = demo.run("first_light.py", demo.first, range(50, 1600, 100))
    assert [sum(ma > 0 for ma in lights) for lights in seen] == list(range(1, 17))
    assert seen[-1] == pytest.approx([12.5] * 16, abs=0.1)
    assert not any(demo.first.lights() + demo.second.lights())


def test_first_light_needs_only_one_chip(demo):
    demo.second.unplug()
    [lights] = demo.run("first_light.py", demo.first, [1800])
    assert all(lights)


def test_tail_light_brakes_while_it_signals(demo):
    demo.amber.history = []
    tail, brake, after = demo.run("tail_light.py", demo.red, [2000, 3000, 4700])
    assert brake == pytest.approx([49.6] * 16, abs=0.1)
    assert tail == after and 0 < max(tail) < min(brake) / 5
    braking = [lights for at_us, lights in demo.amber.history if 2.6e6 < at_us < 4e6]
    assert any(lights[0] > 49 and not lights[15] for lights in braking)
    assert any(all(lights) for lights in braking)
    assert not any(demo.red.lights() + demo.amber.lights())


def test_status_lamp_breathes_without_the_bus(demo):
    log = demo.sim.i2c(0).log = []
    seen = demo.run("status_lamp.py", demo.lamp, range(100, 6000, 50))
    blue = [lights[2] for lights in seen[:36]]
    assert (min(blue), max(blue)) == (0, 20) and len(set(blue)) > 10
    assert not [exchange for exchange in log if 0.1e6 < exchange.at_us < 1.9e6]
    assert max(seen[40:76]) == pytest.approx((0, 20, 0, 4))
    assert max(seen[80:]) == pytest.approx((20, 0, 0, 0))
    assert not any(demo.lamp.lights())


def test_auto_dim_ramps_without_the_bus(demo):
    log = demo.sim.uart(0).log = []
    ramp = [lights[0] for lights in demo.run("auto_dim.py", demo.red, range(50, 300, 40))]
    assert ramp == sorted(set(ramp)) and ramp[0] < 5 and ramp[-1] > 49
    assert not [exchange for exchange in log if 50_000 < exchange.at_us < 500_000]
    assert not any(demo.red.lights() + demo.amber.lights())


def test_fault_logger_logs_an_open_and_a_reset(demo, capsys):
    demo.sim.at(1000, lambda: demo.second.open(3))
    demo.sim.at(2000, demo.first.brown_out)
    demo.run("fault_logger.py", demo.first)
    out = capsys.readouterr().out
    assert "ms: MPQ3326B@0x31: open on channel 3 (pin LED4)" in out
    assert "ms: MPQ3326B@0x30: reset" in out
    assert not any(demo.first.lights() + demo.second.lights())


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_the_command_runs_it_to_its_end_on_the_default_board(example, capsys):
    assert cli.main(["sim", "--script", str(example)]) == 0
    out = capsys.readouterr().out
    assert f"{example} ended after" in out and "peak current  0 mA" not in out
