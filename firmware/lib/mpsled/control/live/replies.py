"""Answers to programs that look for lamps: ArtPollReply and DDP's status. Loaded when one asks."""

from time import ticks_add, ticks_diff, ticks_us

from micropython import const

from ... import __version__
from .live import Ration
from .udp import word

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .udp import Listener

_POLL_FLAGS = const(12)
_POLL_TOP = const(14)
_POLL_BOTTOM = const(16)
_TARGETED = const(0x20)
_MOST_POLLERS = const(4)

_DDP_REPLY = const(0x45)  # version 1, reply, push
_DDP_STATUS = const(251)


class Replies:
    def __init__(self, listener: "Listener") -> None:
        self._listener = listener
        self._ration = Ration(8, 250)
        self._pollers: "dict[str, list[int]]" = {}  # the universes that each is to hear of
        self._due = 0

    def add(self, packet: bytes) -> bool:
        """Answer a question, now or soon. False if there have been too many."""
        if packet.startswith(b"Art-Net"):
            return self._note_poll(packet, self._listener)
        if not self._ration.grant(self._listener.now):
            return False
        text = ""  # anything but the status gets an empty reply
        if packet[3] == _DDP_STATUS:
            text = '{"status":{"man":"mpsled","mod":"controller","ver":"' + __version__ + '"}}'
        header = (_DDP_REPLY, packet[1] & 0xF, 0, packet[3], 0, 0, 0, 0, 0, len(text))
        self._send(bytes(header) + text.encode(), self._listener.source)
        return True

    def update(self, now: int) -> None:
        if self._pollers and not 0 < ticks_diff(self._due, now) < 1000:
            self._answer(*self._pollers.popitem())

    def _note_poll(self, packet: bytes, listener: "Listener") -> bool:
        universes = listener.universes
        if packet[_POLL_FLAGS] & _TARGETED and len(packet) >= _POLL_BOTTOM + 2:
            bottom, top = word(packet, _POLL_BOTTOM), word(packet, _POLL_TOP)
            universes = [universe for universe in universes if bottom <= universe <= top]
        if not universes or listener.address in self._pollers:
            return True
        if len(self._pollers) == _MOST_POLLERS or not self._ration.grant(listener.now):
            return False
        if not self._pollers:
            # Nodes wait for up to a second, by chance, so that they do not all answer at once.
            self._due = ticks_add(listener.now, ticks_us() % 1000)  # type: ignore[type-var, operator]
        self._pollers[listener.address] = universes
        return True

    def _answer(self, poller: str, universes: "list[int]") -> None:
        for universe in universes:
            self._send(_describe(self._listener, universe), (poller, self._listener.port))

    def _send(self, packet: "bytes | bytearray", to: "tuple[str, int]") -> None:
        try:
            self._listener.socket.sendto(packet, to)
        except (OSError, AttributeError):  # no route, or just now no socket
            pass  # as good as lost on the way; whoever asked will ask again


def _describe(listener: "Listener", universe: int) -> bytearray:
    """The ArtPollReply of a node with one output."""
    import network

    reply = bytearray(239)

    def put(at: int, data: bytes) -> None:
        reply[at : at + len(data)] = data

    name = (network.hostname() or "").encode()
    put(0, b"Art-Net\0\x00\x21")
    put(14, b"\x36\x19")  # the port
    reply[18], reply[19] = universe >> 8, universe >> 4 & 0xF  # net and sub-net
    put(20, b"\x00\xff")  # OEM code: unknown
    reply[23] = 0xD0  # indicators normal; addresses set on the node
    put(24, b"\xf0\x7f")  # ESTA code: for prototypes
    put(26, name[:17])
    put(44, b"mpsled " + name)
    put(108, b"#0001 [0000] OK")
    put(173, b"\x01\x80")  # one port, which gives out DMX512
    for stream in listener.streams:
        if stream.universe == universe and stream.active:
            reply[182] = 0x80
    # Only the low four bits count, by the standard. But OLA compares the whole byte.
    reply[190] = universe & 0xFF
    reply[211] = listener.universes.index(universe) + 1  # bind index
    reply[212] = 0x08  # addresses have 15 bits
    if listener.interface:
        address = bytes(int(part) for part in listener.interface.ifconfig()[0].split("."))
        put(10, address)
        put(201, listener.interface.config("mac") + address)
    return reply
