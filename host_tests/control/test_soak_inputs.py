import pytest

from mpsled import Player, Ramp, Switch
from mpsled.light.zone import Zone
from mpsled_dev.soak_inputs import InputSoak
from mpsled_dev.soak_lamps import LampSoak
from mpsled_dev.soak_run import SoakFailure


@pytest.mark.parametrize("port", ["rp2", "esp32"])
def test_a_short_soak_of_inputs_holds(port):
    tally = InputSoak(port, 1, 25).run()
    assert tally["looks at the brake"] > 500 and tally["injected: chatter"]


def test_it_fails_without_interrupts(monkeypatch):
    monkeypatch.setattr(Switch, "_listen", lambda self: None)
    with pytest.raises(SoakFailure, match="the brake is not"):
        InputSoak("rp2", 1, 25).run()


@pytest.mark.parametrize("port", ["rp2", "esp32"])
def test_a_short_soak_of_a_random_lamp_holds(port):
    tally = LampSoak(port, 1, 20).run()
    assert tally["changes of a channel's top"] > 20 and tally["worked: gesture"]


def test_it_fails_if_a_ramp_does_not_turn_round(monkeypatch):
    monkeypatch.setattr(Ramp, "turn", lambda self: None)
    with pytest.raises(SoakFailure, match="ramp is"):
        LampSoak("rp2", 1, 40).run()


def test_it_fails_if_a_change_dips(monkeypatch):
    blend = Zone.blend
    monkeypatch.setattr(Zone, "blend", lambda zone, *args: (zone.fill(0), blend(zone, *args)))
    with pytest.raises(SoakFailure, match="the wrong way"):
        LampSoak("rp2", 1, 20).run()


def test_it_fails_if_fades_take_too_long(monkeypatch):
    release = Player.release
    monkeypatch.setattr(Player, "release", lambda self, effect, *_: release(self, effect, 3000))
    with pytest.raises(SoakFailure, match="late"):
        LampSoak("rp2", 1, 20).run()
