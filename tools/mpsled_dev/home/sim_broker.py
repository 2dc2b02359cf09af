"""An MQTT broker on the simulated network, which can be made to fail. It runs on MicroPython too.

It is written from the MQTT 3.1.1 standard, and asserts what that asks of a client.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mpsled_sim import Sim
    from mpsled_sim.net.tcp import Connection

ADDRESS = "192.0.2.1", 1883


def publication(topic: str, payload: bytes, retained: bool = False) -> bytes:
    name = topic.encode()
    size, head = 2 + len(name) + len(payload), [0x30 | retained]
    while size > 127:
        head.append(size & 127 | 128)
        size >>= 7
    return bytes(head + [size]) + len(name).to_bytes(2, "big") + name + payload


def _fields(data: bytes, gap: int = 0) -> list[str]:
    """Texts that each follow their length, and are followed by `gap` bytes."""
    found = []
    while data:
        end = 2 + int.from_bytes(data[:2], "big")
        found.append(data[2:end].decode())
        data = data[end + gap :]
    return found


def _matches(wish: str, topic: str) -> bool:
    wanted, parts = wish.split("/"), topic.split("/")
    return len(wanted) == len(parts) and all(a in ("+", b) for a, b in zip(wanted, parts))


class Broker:
    """It serves one lamp. `log` has what that published, as (ms, topic, payload).

    `end` is its end of the connection. While it is `mute` it reads, but does not answer.
    """

    def __init__(self, sim: "Sim", login: tuple[str, ...] = ()) -> None:
        self.sim, self.login = sim, login
        self.retained: dict[str, bytes] = {}
        self.log: list[tuple[int, str, bytes]] = []
        self.end: Connection | None = None
        self.mute = False
        self.connections = self.pings = 0
        self.client_id = ""
        self._will: list[str] = []
        self._wishes: list[str] = []
        self.start()

    def start(self) -> None:
        self.sim.network.servers[ADDRESS] = self._accept

    def stop(self) -> None:
        """Lose all that was retained, and refuse connections."""
        self.sim.network.servers[ADDRESS] = lambda end: end.reset()
        self.retained, self._will, self._wishes = {}, [], []
        if self.end:
            self.end.hang_up()
        self.end = None

    def vanish(self) -> None:
        """As if its cable were pulled."""
        self.sim.network.servers.pop(ADDRESS, None)
        self._wishes = []
        if self.end:
            self.end.deaf = True

    def publish(self, topic: str, payload: bytes, retain: bool = False) -> None:
        if retain:
            self.retained[topic] = payload
            if not payload:
                del self.retained[topic]
        if any(_matches(wish, topic) for wish in self._wishes):
            self._send(publication(topic, payload))

    def _send(self, data: bytes) -> None:
        if self.end and not self.mute:
            self.end.send(data)

    def _accept(self, end: "Connection") -> None:
        self._lose()
        self.end = end
        end.on_data = lambda: self._read(end)

    def _lose(self) -> None:
        will, self._will, self._wishes, self.end = self._will, [], [], None
        if will:
            self.publish(will[0], will[1].encode(), True)

    def _read(self, end: "Connection") -> None:
        while end is self.end and len(end.received) >= 2:
            data = bytes(end.received)
            start = 3 if data[1] & 128 else 2
            if len(data) < start:
                break
            size = data[1] & 127 | (data[2] << 7 if start == 3 else 0)
            if len(data) < start + size:
                break
            end.received = bytearray(data[start + size :])
            self._handle(data[0], data[start : start + size])
        if end is self.end and end.closed and not end.deaf:
            self._lose()

    def _handle(self, kind: int, body: bytes) -> None:
        assert (kind == 0x10) == (not self._will), "CONNECT must come first, and once"
        if kind == 0x10:
            self._connect(body)
        elif kind == 0x82:
            self._wishes = _fields(body[2:], 1)
            self._send(bytes([0x90, 2 + len(self._wishes)]) + body[:2] + bytes(len(self._wishes)))
            for topic, payload in self.retained.items():
                if any(_matches(wish, topic) for wish in self._wishes):
                    self._send(publication(topic, payload, True))
        elif kind == 0xC0:
            self.pings += 1
            self._send(b"\xd0\0")
        else:
            assert kind in (0x30, 0x31), f"a packet of kind {kind:#x}"
            end = 2 + int.from_bytes(body[:2], "big")
            topic = body[2:end].decode()
            assert "+" not in topic and "#" not in topic, topic
            self.log.append((self.sim.now_us // 1000, topic, body[end:]))
            self.publish(topic, body[end:], kind == 0x31)

    def _connect(self, body: bytes) -> None:
        assert body[:7] == b"\0\4MQTT\4" and body[7] & 0x3F == 0x26, "a clean session with a will"
        texts = _fields(body[10:])
        assert len(texts) == 3 + bin(body[7] >> 6).count("1")
        assert len(texts[0]) <= 23, "a broker need take no longer a client identifier"
        allowed = tuple(texts[3:]) == self.login
        self._send(b"\x20\2\0" + (b"\0" if allowed else b"\5"))
        if allowed:
            self.client_id, self._will = texts[0], texts[1:3]
            self.connections += 1
        elif self.end:
            self.end.hang_up()
