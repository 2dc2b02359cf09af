"""DDP, the Distributed Display Protocol: plain bytes at an offset, from one sender at a time."""

from time import ticks_diff

from micropython import const

from ... import __version__
from .udp import DONE, DROP, Listener, word

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .stream import Stream

_ID = const(3)
_OFFSET = const(4)
_LENGTH = const(8)
_DATA = const(10)

_VERSION_1 = const(0x40)
_TIMECODE = const(0x10)  # four more bytes of header
_STORAGE = const(0x08)
_REPLY = const(0x04)
_QUERY = const(0x02)
_PUSH = const(0x01)

_DISPLAY = const(1)
_STATUS = const(251)
_ALL = const(255)

_MISSES = const(50)  # packets in a row beside the zone: more than the rest of a frame


class _Frame:
    """A stream's bytes until they are pushed."""

    def __init__(self, size: int) -> None:
        self.slots = bytearray(size)
        self.pushed_ms: "int | None" = None  # when this sender last did
        self.misses = 0
        self.unshown = False


class Ddp(Listener):
    def __init__(self) -> None:
        super().__init__("ddp", "DDP", 4048, _DATA + 4)
        self._frames: "dict[Stream, _Frame]" = {}
        self._data, self._offset = memoryview(b""), 0  # of the packet in hand

    def add(self, stream: "Stream") -> None:
        self._frames[stream] = _Frame(len(stream.slots))
        super().add(stream)

    def parse(self, packet: bytes) -> int:
        if len(packet) < _DATA or packet[0] & (0xC0 | _STORAGE | _REPLY) != _VERSION_1:
            return DROP
        if packet[0] & _QUERY:
            return self._answer(packet)
        start = _DATA + 4 if packet[0] & _TIMECODE else _DATA
        if packet[_ID] not in (_DISPLAY, _ALL) or len(packet) < start:
            return DROP
        self._offset = word(packet, _OFFSET) << 16 | word(packet, _OFFSET + 2)
        self._data = memoryview(packet)[start : start + word(packet, _LENGTH)]
        return 0

    def offer(self, stream: "Stream", packet: bytes) -> bool:
        if not stream.open_to(self.address, self.now):
            return False
        frame = self._frames[stream]
        known = stream.sender == self.address
        if not known:
            frame.slots[:] = stream.slots  # what another left unpushed is not to show
            frame.pushed_ms = None
        reached = stream.copy(frame.slots, self._data, self._offset)
        if not (reached or known):
            self._miss(stream, frame)
            return False
        if frame.misses < _MISSES:
            frame.misses = 0
        # The rest of a frame may push it, but only the zone's own bytes keep the signal alive.
        stream.take(self.address, self.now if reached else stream.heard_ms)
        frame.unshown = frame.unshown or reached
        if packet[0] & _PUSH:
            frame.pushed_ms = self.now
        elif frame.pushed_ms is None or ticks_diff(self.now, frame.pushed_ms) > stream.timeout_ms:
            frame.pushed_ms = None  # a sender that does not push has every packet shown
        else:
            return True
        if frame.unshown:
            stream.slots[:] = frame.slots
            stream.fresh, frame.unshown = True, False
        return True

    def _miss(self, stream: "Stream", frame: _Frame) -> None:
        if self._data and frame.misses < _MISSES:
            frame.misses += 1
            if frame.misses == _MISSES:
                print(
                    f"mpsled: {stream}: {self.address} sends address {self._offset + 1}, "
                    + f"but this board listens from {stream.first + 1}"
                )

    def _answer(self, query: bytes) -> int:
        """Anything but the status gets an empty reply."""
        if not self.replies.grant(self.now):
            return DROP
        text = ""
        if query[_ID] == _STATUS:
            text = '{"status":{"man":"mpsled","mod":"controller","ver":"' + __version__ + '"}}'
        header = (_VERSION_1 | _REPLY | _PUSH, query[1] & 0xF, 0, query[_ID], 0, 0, 0, 0, 0)
        self.send(bytes(header + (len(text),)) + text.encode(), (self.address, self.sender_port))
        return DONE
