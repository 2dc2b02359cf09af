"""Art-Net 4: ArtDmx, ArtSync and ArtPoll.

Art-Net(TM) Designed by and Copyright Artistic Licence.
"""

from micropython import const

from .udp import DONE, DROP, Listener, word

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .stream import Stream

_OPCODE = const(8)  # low byte first
_POLL = const(0x2000)
_DMX = const(0x5000)
_SYNC = const(0x5200)

_SEQUENCE = const(12)  # 0 is none
_UNIVERSE = const(14)  # low byte first
_LENGTH = const(16)
_SLOTS = const(18)


class ArtNet(Listener):
    def parse(self, packet: bytes) -> int:
        if len(packet) < 14 or not packet.startswith(b"Art-Net\0"):
            return DROP
        opcode = packet[_OPCODE] | packet[_OPCODE + 1] << 8
        if opcode == _DMX:
            return packet[_UNIVERSE] | packet[_UNIVERSE + 1] << 8 if len(packet) >= _SLOTS else DROP
        if opcode == _SYNC:
            return self.sync(self.address)
        return self.reply() if opcode == _POLL else DONE  # other nodes' replies and the like

    def offer(self, stream: "Stream", packet: bytes) -> bool:
        sender = stream.find(self.source, self.address)
        sender.restart = True
        if not sender.in_order(packet[_SEQUENCE] or -1, self.now):
            return False
        data = memoryview(packet)[_SLOTS : _SLOTS + word(packet, _LENGTH)]
        return self.take(stream, sender, data)
