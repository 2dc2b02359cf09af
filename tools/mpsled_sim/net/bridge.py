"""Real sockets behind the simulated ones, and virtual time held to the wall clock."""

import socket
import sys
import time

from ..runtime import MICROPYTHON
from ..virtual_time import real_sleep

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .lan import Address, Network

_ANY = "0.0.0.0"
_TICK_US = 2000
_MOST_LAG_US = 100_000  # a slow computer makes up no more than this
_LONGEST = 1472  # a board's lwIP does not put longer datagrams together again
_IP_ADD_MEMBERSHIP = getattr(socket, "IP_ADD_MEMBERSHIP", 35 if sys.platform == "linux" else 12)


def _packed(address: str) -> bytes:
    return socket.inet_pton(socket.AF_INET, address)


def _native(address: str, port: int) -> "Any":
    """MicroPython's unix port takes no tuples."""
    return socket.getaddrinfo(address, port, socket.AF_INET, socket.SOCK_DGRAM)[0][-1]


def _plain(native: "Any") -> "Address":
    if not MICROPYTHON:
        return native
    return ".".join(str(byte) for byte in native[4:8]), native[2] << 8 | native[3]


def _open(address: str, port: int) -> socket.socket:
    real = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        if port:  # lighting programs on this computer bind the protocols' ports too
            real.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        real.bind(_native(address, port))
        real.setblocking(False)
    except OSError:
        real.close()
        raise
    return real


class Bridge:
    """Datagrams wait in the computer's queue until the board has room, so a busy host loses none.

    A port stays bound until close(), even if the board closes its socket.
    """

    def __init__(self, lan: "Network", address: str, ports: dict[int, int]) -> None:
        _packed(address)  # refuses a name, which would be looked up
        _open(address, 0).close()
        self._lan = lan
        self._address = address
        self._ports = ports
        self._sockets: dict[int, list[socket.socket]] = {}  # the port's own, then its groups'
        self._joined: list[tuple[int, str]] = []
        self._peer = ""
        self._epoch_us = self._wall_us() - lan.clock.now_us
        self._pace()

    def bind(self, port: int) -> None:
        if port not in self._sockets:
            try:
                self._sockets[port] = [_open(self._address, self._ports.get(port, port))]
            except OSError as error:
                self._lan.refused.append((port, error))
                raise

    def join(self, port: int, group: str) -> None:
        if self._address.startswith("127."):
            return  # nothing but unicast from this computer is to get in
        if (port, group) in self._joined:
            return  # the board has left it in between, which the computer never does
        sockets = self._sockets[port]
        member = sockets[0]
        if self._address != _ANY and sys.platform != "win32":
            # Bound to one address, a socket hears no other, and so no group.
            member = _open(group, self._ports.get(port, port))
            sockets.append(member)
        member.setsockopt(0, _IP_ADD_MEMBERSHIP, _packed(group) + _packed(self._address))
        self._joined.append((port, group))

    def receive(self, port: int) -> None:
        """Hand the board one datagram, if one waits."""
        for real in self._sockets.get(port, ()):
            try:
                data, native = real.recvfrom(_LONGEST)
            except OSError:
                continue
            sender = _plain(native)
            if self._address == _ANY and sender[0] != self._peer:
                self._face(sender)
            self._lan.send(port, data, sender)
            return

    def send(self, port: int, data: bytes, to: "Address") -> None:
        self._sockets[port][0].sendto(data, _native(to[0], self._ports.get(to[1], to[1])))

    def close(self) -> None:
        for sockets in self._sockets.values():
            for real in sockets:
                real.close()
        self._sockets = {}

    def _face(self, sender: "Address") -> None:
        """Give the board the one of this computer's addresses that the sender can reach."""
        self._peer = sender[0]
        probe = _open(_ANY, 0)
        try:
            probe.connect(_native(*sender))  # sends nothing
            self._lan.address = probe.getsockname()[0]
        except (OSError, AttributeError):  # no route, or MicroPython
            pass
        probe.close()

    def _wall_us(self) -> int:
        return getattr(time, "monotonic_ns", time.time_ns)() // 1000

    def _pace(self) -> None:
        clock = self._lan.clock
        ahead_us = clock.now_us - (self._wall_us() - self._epoch_us)
        if ahead_us < -_MOST_LAG_US:
            self._epoch_us -= ahead_us + _MOST_LAG_US
        clock.call_at(clock.now_us + _TICK_US, self._tick)
        if ahead_us > 0:
            real_sleep(ahead_us / 1e6)

    def _tick(self) -> None:
        if self._lan.real is self:
            self._pace()
