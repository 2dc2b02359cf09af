"""The network around a simulated board, and the state of its radio."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..sim import Sim
    from .bridge import Bridge
    from .tcp import Connection, Stream
    from .udp import socket

    Address = tuple[str, int]


class Network:
    """`sim.network`. The board starts out joined, as if boot.py had seen to it.

    What the board sends gathers in `sent`, as (datagram, (address, port)).
    """

    def __init__(self, sim: "Sim") -> None:
        self.clock = sim.clock
        self.rp2 = sim.rp2
        self.address = "192.0.2.10"
        self.depth = 1 if sim.rp2 else 6  # datagrams that a socket holds; rp2 has 4 from v1.26
        self.free_groups = 6  # of lwIP's 8 multicast groups
        self.radio_fits = True  # whether an ESP32 has the memory for it

        self.ssid: str | None = None  # of the access point; None takes any name and password
        self.password = ""
        self.join_ms = 0
        self.in_range = True

        self.active = True
        self.joined: str | None = "simulated"
        self.status = "GOT_IP"
        self.hostname = "micropython"
        self.power_saving = True
        self.groups: list[str] = []
        self.joins: dict[str, int] = {}  # how often each of those has been joined
        self.attempts = 0  # counts joins begun and called off

        self.sockets: list[socket] = []
        self.sent: list[tuple[bytes, Address]] = []
        self.overflows = 0
        self.refused: list[tuple[int, OSError]] = []  # ports that the bridge could not bind
        self.real: Bridge | None = None

        self.servers: dict[Address, Callable[[Connection], object]] = {}  # of TCP
        self.streams: list[Stream] = []

    def send(
        self, port: int, data: bytes, sender: "Address" = ("192.0.2.1", 50000), group: str = ""
    ) -> None:
        """Deliver a datagram now, by unicast or to a multicast `group`. A full queue loses it."""
        if self.joined is None or group and group not in self.groups:
            return
        for listener in self.sockets:
            if listener.port == port:
                if len(listener.queue) < self.depth:
                    listener.queue.append((bytes(data), sender))
                else:
                    self.overflows += 1

    def switch_off(self) -> None:
        """Put the radio as it is at power-on."""
        self.leave()
        self.active = False
        self.free_groups += len(self.groups)
        self.groups = []

    def soft_reset(self) -> None:
        """Close the board's sockets. Its link and its multicast groups stay."""
        self.sockets.clear()
        while self.streams:
            self.streams[0].discard()

    def lose(self) -> None:
        """Take the access point away, until `in_range` is set again."""
        self.in_range = False
        self.leave()

    def leave(self) -> None:
        """End the link, or the attempt at one."""
        self.attempts += 1
        self.joined, self.status = None, "IDLE"

    def join(self, ssid: str, password: str) -> None:
        """Start an attempt, which ends after `join_ms`."""
        self.leave()
        self.status, attempt = "CONNECTING", self.attempts

        def end() -> None:
            if attempt != self.attempts:
                return
            if not self.in_range or self.ssid not in (None, ssid):
                self.status = "NO_AP_FOUND"
            elif self.ssid is not None and password != self.password:
                self.status = "WRONG_PASSWORD"
            else:
                self.joined, self.status = ssid, "GOT_IP"

        self.clock.call_at(self.clock.now_us + self.join_ms * 1000, end)

    def bridge(self, address: str = "127.0.0.1", ports: "dict[int, int] | None" = None) -> None:
        """Run in real time, with a real socket at `address` behind each port that the board binds.

        `ports` moves ports, as in {5568: 15568}. An address of another computer is an OSError.
        """
        from .bridge import Bridge

        self.real = Bridge(self, address, ports or {})
        self.address = address

    def close(self) -> None:
        """Close the real sockets."""
        while self.streams:
            self.streams[0].discard()
        if self.real:
            self.real.close()
            self.real = None
