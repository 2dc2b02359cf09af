"""Listener: a UDP port, with the ports' flaws dealt with. Each network protocol is a subclass."""

from time import sleep_us, ticks_diff, ticks_ms

from micropython import const

from .stream import recent

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from .replies import Replies
    from .stream import Sender, Stream

_TURN = const(6)  # packets: the deepest queue, and all that a flood gets before other tasks run
_BURST_MS = const(10)  # or this long, for the packets of many universes
_GAP_US = const(100)
_GAPS = const(5)  # so many without a packet end a burst
_CROWDED_MS = const(4500)  # a still Art-Net picture may come only every 4 s
_LINK_MS = const(500)
_MENTIONS = const(8)

# What parse() gives in place of a universe.
DROP = const(-1)
DONE = const(-2)  # a sound packet that carries no levels


def word(packet: bytes, at: int) -> int:
    return packet[at] << 8 | packet[at + 1]


class Listener:
    """`first` is where in a packet the slots begin at the latest, and `size` how much is read.

    It is `crowded` while several universes come to its port, as they do so in bursts. The packet
    in hand, where it is from and the time are attributes. As arguments they would make each
    function too big for MicroPython to call without the heap.
    """

    def __init__(
        self, name: str, port: int, first: int, sockets: "Any", poll: "Any", interfaces: "list[Any]"
    ) -> None:
        self.key: object = None
        self.name = name
        self.port = port
        self.streams: "list[Stream]" = []
        self.universes: "list[int]" = []
        self.groups: "list[int]" = []  # the multicast ones that it has joined
        self.sockets = sockets
        self.interface: "Any" = None  # the one that is up
        self.crowded = False
        self.packet, self.source, self.address, self.now = b"", ("", 0), "", 0
        self.first = self.size = first
        self.interfaces = interfaces
        self.last: "int | None" = None  # when check() last ran
        self.heard_ms = 0  # when it last had cause to be crowded
        self.others: "list[int]" = []  # the universes that it has mentioned
        self.replies: "Replies | None" = None
        self.poll = poll
        self.socket: "Any" = None
        self.open()

    def add(self, stream: "Stream") -> None:
        self.streams.append(stream)
        self.universes = sorted(set(self.universes + [stream.universe]))
        # Reading no more of a packet than the zones need makes less garbage.
        self.size = min(1472, max(self.size, self.first + stream.first + len(stream.slots)))
        self.interface = self.last = None

    def receive(self, now: int) -> None:
        """Deal with the packets that wait. Allocates only if there are some."""
        self.now = now
        if self.last is None or not 0 <= ticks_diff(now, self.last) < _LINK_MS:
            self.check()
        count = 0
        while (self.waiting() or count and self.crowded and self.wait()) and self.read():
            self.deliver(self.parse(self.packet) if self.allowed() else DROP)
            count += 1
            if count >= _TURN and not (self.crowded and ticks_diff(ticks_ms(), now) < _BURST_MS):
                break
        if self.replies is not None:
            self.replies.update(now)

    if TYPE_CHECKING:  # what each protocol supplies

        def parse(self, packet: bytes) -> int:
            """The universe of a packet with levels (0 if the protocol has none), DROP or DONE."""

        def offer(self, stream: "Stream", packet: bytes) -> bool:
            """Give a stream a packet of its universe. False if it is of no use."""

    def start(self) -> None:
        """The network has come up."""

    def take(self, stream: "Stream", sender: "Sender", data: memoryview) -> bool:
        """Give a stream a universe's slots."""
        if not stream.copy(sender, data, 0):
            stream.miss(self.address, "sends %d slots", len(data), 1)
        elif stream.take(sender, self.now):
            stream.count(1, 0)
            return True
        return False

    def sync(self, group: object) -> int:
        for stream in self.streams:
            if not stream.allow or self.address in stream.allow:
                stream.sync(group, self.now)
        return DONE

    def crowd(self) -> None:
        self.crowded, self.heard_ms = True, self.now

    def reply(self) -> int:
        """Have the packet in hand answered. Most boards are never asked, so that loads now."""
        if self.replies is None:
            try:
                from .replies import Replies
            except MemoryError:
                return DROP
            self.replies = Replies(self)
        return DONE if self.replies.add(self.packet) else DROP

    def close(self) -> None:
        if self.socket:
            self.poll.unregister(self.socket)
            self.socket.close()
            self.socket = None

    def open(self) -> None:
        sockets = self.sockets
        socket = sockets.socket(sockets.AF_INET, sockets.SOCK_DGRAM)
        try:
            socket.bind(("0.0.0.0", self.port))
        except OSError:
            socket.close()
            raise
        socket.setblocking(False)
        self.poll.register(socket, 1)  # POLLIN
        self.socket = socket

    def _reopen(self) -> None:
        Listener.close(self)  # only the socket: groups that were joined stay so
        try:
            self.open()
        except OSError:
            pass  # check() tries again

    def waiting(self) -> bool:
        for _ in self.poll.ipoll(0):
            return True
        return False

    def wait(self) -> bool:
        """Wait a little for the rest of a burst: showing a frame now would overflow the queue."""
        for _ in range(_GAPS):
            sleep_us(_GAP_US)
            if self.waiting():
                return True
        return False

    def read(self) -> bool:
        try:
            # Not readinto(), which joins datagrams and hides their sender.
            self.packet, self.source = self.socket.recvfrom(self.size)
        except OSError:
            return False
        self.address = self.source[0]
        if not self.packet:
            self._reopen()  # an ESP32 takes it for the end of the socket
        return True

    def allowed(self) -> bool:
        for stream in self.streams:
            if not stream.allow or self.address in stream.allow:
                return True
        return False

    def deliver(self, universe: int) -> None:
        if universe in self.universes:
            if self.universes[0] != self.universes[-1]:
                self.crowd()
            for stream in self.streams:
                if stream.universe == universe:
                    self.give(stream)
        elif universe != DONE:
            for stream in self.streams:
                stream.count(0, 1)
            if universe != DROP:
                self.crowd()
                self._say(universe)

    def give(self, stream: "Stream") -> None:
        if (not stream.allow or self.address in stream.allow) and self.offer(stream, self.packet):
            return
        stream.count(0, 1)

    def _say(self, universe: int) -> None:
        if len(self.others) < _MENTIONS and universe not in self.others:
            self.others.append(universe)
            text = f"{self.address} sends universe {universe}, but this board listens to"
            print(f"mpsled: {self.name}: {text}", *self.universes)

    def check(self) -> None:
        """Notice the network coming up, and a crowd leaving."""
        first, self.last = self.last is None, self.now
        self.crowded = self.crowded and recent(self.now, self.heard_ms, _CROWDED_MS)
        if not self.socket:
            self._reopen()
        before, self.interface = self.interface, None
        for interface in self.interfaces:
            if self.interface is None and interface.active() and interface.isconnected():
                self.interface = interface
        if first or self.interface and not before:
            self._announce()

    def _announce(self) -> None:
        if self.interface or not self.interfaces:
            self.start()
            address = self.interface.ifconfig()[0] if self.interface else "any address"
            for stream in self.streams:
                print(f"mpsled: {stream}: listening on {address}")
            return
        for interface in self.interfaces:
            if interface.active():
                return  # it is still joining
        print(f'mpsled: {self.name}: no network is on: add "wifi", or connect in boot.py')
