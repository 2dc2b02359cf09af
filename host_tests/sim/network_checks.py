"""What the shim's network must do on both interpreters. As a script, it runs every check."""

import errno
import socket as real_socket
import time

from mpsled_sim import Sim, install

install()

import network  # noqa: E402
import uselect  # noqa: E402
import usocket  # noqa: E402

GROUP = bytes((239, 255, 0, 1, 0, 0, 0, 0))


def bound(port=5568):
    sock = usocket.socket(usocket.AF_INET, usocket.SOCK_DGRAM)
    sock.bind(("0.0.0.0", port))
    sock.setblocking(False)
    return sock


def error_of(call, *args):
    try:
        call(*args)
    except OSError as error:
        return error.args[0]
    raise AssertionError("no OSError")


def check_rp2_holds_one_datagram_and_loses_the_newest():
    with Sim() as sim:
        sock, poller = bound(), uselect.poll()
        poller.register(sock, uselect.POLLIN)
        assert not list(poller.ipoll(0))
        sim.network.send(5568, b"first", ("192.0.2.7", 9))
        sim.network.send(5568, b"second")
        assert list(poller.ipoll(0)) == [(sock, uselect.POLLIN)]
        assert sock.recvfrom(3) == (b"fir", ("192.0.2.7", 9))
        assert error_of(sock.recvfrom, 9) == errno.EAGAIN
        assert sim.network.overflows == 1


def check_readinto_joins_datagrams_and_loses_the_tail():
    with Sim("esp32") as sim:
        sock, buffer = bound(), bytearray(7)
        for data in (b"abc", b"def", b"ghi"):
            sim.network.send(5568, data)
        assert sock.readinto(buffer) == 7 and buffer == b"abcdefg"
        assert sock.readinto(buffer) is None


def check_an_empty_datagram_ends_only_an_esp32s_socket():
    for port, after in (("rp2", b"light"), ("esp32", b"")):
        with Sim(port) as sim:
            sock = bound()
            sim.network.send(5568, b"")
            assert sock.recv(9) == b""
            sim.network.send(5568, b"light")
            assert sock.recv(9) == after


def check_ports_and_sockets_run_out():
    with Sim():
        bound(1)
        assert error_of(bound, 1) == errno.EADDRINUSE
        bound(2)
        assert error_of(bound, 3) == errno.ENOMEM


def check_a_group_is_heard_once_joined_and_until_the_radio_goes_off():
    with Sim() as sim:
        sock = bound()

        def hears():
            sim.network.send(5568, b"x", group="239.255.0.1")
            return sock.readinto(bytearray(1)) == 1

        assert not hears()
        sock.setsockopt(usocket.IPPROTO_IP, usocket.IP_ADD_MEMBERSHIP, GROUP)
        assert hears()
        wlan = network.WLAN(network.STA_IF)
        wlan.active(False)
        wlan.active(True)
        wlan.connect("home", "secret")
        sim.advance(1)
        assert wlan.isconnected() and not hears()


def check_joining_takes_time_and_the_right_password():
    with Sim() as sim:
        lan, wlan = sim.network, network.WLAN(network.STA_IF)
        lan.ssid, lan.password, lan.join_ms = "home", "secret", 3000
        for ssid, password, status in (
            ("away", "secret", network.STAT_NO_AP_FOUND),
            ("home", "guess", network.STAT_WRONG_PASSWORD),
            ("home", "secret", network.STAT_GOT_IP),
        ):
            wlan.connect(ssid, password)
            sim.advance(2999)
            assert (wlan.status(), wlan.ifconfig()[0]) == (network.STAT_CONNECTING, "0.0.0.0")
            sim.advance(1)
            assert wlan.status() == status
        assert wlan.ifconfig()[0] == lan.address


def check_a_bridge_keeps_to_the_wall_clock():
    with Sim() as sim:
        began = time.time_ns()
        sim.network.bridge()
        sim.advance(60)
        assert time.time_ns() - began >= 55_000_000


def check_the_interpreter_keeps_its_own_sockets():
    assert __import__("socket") is real_socket and hasattr(real_socket, "getaddrinfo")


CHECKS = [check for name, check in sorted(globals().items()) if name.startswith("check_")]

if __name__ == "__main__":
    for check in CHECKS:
        check()
    print(len(CHECKS), "passed")
