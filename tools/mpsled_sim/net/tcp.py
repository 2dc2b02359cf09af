"""TCP sockets as the ports have them, to a simulated server or, through a bridge, a real one."""

from errno import EBADF, ECONNABORTED, ECONNRESET, EHOSTUNREACH, EINPROGRESS, ENOMEM, ENOTCONN

from ..runtime import current_sim, os_error, relock_heap, unlock_heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .lan import Address
    from .tcp_bridge import Relay

_CALL_US = 50  # so that a loop that reads for ever lets time pass
_HANDSHAKE_US = 5000
_GIVE_UP_US = 20_000_000  # on an address where nobody answers; a guess
_SEND_BUFFER = 6400
_RP2_SEGMENTS = 32
_RP2_STALL_US = 10_000_000


class Connection:
    """The server's end. Each of `sim.network.servers` is called with a new one.

    What the board writes gathers in `received`, and `on_data` is called. While the server is
    `deaf` it acknowledges nothing. A write takes at most `most` bytes.
    """

    def __init__(self) -> None:
        self.received = bytearray()
        self.on_data: Callable[[], object] = lambda: None
        self.deaf = False
        self.most = _SEND_BUFFER
        self.closed = False  # by the board
        self.ended = False  # by the server
        self.error = 0
        self.unread = bytearray()

    def send(self, data: bytes) -> None:
        """Give the board these bytes to read."""
        self.unread += data

    def hang_up(self) -> None:
        """End the connection in good order."""
        self.ended = True

    def reset(self) -> None:
        """End it as a server's computer does that knows nothing of it, or has no such port."""
        self.error, self.unread = ECONNRESET, bytearray()


class Stream:
    """Only non-blocking, and only a client. A connection goes silent with the link it began on."""

    def __init__(self) -> None:
        self._lan = lan = current_sim().network
        self._end: Connection | None = None
        self._relay: Relay | None = None
        self._blocking = True
        self._established = False
        self._link = lan.attempts
        self._unacknowledged: list[bytes] = []
        lan.streams.append(self)

    def setblocking(self, blocking: bool) -> None:
        self._blocking = blocking

    def connect(self, address: "Address") -> None:
        """Raises EINPROGRESS if all is well."""
        lan = self._lan
        parts = address[0].split(".")
        if len(parts) != 4 or not all(part.isdigit() and int(part) < 256 for part in parts):
            raise ValueError("invalid arguments")  # an ESP32 would block to look it up
        if self._blocking:
            raise NotImplementedError("the simulator's TCP sockets cannot block")
        if lan.joined is None:
            raise os_error(EHOSTUNREACH)
        self._end, self._link = Connection(), lan.attempts
        if lan.real and address not in lan.servers:
            from .tcp_bridge import Relay

            self._relay = Relay(address, self._end)
        else:
            wait_us = _HANDSHAKE_US if address in lan.servers else _GIVE_UP_US
            lan.clock.call_at(lan.clock.now_us + wait_us, lambda: self._answer(address))
        raise os_error(EINPROGRESS)

    def readinto(self, buffer: "bytearray | memoryview", most: int = 1 << 29) -> int | None:
        """None while nothing waits, and 0 once the server has hung up."""
        depth = unlock_heap()
        try:
            end = self._exchange()
            if not self._linked() or not (end.unread or end.ended):
                return None
            count = min(most, len(buffer), len(end.unread))
            buffer[:count] = end.unread[:count]
            end.unread = end.unread[count:]
            return count
        finally:
            relock_heap(depth)

    def write(self, data: bytes, *span: int) -> int | None:
        """Takes a length, or an offset and a length. None while it connects or has no room."""
        depth = unlock_heap()
        try:
            data = data[span[0] :] if len(span) == 2 else data
            return self._write(bytes(data[: span[-1]] if span else data))
        finally:
            relock_heap(depth)

    def close(self) -> None:
        if self._end and self._linked():
            self._end.closed = True
            self._end.on_data()
        self._end = None
        if self._linked() or not self._relay:  # else the server is not told
            self.discard()

    def discard(self) -> None:
        """Let go of the real socket."""
        if self._relay:
            self._relay.close()
        if self in self._lan.streams:
            self._lan.streams.remove(self)

    def _linked(self) -> bool:
        return self._link == self._lan.attempts

    def _answer(self, address: "Address") -> None:
        if self._end and self._linked() and address in self._lan.servers:
            self._established = True
            self._lan.servers[address](self._end)
        elif self._end:
            self._end.error = ECONNABORTED

    def _exchange(self) -> Connection:
        """Bring both ends up to date, and raise the connection's error."""
        clock, end = self._lan.clock, self._end
        clock.advance_to(clock.now_us + _CALL_US)
        if not end:
            raise os_error(ENOTCONN if self in self._lan.streams else EBADF)
        if self._linked() or not self._established:
            if self._relay:
                self._established = self._relay.pump()
            if end.error:
                raise os_error(end.error)
            self._deliver(end)
        return end

    def _deliver(self, end: Connection) -> None:
        if self._unacknowledged and self._linked() and not end.deaf:
            end.received += b"".join(self._unacknowledged)
            self._unacknowledged = []
            end.on_data()

    def _write(self, data: bytes) -> int | None:
        end, clock = self._exchange(), self._lan.clock
        room = min(end.most, _SEND_BUFFER - sum(map(len, self._unacknowledged)))
        if not (self._established and room):
            return None
        if self._lan.rp2 and len(self._unacknowledged) >= _RP2_SEGMENTS:
            # Out of segments, modlwip.c waits even on a non-blocking socket. The worst case is
            # taken, in which no two writes share one.
            clock.advance_to(clock.now_us + _RP2_STALL_US)
            raise os_error(ENOMEM)
        self._unacknowledged.append(data[:room])
        self._deliver(end)
        return min(room, len(data))
