"""sACN (ANSI E1.31), by unicast and multicast, with ETC's priorities by address."""

from micropython import const

from .stream import recent
from .udp import DONE, DROP, Listener, word

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .stream import Sender, Stream

_ROOT_VECTOR = const(18)
_CID = const(22)
_FRAMING_VECTOR = const(40)
_PRIORITY = const(108)
_SYNC_ADDRESS = const(109)  # 0 is none
_SEQUENCE = const(111)
_OPTIONS = const(112)
_UNIVERSE = const(113)
_DMP_VECTOR = const(117)
_COUNT = const(123)  # of slots, with the start code
_START_CODE = const(125)
_SLOTS = const(126)
_SYNCED = const(45)  # in a sync packet, its address

_PREVIEW = const(0x80)
_TERMINATED = const(0x40)
_BY_ADDRESS = const(0xDD)  # the start code of a priority for each slot
_BY_ADDRESS_MS = const(2500)
_TOP_PRIORITY = const(200)
_SYNC_GROUPS = const(2)  # a board can join only six in all


class Sacn(Listener):
    def start(self) -> None:
        for universe in self.universes + list(set(self.groups) - set(self.universes)):
            error = self.join(universe)
            if error and universe in self.universes:
                print(f"mpsled: sACN universe {universe}: no multicast ({error!r}): send unicast")

    def close(self) -> None:
        while self.groups:
            self.configure(self.groups.pop(), "IP_DROP_MEMBERSHIP")
        super().close()

    def parse(self, packet: bytes) -> int:
        if not packet.startswith(b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"):
            return DROP
        if packet.startswith(b"\0\0\0\x08", _ROOT_VECTOR):
            if packet.startswith(b"\0\0\0\x01", _FRAMING_VECTOR) and len(packet) > _SYNCED + 1:
                return self.sync(word(packet, _SYNCED) or None)
            return DONE  # discovery
        if (
            len(packet) >= _SLOTS
            and packet.startswith(b"\0\0\0\x04", _ROOT_VECTOR)
            and packet.startswith(b"\0\0\0\x02", _FRAMING_VECTOR)
            and packet.startswith(b"\x02\xa1", _DMP_VECTOR)
        ):
            self.count = packet[_COUNT] << 8 | packet[_COUNT + 1]
            if 0 < self.count <= 513:
                return word(packet, _UNIVERSE)
        return DROP

    def offer(self, stream: "Stream", packet: bytes) -> bool:
        options = packet[_OPTIONS] & (_PREVIEW | _TERMINATED)
        if options == _PREVIEW:
            return False
        sender = stream.find(packet[_CID : _CID + 16], self.address)
        if not sender.in_order(packet[_SEQUENCE], self.now):
            return False
        if options:
            stream.remove(sender, self.now)
            return True
        return packet[_PRIORITY] <= _TOP_PRIORITY and self.accept(stream, sender, packet)

    def accept(self, stream: "Stream", sender: "Sender", packet: bytes) -> bool:
        data = memoryview(packet)[_SLOTS : _START_CODE + self.count]
        if packet[_START_CODE] == _BY_ADDRESS:
            self.rank(stream, sender, data)
        if packet[_START_CODE]:
            return False
        if sender.patched_ms is None or not recent(self.now, sender.patched_ms, _BY_ADDRESS_MS):
            sender.priority = packet[_PRIORITY]
        if sender.group != packet[_SYNC_ADDRESS] << 8 | packet[_SYNC_ADDRESS + 1]:
            self.follow(sender)
        return self.take(stream, sender, data)

    def rank(self, stream: "Stream", sender: "Sender", data: memoryview) -> None:
        """A source has the highest priority that it gives any of our slots. 0 is none at all."""
        data = data[stream.first : stream.first + stream.size]
        sender.priority = min(_TOP_PRIORITY, max(data) if data else 0) or -1
        if sender.priority < 0 and sender.patched_ms is None and sender is stream.leader:
            stream.void = True  # it should never have led, so it has replaced no picture
            for other in stream.senders:
                other.ready = other.count > 0
        sender.patched_ms = self.now
        if not sender.ready:  # these alone keep no picture alive
            stream.add(sender, self.now)

    def follow(self, sender: "Sender") -> None:
        """A source names a new sync address. Its data waits only once a sync has come to that."""
        group = word(self.packet, _SYNC_ADDRESS)
        sender.group, sender.synced_ms = group, None
        room = len(self.groups) < len(self.universes) + _SYNC_GROUPS
        if room and 0 < group < 64_000 and group not in self.groups:
            self.join(group)

    def join(self, universe: int) -> "Exception | None":
        if universe not in self.groups:
            self.groups.append(universe)
        # lwIP counts joins, even across a soft reset, and leaves a group only after as many drops.
        self.configure(universe, "IP_DROP_MEMBERSHIP")
        return self.configure(universe, "IP_ADD_MEMBERSHIP")

    def configure(self, universe: int, option: str) -> "Exception | None":
        group = bytes((239, 255, universe >> 8, universe & 0xFF, 0, 0, 0, 0))
        try:
            self.socket.setsockopt(0, getattr(self.sockets, option), group)
        except (OSError, ValueError, AttributeError) as error:  # v1.24.0; an ESP32 cannot leave
            return error
        return None
