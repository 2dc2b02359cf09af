"""DDP, the Distributed Display Protocol: plain bytes at an offset, shown at a push."""

from micropython import const

from .udp import DROP, Listener, word

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .stream import Sender, Stream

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

_DISPLAY = const(1)  # 0 is reserved, but hobby senders mean this by it
_ALL = const(255)

_MISSES = const(50)  # packets beside the zone: more than the rest of a frame


class Ddp(Listener):
    def parse(self, packet: bytes) -> int:
        if len(packet) < _DATA or packet[0] & (0xC0 | _STORAGE | _REPLY) != _VERSION_1:
            return DROP
        if packet[0] & _QUERY:
            return self.reply()
        start = _DATA + 4 if packet[0] & _TIMECODE else _DATA
        if _DISPLAY < packet[_ID] < _ALL or len(packet) < start:
            return DROP
        self.offset = word(packet, _OFFSET) << 16 | word(packet, _OFFSET + 2)
        self.data = memoryview(packet)[start : start + word(packet, _LENGTH)]
        return 0

    def offer(self, stream: "Stream", packet: bytes) -> bool:
        sender = stream.find(self.source, self.address)
        sender.restart = True
        if stream.copy(sender, self.data, self.offset):
            used = stream.take(sender, self.now)
        else:
            used = self.miss(stream, sender)
        stream.count(used, 0)
        if packet[0] & _PUSH:  # one without data may come from another of the sender's ports
            stream.sync(self.source if self.data else self.address, self.now)
        return used

    def miss(self, stream: "Stream", sender: "Sender") -> bool:
        """The rest of a frame may push it, but only the zone's own bytes keep a signal alive."""
        if self.data:
            self.crowd()
            stream.miss(self.address, "sends address %d", self.offset + 1, _MISSES)
        return sender is stream.leader
