"""sACN (ANSI E1.31), by unicast and multicast. One source at a time; sync is ignored."""

from time import ticks_diff

from micropython import const

from .udp import DONE, DROP, Listener, stale, word

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .stream import Stream

_ROOT = b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00"
_ROOT_VECTOR = const(18)
_CID = const(22)
_FRAMING_VECTOR = const(40)
_PRIORITY = const(108)
_SEQUENCE = const(111)
_OPTIONS = const(112)
_UNIVERSE = const(113)
_DMP_VECTOR = const(117)
_COUNT = const(123)  # of slots, with the start code
_START_CODE = const(125)
_SLOTS = const(126)

_PREVIEW = const(0x80)
_TERMINATED = const(0x40)
_TOP_PRIORITY = const(200)
_LAPSE_MS = const(2500)
_MOST_SOURCES = const(4)


class _Source:
    def __init__(self, cid: bytes) -> None:
        self.cid = cid
        self.priority = self.sequence = self.heard_ms = 0


class Sacn(Listener):
    def __init__(self) -> None:
        super().__init__("sacn", "sACN", 5568, _SLOTS)
        self._sources: "dict[Stream, list[_Source]]" = {}  # in the order in which they came
        self._count = 0  # of slots in the packet in hand

    def add(self, stream: "Stream") -> None:
        self._sources[stream] = []
        super().add(stream)

    def joined(self) -> None:
        for universe in self.universes:
            group = bytes((239, 255, universe >> 8, universe & 0xFF, 0, 0, 0, 0))
            try:
                self.socket.setsockopt(0, self.sockets.IP_ADD_MEMBERSHIP, group)
            except (OSError, ValueError, AttributeError) as error:  # v1.24.0; no socket just now
                print(f"mpsled: sACN universe {universe}: no multicast ({error!r}): send unicast")

    def parse(self, packet: bytes) -> int:
        if not packet.startswith(_ROOT):
            return DROP
        if packet.startswith(b"\0\0\0\x08", _ROOT_VECTOR):
            return DONE  # sync or discovery
        if (
            len(packet) >= _SLOTS
            and packet.startswith(b"\0\0\0\x04", _ROOT_VECTOR)
            and packet.startswith(b"\0\0\0\x02", _FRAMING_VECTOR)
            and packet.startswith(b"\x02\xa1", _DMP_VECTOR)
        ):
            self._count = word(packet, _COUNT) - 1
            if 0 <= self._count <= 512:
                return word(packet, _UNIVERSE)
        return DROP

    def offer(self, stream: "Stream", packet: bytes) -> bool:
        sources = self._sources[stream]
        if not stream.sender:
            sources.clear()
        source = self._find(sources)
        if source and stale(packet[_SEQUENCE], source.sequence):
            return False
        if packet[_OPTIONS] & _TERMINATED:
            if source:
                sources.remove(source)
                if not sources:  # or else the light holds until another's next packet
                    stream.sender = None
            return True
        if packet[_START_CODE] or packet[_OPTIONS] & _PREVIEW or packet[_PRIORITY] > _TOP_PRIORITY:
            return False
        if not source:
            source = _Source(packet[_CID : _CID + 16])
            sources.append(source)
        source.priority, source.sequence = packet[_PRIORITY], packet[_SEQUENCE]
        source.heard_ms = stream.heard_ms = self.now
        if _leader(sources) is not source:
            return False
        return self.take(stream, _SLOTS, self._count)

    def _find(self, sources: "list[_Source]") -> "_Source | None":
        """The packet's source, if it is known. Those that have lapsed are forgotten."""
        found, at = None, len(sources)
        while at:
            at -= 1
            if ticks_diff(self.now, sources[at].heard_ms) >= _LAPSE_MS:
                del sources[at]
            elif self.packet.startswith(sources[at].cid, _CID):
                found = sources[at]
        return found


def _leader(sources: "list[_Source]") -> _Source:
    """The first of the highest priority. If there are too many, the last of the lowest goes."""
    best = worst = sources[0]
    for source in sources:
        if source.priority > best.priority:
            best = source
        if source.priority <= worst.priority:
            worst = source
    if len(sources) > _MOST_SOURCES:
        sources.remove(worst)
    return best
