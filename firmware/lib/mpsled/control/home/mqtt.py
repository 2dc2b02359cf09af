"""Client: as much of MQTT 3.1.1 as a lamp needs. It stays connected, and never waits."""

from errno import ECONNRESET, EINPROGRESS
from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

try:
    import usocket as socket
except ImportError:  # the old name is to go in MicroPython 2
    import socket  # type: ignore[no-redef]

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any, Protocol

    class Owner(Protocol):
        def connected(self) -> None: ...
        def heard(self, topic: bytes, payload: "bytes | None", retained: bool) -> None:
            """The payload is None if it was too long."""


_CONNACK = const(0x20)
_PUBLISH = const(0x30)
_SUBACK = const(0x90)
_PINGRESP = const(0xD0)
_RETAIN = const(1)

_LONGEST = const(384)  # of a message's topic and payload
_PING_MS = const(10_000)
_PATIENCE_MS = const(8000)
_LONGEST_WAIT_MS = const(25_000)
_FIRST_PAUSE_MS = const(500)
_LONGEST_PAUSE_MS = const(8000)
# On a Pico W even a non-blocking write waits, for up to 10 s, once unacknowledged data has used up
# lwIP's memory. So only this much is written before a ping has to show that it was read.
_WINDOW = const(1024)
_WRITE_COST = const(100)  # on top of its bytes, as each write may take a segment


def field(data: bytes) -> bytes:
    return bytes((len(data) >> 8, len(data) & 0xFF)) + data


def packet(kind: int, body: bytes) -> bytes:
    """For a body of less than 16 kB."""
    size = len(body)
    return bytes((kind, size) if size < 128 else (kind, size & 0x7F | 0x80, size >> 7)) + body


def say(text: str) -> None:
    print("mpsled: Home Assistant:", text)


class Client:
    """`hello` is its CONNECT packet and `wishes` its SUBSCRIBE. All messages have QoS 0."""

    def __init__(self, owner: "Owner", address: "Any", hello: bytes, wishes: bytes) -> None:
        self.online = False
        self._owner, self._address = owner, address
        self._hello, self._wishes = hello, wishes
        self._socket: "Any" = None
        self._buffer = memoryview(bytearray(_LONGEST))
        self._pause_ms = _FIRST_PAUSE_MS
        self._cause = ""
        self.close()

    def close(self) -> None:
        """With no DISCONNECT, so that the broker publishes the will."""
        if self._socket:
            self._socket.close()
        self._socket, self.online = None, False
        self._out, self._sent = b"", 0
        self._ahead = 0  # what has been written that the broker may not have read
        self._asked = 0  # answers that the broker owes
        # The times of the next ping or attempt, of the last byte, and of the last answer.
        self._due = self._heard = self._answered = ticks_ms()
        self._kind = self._left = self._shift = 0  # of the packet that is arriving
        self._room = self._buffer  # where its next bytes go

    def update(self) -> bool:
        """Do a little, and say if more may be waiting. Hand an OSError to give_up()."""
        if not self._socket:
            if not 0 < ticks_diff(self._due, ticks_ms()) <= _LONGEST_PAUSE_MS:
                self._connect()
            return False
        self._keep_alive()
        if self._out:
            self._write()
        # While the first write has not been taken, the socket is still connecting.
        return (self._out is not self._hello or self._sent > 0) and self._read()

    def give_up(self, error: OSError) -> None:
        """Say why, unless that is old news, and try again after a pause."""
        cause = str(error) if isinstance(error.args[0], str) else f"error {error}"
        if error.args[0] == ECONNRESET:
            cause = "it refused or reset the connection"
        if self.online:
            say("lost the broker: " + cause)
        elif cause != self._cause:
            say("cannot reach the broker, and keeps trying: " + cause)
        self._cause = cause
        self.close()
        self._due = ticks_add(self._due, self._pause_ms)
        self._pause_ms = min(_LONGEST_PAUSE_MS, 2 * self._pause_ms)

    def ready(self) -> bool:
        """Whether publish() may be called."""
        return self.online and not self._out and self._ahead < _WINDOW

    def publish(self, topic: bytes, payload: bytes) -> None:
        """The broker retains it. It goes out in the next update()."""
        self._out = packet(_PUBLISH | _RETAIN, field(topic) + payload)

    def _connect(self) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
        self._socket.setblocking(False)
        self._answered = ticks_ms()
        self._ask(self._hello)
        try:
            self._socket.connect(self._address)
        except OSError as error:
            if error.args[0] != EINPROGRESS:
                raise

    def _keep_alive(self) -> None:
        now = ticks_ms()
        silent = self._asked and ticks_diff(now, self._heard) > _PATIENCE_MS
        # An answer may be behind a flood, or a ping behind a write that is stuck.
        if silent or ticks_diff(now, self._answered) > _LONGEST_WAIT_MS:
            raise OSError("no answer")
        if self.online and not self._out:
            if ticks_diff(now, self._due) >= 0:
                self._pause_ms = _FIRST_PAUSE_MS  # this connection has lasted
                self._ask(b"\xc0\0")
            elif self._ahead >= _WINDOW and not self._asked:
                self._ask(b"\xc0\0")

    def _ask(self, request: bytes) -> None:
        if not self._asked:
            self._heard = ticks_ms()
        self._asked += 1
        self._out, self._due = request, ticks_add(ticks_ms(), _PING_MS)

    def _write(self) -> None:
        count = self._socket.write(self._out, self._sent, len(self._out) - self._sent)
        if count:
            self._ahead += count + _WRITE_COST
            self._sent += count
            if self._sent == len(self._out):
                self._out, self._sent = b"", 0

    def _take(self, into: memoryview, most: int) -> int:
        count = self._socket.readinto(into, most)
        if count is None:
            return 0
        if not count:
            raise OSError("it closed the connection")
        self._heard = ticks_ms()
        return count

    def _read(self) -> bool:
        """Read on to the end of one packet, or of one bufferful."""
        while self._shift >= 0:
            if not self._take(self._buffer, 1):
                return False
            self._read_header(self._buffer[0])
        if self._left:
            count = self._take(self._room, min(self._left, len(self._room)))
            if not count:
                return False
            self._left -= count
            if self._kind and self._left and count < len(self._room):
                self._room = self._room[count:]
                return True
        kind, self._kind, self._room = self._kind, 0, self._buffer
        if not self._left:
            self._shift = 0
        if kind:  # else this was the rest of a packet that is too long
            self._handle(kind)
        return True

    def _read_header(self, byte: int) -> None:
        """The kind, then the length in up to four bytes. After those `_shift` is -1."""
        if self._shift > 21 or not (self._kind or self.online and byte or byte == _CONNACK):
            raise OSError("that is not MQTT")
        if not self._kind:
            self._kind = byte
            return
        self._left |= (byte & 0x7F) << self._shift
        self._shift = self._shift + 7 if byte & 0x80 else -1
        self._size = self._left

    def _handle(self, kind: int) -> None:
        if kind & 0xF6 == _PUBLISH:
            self._deliver(bool(kind & _RETAIN))
            return
        if not self._asked or kind not in ((_PINGRESP, _SUBACK) if self.online else (_CONNACK,)):
            raise OSError("that is not MQTT")
        self._asked, self._answered = self._asked - 1, ticks_ms()
        if not self._asked:
            self._ahead = 0
        if kind == _CONNACK:
            self._begin(self._buffer[1] if self._size == 2 and not self._out else -1)
        elif kind == _SUBACK and b"\x80" in bytes(self._buffer[2 : self._size]):
            say("the broker's access rules keep the lamp from some of its topics")

    def _begin(self, code: int) -> None:
        if code in (4, 5):
            raise OSError("it refuses the user or password: run mpsled flash --mqtt-user USER")
        if code:
            raise OSError(f"it refuses with code {code}")
        self.online, self._cause = True, ""
        self._ask(self._wishes)
        say("connected")
        self._owner.connected()

    def _deliver(self, retained: bool) -> None:
        data = self._buffer
        end = 2 + (data[0] << 8 | data[1])
        if end <= min(self._size, _LONGEST):  # no longer topic is ours
            payload = None if self._left else bytes(data[end : self._size])
            self._owner.heard(bytes(data[2:end]), payload, retained)
