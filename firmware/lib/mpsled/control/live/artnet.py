"""Art-Net 4: ArtDmx from one sender at a time, and the reply to ArtPoll. ArtSync is ignored.

Art-Net(TM) Designed by and Copyright Artistic Licence.
"""

from time import ticks_add, ticks_diff, ticks_us

from micropython import const

from .udp import DONE, DROP, Listener, stale, word

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .stream import Stream

_PORT = const(6454)
_OPCODE = const(8)  # low byte first
_POLL = const(0x2000)
_DMX = const(0x5000)

_SEQUENCE = const(12)
_UNIVERSE = const(14)  # low byte first
_LENGTH = const(16)
_SLOTS = const(18)

_POLL_FLAGS = const(12)
_POLL_TOP = const(14)
_POLL_BOTTOM = const(16)
_TARGETED = const(0x20)
_MOST_POLLERS = const(4)


class ArtNet(Listener):
    def __init__(self) -> None:
        super().__init__("artnet", "Art-Net", _PORT, _SLOTS)
        self._sequences: "dict[Stream, int]" = {}
        self._pollers: "dict[str, list[int]]" = {}  # the universes that each is to hear of
        self._reply_ms = 0

    def receive(self, now: int) -> None:
        Listener.receive(self, now)
        if self._pollers and not 0 < ticks_diff(self._reply_ms, now) < 1000:
            self._reply(*self._pollers.popitem())

    def parse(self, packet: bytes) -> int:
        if len(packet) < 14 or not packet.startswith(b"Art-Net\0"):
            return DROP
        opcode = packet[_OPCODE] | packet[_OPCODE + 1] << 8
        if opcode == _POLL:
            return self._note_poll(packet)
        if opcode != _DMX:
            return DONE  # sync, other nodes' replies and the like
        return packet[_UNIVERSE] | packet[_UNIVERSE + 1] << 8 if len(packet) >= _SLOTS else DROP

    def offer(self, stream: "Stream", packet: bytes) -> bool:
        if not stream.open_to(self.address, self.now):
            return False
        last = self._sequences[stream] if stream.sender == self.address else 0
        if last and packet[_SEQUENCE] and stale(packet[_SEQUENCE], last):  # 0 turns the check off
            return False
        self._sequences[stream] = packet[_SEQUENCE]
        return self.take(stream, _SLOTS, word(packet, _LENGTH))

    def _note_poll(self, packet: bytes) -> int:
        universes = self.universes
        if packet[_POLL_FLAGS] & _TARGETED and len(packet) >= _POLL_BOTTOM + 2:
            bottom, top = word(packet, _POLL_BOTTOM), word(packet, _POLL_TOP)
            universes = [universe for universe in universes if bottom <= universe <= top]
        if not universes or self.address in self._pollers:
            return DONE
        if len(self._pollers) == _MOST_POLLERS or not self.replies.grant(self.now):
            return DROP
        if not self._pollers:
            # Nodes wait for up to a second, by chance, so that they do not all answer at once.
            self._reply_ms = ticks_add(self.now, ticks_us() % 1000)  # type: ignore[type-var, operator]
        self._pollers[self.address] = universes
        return DONE

    def _reply(self, poller: str, universes: "list[int]") -> None:
        for universe in universes:
            self.send(self._describe(universe), (poller, _PORT))

    def _describe(self, universe: int) -> bytearray:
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
        for stream in self.streams:
            if stream.universe == universe and stream.active:
                reply[182] = 0x80
        # Only the low four bits count, by the standard. But OLA compares the whole byte.
        reply[190] = universe & 0xFF
        reply[211] = self.universes.index(universe) + 1  # bind index
        reply[212] = 0x08  # addresses have 15 bits
        if self.interface:
            address = bytes(int(part) for part in self.interface.ifconfig()[0].split("."))
            put(10, address)
            put(201, self.interface.config("mac") + address)
        return reply
