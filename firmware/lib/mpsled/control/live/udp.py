"""Listener: a UDP port, with the ports' flaws dealt with. Each network protocol is a subclass."""

from time import ticks_diff

from micropython import const

from .ration import Ration

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from .stream import Stream

_TURN = const(6)  # packets: the deepest queue, and all that a flood gets before other tasks run
_LINK_MS = const(500)
_MENTIONS = const(8)

# What parse() gives in place of a universe.
DROP = const(-1)
DONE = const(-2)  # a sound packet that carries no levels


def word(packet: bytes, at: int) -> int:
    return packet[at] << 8 | packet[at + 1]


def stale(sequence: int, last: int) -> bool:
    """E1.31's test for a packet that is out of order."""
    return (last - sequence) & 0xFF < 20


def _interfaces(network: "Any") -> "list[Any]":
    """Those that boot.py or WiFi may bring up. Asking an ESP32 for a WLAN costs much memory."""
    try:
        return [network.LAN()]
    except (AttributeError, OSError, TypeError, ValueError):
        pass  # there is no Ethernet, or it is not set up
    try:
        return [network.WLAN(network.STA_IF), network.WLAN(network.AP_IF)]
    except (AttributeError, OSError, RuntimeError):
        return []


def _connected(interfaces: "list[Any]") -> "Any":
    for interface in interfaces:
        if interface.active() and interface.isconnected():
            return interface
    return None


class Listener:
    """`header` is how many bytes at most come before the first slot.

    The packet in hand, its sender's `address` and the time are attributes. As arguments they
    would make each function too big for MicroPython to call without the heap.
    """

    def __init__(self, protocol: str, name: str, port: int, header: int) -> None:
        try:
            import network
        except ImportError:
            raise OSError(name + " needs a board with a network, such as a Pico W or an ESP32")
        try:
            import uselect as select
            import usocket as socket
        except ImportError:  # the old names are to go in MicroPython 2
            import select  # type: ignore[no-redef]
            import socket  # type: ignore[no-redef]
        self.key = protocol, 0
        self.name = name
        self.port = port
        self.streams: "list[Stream]" = []
        self.universes: "list[int]" = []
        self.sockets: "Any" = socket
        self.interface: "Any" = None  # the one that is up
        self.replies = Ration(8, 250)
        self.packet, self.address, self.sender_port, self.now = b"", "", 0, 0
        self._header = self._size = header
        self._interfaces = _interfaces(network)
        self._looked_ms: "int | None" = None
        self._mentioned: "list[int]" = []
        self._poll: "Any" = select.poll()
        self.socket: "Any" = None
        try:
            self._open()
        except OSError as error:
            raise OSError(f"{name} cannot listen on port {port}: {error}")

    def add(self, stream: "Stream") -> None:
        self.streams.append(stream)
        self.universes = sorted({stream.universe for stream in self.streams})
        # Reading no more of a packet than the zones need makes less garbage.
        self._size = min(1472, max(self._size, self._header + stream.first + len(stream.slots)))
        self.interface = self._looked_ms = None

    def receive(self, now: int) -> None:
        """Deal with the packets that wait. Allocates only if there are some."""
        self.now = now
        if self._looked_ms is None or not 0 <= ticks_diff(now, self._looked_ms) < _LINK_MS:
            self._look()
        left = _TURN
        while left and self._waiting() and self._read():
            self._deal(self.parse(self.packet) if self._allowed() else DROP)
            left -= 1

    def parse(self, packet: bytes) -> int:
        """The universe of a packet that has levels (0 if the protocol has none), DROP or DONE."""
        raise NotImplementedError

    def offer(self, stream: "Stream", packet: bytes) -> bool:
        """Give a stream a packet of its universe. False if it is of no use."""
        raise NotImplementedError

    def joined(self) -> None:
        """The network has come up."""

    def take(self, stream: "Stream", start: int, count: int) -> bool:
        """Have a stream show so many slots of the packet. One that stops short starts no signal."""
        data = memoryview(self.packet)[start : start + count]
        if not (stream.copy(stream.slots, data) or stream.sender):
            return False
        stream.take(self.address, self.now)
        stream.fresh = True
        return True

    def send(self, packet: "bytes | bytearray", to: "tuple[str, int]") -> None:
        try:
            self.socket.sendto(packet, to)
        except OSError:
            pass  # as good as lost on the way; whoever asked will ask again

    def close(self) -> None:
        if self.socket:
            self._poll.unregister(self.socket)
            self.socket.close()
            self.socket = None

    def _open(self) -> None:
        sockets = self.sockets
        socket = sockets.socket(sockets.AF_INET, sockets.SOCK_DGRAM)
        try:
            socket.bind(("0.0.0.0", self.port))
        except OSError:
            socket.close()
            raise
        socket.setblocking(False)
        self._poll.register(socket, 1)  # POLLIN
        self.socket = socket

    def _reopen(self) -> None:
        self.close()
        try:
            self._open()
        except OSError:
            pass  # _look() tries again

    def _waiting(self) -> bool:
        for _ in self._poll.ipoll(0):
            return True
        return False

    def _read(self) -> bool:
        try:
            # Not readinto(), which joins datagrams and hides their sender.
            self.packet, (self.address, self.sender_port) = self.socket.recvfrom(self._size)
        except OSError:
            return False
        if not self.packet:
            self._reopen()  # an ESP32 takes it for the end of the socket
        return True

    def _allowed(self) -> bool:
        for stream in self.streams:
            if stream.allows(self.address):
                return True
        return False

    def _deal(self, universe: int) -> None:
        if universe in self.universes:
            for stream in self.streams:
                if stream.universe == universe:
                    self._give(stream)
        elif universe != DONE:
            for stream in self.streams:
                stream.drop()
            if universe != DROP and universe not in self._mentioned:
                self._mention(universe)

    def _give(self, stream: "Stream") -> None:
        if not (stream.allows(self.address) and self.offer(stream, self.packet)):
            stream.drop()

    def _mention(self, universe: int) -> None:
        if len(self._mentioned) < _MENTIONS:
            self._mentioned.append(universe)
            print(
                f"mpsled: {self.name}: {self.address} sends universe {universe}, "
                + "but this board listens to",
                *self.universes,
            )

    def _look(self) -> None:
        """Notice the network coming up."""
        first, self._looked_ms = self._looked_ms is None, self.now
        if not self.socket:
            self._reopen()
        before, self.interface = self.interface, _connected(self._interfaces)
        if self.interface and not before or first and not self._interfaces:
            self._announce()
        elif first and not any(interface.active() for interface in self._interfaces):
            print("mpsled:", self.name + ': no network is on: add "wifi", or connect in boot.py')

    def _announce(self) -> None:
        self.joined()
        address = self.interface.ifconfig()[0] if self.interface else "any address"
        for stream in self.streams:
            print(f"mpsled: {stream}: listening on {address}")
