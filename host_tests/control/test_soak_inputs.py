import pytest

from mpsled.control.contacts import Switch
from mpsled_dev.soak_inputs import InputSoak
from mpsled_dev.soak_run import SoakFailure


@pytest.mark.parametrize("port", ["rp2", "esp32"])
def test_a_short_soak_of_inputs_holds(port):
    tally = InputSoak(port, 1, 25).run()
    assert tally["looks at the brake"] > 500 and tally["injected: chatter"]


def test_it_fails_without_interrupts(monkeypatch):
    monkeypatch.setattr(Switch, "_listen", lambda self: None)
    with pytest.raises(SoakFailure, match="the brake is not"):
        InputSoak("rp2", 1, 25).run()
