import pytest

from mpsled.chips.flags import Flags
from mpsled.chips.mpq7225 import MPQ7225State
from mpsled.health import Watch
from mpsled_dev.soak import PORTS, Soak
from mpsled_dev.soak_run import SoakFailure


@pytest.mark.parametrize("seed, port", list(enumerate(PORTS + PORTS[:2])))
def test_a_short_soak_holds(seed, port):
    tally = Soak(port, seed, 2000, deep=seed >= len(PORTS)).run()
    assert tally["frames refused"] and tally["event: reset"] and tally["event: open"]


@pytest.mark.parametrize(
    "cls, name, sabotage",
    [
        (Watch, "_settings_differ", lambda self: False),
        (Flags, "begun", lambda self, word: 0),
        (MPQ7225State, "flush", lambda self: None),
    ],
)
def test_the_soak_can_fail(monkeypatch, cls, name, sabotage):
    monkeypatch.setattr(cls, name, sabotage)
    with pytest.raises(SoakFailure):
        Soak("rp2", 0, 2000).run()
