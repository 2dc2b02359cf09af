import pytest

from mpsled.control.live.udp import Listener
from mpsled_dev.soak_live import PORTS, LiveSoak
from mpsled_dev.soak_run import SoakFailure


@pytest.mark.parametrize("port", PORTS)
def test_a_short_soak_holds(port):
    tally = LiveSoak(port, 1, 6).run()
    assert tally["packets taken"] and tally["packets dropped"] and tally["brakes"]


def test_the_soak_notices_a_socket_that_an_empty_datagram_ended(monkeypatch):
    monkeypatch.setattr(Listener, "_reopen", lambda self: None)
    with pytest.raises(SoakFailure, match="does not follow"):
        LiveSoak("esp32", 1, 6).run()


def test_the_soak_notices_a_flood_that_holds_the_loop(monkeypatch):
    monkeypatch.setattr("mpsled.control.live.udp._TURN", 10**6)
    with pytest.raises(SoakFailure, match="watchdog|brake"):
        LiveSoak("esp32", 1, 20).run()
