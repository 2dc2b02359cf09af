"""The shim's `network` and sockets, and its bridge to real ones."""

import socket

import network_checks
import pytest

from mpsled_dev.unix_tests import MICROPYTHON, MISSING, micropython


@pytest.mark.parametrize("check", network_checks.CHECKS)
def test_on_cpython(check):
    check()


@pytest.mark.skipif(not MICROPYTHON, reason=MISSING)
def test_on_micropython():
    assert micropython(network_checks.__file__).stdout == f"{len(network_checks.CHECKS)} passed\n"


@pytest.fixture
def peer():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as real:
        real.bind(("127.0.0.1", 0))
        real.settimeout(30)
        yield real


def test_a_bridge_carries_datagrams_both_ways_and_loses_none(sim, peer):
    sim.network.bridge(ports={4048: 0})
    sock = network_checks.bound(4048)
    sock.setblocking(True)
    sock.sendto(b"hello", peer.getsockname())
    data, board = peer.recvfrom(9)
    assert (data, board[0]) == (b"hello", "127.0.0.1")
    for number in range(5):
        peer.sendto(bytes([number]), board)
    assert [sock.recvfrom(9) for _ in range(5)] == [
        (bytes([number]), peer.getsockname()) for number in range(5)
    ]


def test_a_port_that_is_taken_is_an_error_and_is_noted(sim, peer):
    sim.network.bridge(ports={4048: peer.getsockname()[1]})
    with pytest.raises(OSError) as caught:
        network_checks.bound(4048)
    assert sim.network.refused == [(4048, caught.value)]
