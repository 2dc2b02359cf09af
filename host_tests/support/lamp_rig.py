"""A controller on a simulated board, run through a script of timed steps."""

import json

import pytest

from mpsled import Board, Controller
from mpsled_tools import boardfile
from mpsled_tools.wiring import wire_up

# 50 mA a channel, and levels in proportion to light.
BOARD = {
    "format": 1,
    "mcu": "rp2040",
    "buses": {"i2c": {"type": "i2c", "sda": 4, "scl": 5}},
    "chips": [{"chip": "MPQ3326B", "address": "0x30", "r_iset": 24_000, "slew_us": 5}],
    "curve": "linear",
    "zones": {"a": {"channels": "0-7"}, "b": {"channels": "8-15"}},
    "effects": [{"effect": "solid", "level": 51}],
}


def ctrl_c():
    raise KeyboardInterrupt


class Lamp:
    def __init__(self, source):
        self.file = boardfile.load(source)
        self.sim, self.models = wire_up(self.file)
        self.model, self.events = self.models[0], []

    def boot(self):
        self.board = Board(str(self.file.path))
        self.controller = Controller(self.board, self.events.append)
        return self.controller

    def lights(self):
        return [light for model in self.models for light in model.lights()]

    def sample(self, *times, look=None):
        """A list that fills, as each time comes, with the first LED's mA."""
        seen = []
        for ms in times:
            self.sim.at(ms, lambda: seen.append(look() if look else round(self.model.light(0), 1)))
        return seen

    def run(self, until_ms):
        self.sim.at(until_ms, ctrl_c)
        (getattr(self, "controller", None) or self.boot()).run()


@pytest.fixture
def lamp(tmp_path, monkeypatch):
    """Makes a Lamp from a shipped board's name, or from BOARD with some keys changed."""
    monkeypatch.chdir(tmp_path)
    made = []

    def make(shipped=None, **keys):
        (tmp_path / "board.json").write_text(json.dumps(BOARD | keys))
        made.append(Lamp(shipped or "board.json"))
        return made[-1]

    yield make
    for each in made:
        each.sim.close()
