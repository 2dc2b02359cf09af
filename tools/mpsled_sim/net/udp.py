"""Stands in for `usocket` and `uselect`: UDP sockets with the flaws of the ports' own."""

from errno import EADDRINUSE, EAGAIN, EBADF, EHOSTUNREACH, EINVAL, ENOMEM

from ..runtime import current_sim, os_error, relock_heap, unlock_heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .lan import Address

AF_INET = 2
SOCK_STREAM = 1
SOCK_DGRAM = 2
IPPROTO_IP = 0
IP_ADD_MEMBERSHIP = 0x400
POLLIN = 1

_RP2_SOCKETS = 3  # of lwIP's 5, after those of DHCP and mDNS
_READ_US = 100  # so that a loop that reads for ever lets a flood go on
_IP_DROP_MEMBERSHIP = 0x401


def __getattr__(name: str) -> int:
    if name == "IP_DROP_MEMBERSHIP" and current_sim().rp2:  # an ESP32 cannot leave a group
        return _IP_DROP_MEMBERSHIP
    raise AttributeError(name)


class socket:
    """UDP, or else a tcp.Stream. As on a board, it has no recv_into() and no getsockname()."""

    def __new__(cls, family: int = AF_INET, kind: int = SOCK_STREAM) -> "socket":
        if (family, kind) != (AF_INET, SOCK_STREAM):
            return object.__new__(cls)
        from .tcp import Stream

        return Stream()  # type: ignore[return-value]

    def __init__(self, family: int = AF_INET, kind: int = 1) -> None:
        if (family, kind) != (AF_INET, SOCK_DGRAM):
            raise NotImplementedError("the simulator has only UDP and TCP over IPv4")
        self._lan = lan = current_sim().network
        if lan.rp2 and len(lan.sockets) == _RP2_SOCKETS:
            raise os_error(ENOMEM)
        self.port: int | None = None
        self.queue: list[tuple[bytes, Address]] = []
        self._blocking = True
        self._peer_closed = False
        lan.sockets.append(self)

    def bind(self, address: "Address") -> None:
        port = address[1]
        if any(other.port == port for other in self._lan.sockets):
            raise os_error(EADDRINUSE)
        if self._lan.real:
            self._lan.real.bind(port)
        self.port = port

    def setblocking(self, blocking: bool) -> None:
        self._blocking = blocking

    def setsockopt(self, level: int, option: int, value: bytes) -> None:
        """Only joins or leaves a group. Joins need the radio, add up, and outlast the socket."""
        lan = self._lan
        leaves = lan.rp2 and option == _IP_DROP_MEMBERSHIP
        if (level, len(value)) != (IPPROTO_IP, 8) or not (leaves or option == IP_ADD_MEMBERSHIP):
            raise ValueError
        group = ".".join(str(byte) for byte in value[:4])
        if group in lan.groups:
            lan.joins[group] += -1 if leaves else 1
            if not lan.joins[group]:
                lan.groups.remove(group)
                lan.free_groups += 1
            return
        if leaves:
            raise os_error(EINVAL)
        if not lan.active or not lan.free_groups:
            raise os_error(ENOMEM if lan.active else EHOSTUNREACH)
        if lan.real and self.port:
            lan.real.join(self.port, group)
        lan.free_groups -= 1
        lan.groups.append(group)
        lan.joins[group] = 1

    def readable(self) -> bool:
        """Whether a datagram waits. A board's socket tells that only to poll()."""
        if self._lan.real and self.port and not self.queue:
            self._lan.real.receive(self.port)
        return bool(self.queue)

    def recvfrom(self, size: int) -> "tuple[bytes, Address]":
        """One datagram, cut to `size`. An ESP32 takes an empty one for the end of the socket."""
        lan = self._lan
        if self not in lan.sockets:
            raise os_error(EBADF)
        lan.clock.advance_to(lan.clock.now_us + _READ_US)
        if self._peer_closed:
            return b"", ("0.0.0.0", 0)
        if self._blocking:
            lan.clock.idle(None, self.readable)
        if not self.readable():
            raise os_error(EAGAIN)
        data, sender = self.queue.pop(0)
        self._peer_closed = not data and not lan.rp2
        return data[:size], sender

    def recv(self, size: int) -> bytes:
        return self.recvfrom(size)[0]

    def readinto(self, buffer: bytearray) -> int | None:
        """Joins datagrams until the buffer is full, and loses the rest of the last."""
        if not (self._blocking or self._peer_closed or self.readable()):
            return None
        filled = 0
        while filled < len(buffer) and (self._blocking or self.readable()):
            data = self.recv(len(buffer) - filled)
            if not data:
                break
            buffer[filled : filled + len(data)] = data
            filled += len(data)
        return filled

    def sendto(self, data: bytes, address: "Address") -> int:
        lan = self._lan
        if lan.joined is None:
            raise os_error(EHOSTUNREACH)
        if lan.real and self.port:
            lan.real.send(self.port, bytes(data), address)
        else:
            lan.sent.append((bytes(data), address))
        return len(data)

    def close(self) -> None:
        if self in self._lan.sockets:
            self._lan.sockets.remove(self)


class poll:
    """Tells which sockets can be read. It never waits."""

    def __init__(self) -> None:
        self._sockets: list[socket] = []

    def register(self, watched: socket, events: int = POLLIN) -> None:
        self._sockets.append(watched)

    def unregister(self, watched: socket) -> None:
        self._sockets.remove(watched)

    def ipoll(self, timeout: int = -1) -> "Iterable[tuple[socket, int]]":
        if timeout:
            raise NotImplementedError("the simulator's poll takes only a timeout of 0")
        depth = unlock_heap()
        try:
            return [(watched, POLLIN) for watched in self._sockets if watched.readable()] or ()
        finally:
            relock_heap(depth)
