"""Home Assistant, over MQTT: tells it of the lamp, and obeys its commands."""

from asyncio import sleep_ms
from time import ticks_diff, ticks_ms

from micropython import const

from .mqtt import Client, say

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ..wifi import WiFi
    from .topics import Topic

_IDLE_MS = const(40)
_COMMAND_MS = const(10)  # of rest after one, so that a flood makes garbage only so fast
_ROUND_MS = const(200)  # between two looks at everything that is reported
_LOOKS = const(4)  # before other tasks run
_MOST_GHOSTS = const(64)  # the rest are found at the next connection
_MOST_LINES = const(20)  # about dropped commands at once; then one a second


class Home:
    """A topic's state is at `mpsled/ID/PATH`, and its commands come to `mpsled/ID/PATH/set`.

    The last topic is the lamp's availability. `device` ends each discovery message.
    """

    client: Client

    def __init__(self, id: bytes, topics: "list[Topic]", device: bytes, wifi: "WiFi | None"):
        self._id, self._topics, self._device, self._wifi = id, topics, device, wifi
        self._root = b"mpsled/" + id + b"/"
        self._ghosts: "list[bytes]" = []  # what an earlier board file has left at the broker
        self._command: "Any" = None  # the steps that are left of obeying one
        self._next = 0  # of the topics, in this round
        self._round_ms = ticks_ms()
        self._lines = 0  # printed lately, in fifths

    async def run(self) -> None:
        """Each step is short, and other tasks run between any two."""
        try:
            while True:
                busy = False
                try:
                    if self._wifi and not self._wifi.address:
                        self.client.close()
                    else:
                        busy = self.client.update()
                except OSError as error:
                    self.client.give_up(error)
                if self._command:
                    await sleep_ms(0)
                    while self._obey():
                        await sleep_ms(0)
                    await sleep_ms(_COMMAND_MS)
                elif busy:
                    await sleep_ms(0)
                await sleep_ms(0 if self._report() or busy else _IDLE_MS)
        finally:
            self._command = None
            self.client.close()

    # What the client tells its owner.

    def connected(self) -> None:
        self._next = 0
        for topic in self._topics:
            topic.told, topic.announced = None, not topic.config

    def heard(self, name: bytes, payload: "bytes | None", retained: bool) -> None:
        if name.startswith(self._root):
            if name.endswith(b"/set"):
                self._command = self._steps(name[len(self._root) : -4], payload, retained)
            elif payload != b"online":  # the will of a connection that the broker lost late
                self._topics[-1].told = None
        elif name == b"homeassistant/status":
            if payload == b"online" and not retained:
                self.connected()
        elif payload != b"" and len(self._ghosts) < _MOST_GHOSTS:
            parts = name.split(b"/")
            if len(parts) == 5 and parts[2] == b"mpsled_" + self._id:
                path = parts[1] + b"/" + parts[3]
                if not self._find(path):
                    self._ghosts += (self._root + path, name)

    def _find(self, path: bytes) -> "Topic | None":
        for topic in self._topics:
            if topic.path == path:
                return topic
        return None

    def _steps(self, path: bytes, payload: "bytes | None", retained: bool) -> "Any":
        topic = self._find(path)
        try:
            if retained:
                raise ValueError("it is an old one that the broker has retained")
            if payload is None:
                raise ValueError("it is too long")
            if not topic:
                raise ValueError("the lamp has no such thing")
            yield from topic.obey(payload)
        except ValueError as error:
            yield True
            if self._lines < 5 * _MOST_LINES:
                self._lines += 5
                say(f"dropped a command for {repr(path)[2:-1]}: {str(error)[:100]}")

    def _obey(self) -> bool:
        for _ in self._command:
            return True
        self._command = None
        return False

    def _report(self) -> bool:
        """Publish one thing that is due. True if there may be more."""
        if self._next == len(self._topics):
            if 0 <= ticks_diff(ticks_ms(), self._round_ms) < _ROUND_MS:
                return False
            self._next, self._round_ms = 0, ticks_ms()
            self._lines -= self._lines > 0
        if not self.client.ready():
            return False
        if self._ghosts:
            self.client.publish(self._ghosts.pop(), b"")
            return True
        for _ in range(_LOOKS):
            if self._tell(self._topics[self._next]):
                return True
            if self._next == len(self._topics):
                return False
        return True

    def _tell(self, topic: "Topic") -> bool:
        if not topic.announced:
            topic.announced = True
            self._announce(topic)
            return True
        self._next += 1
        stamp = topic.stamp()
        if stamp == topic.told:
            return False
        topic.told = stamp
        self.client.publish(self._root + topic.path, topic.text().encode())
        return True

    def _announce(self, topic: "Topic") -> None:
        """What follows from its path is put in only now, to spare RAM."""
        platform, key = topic.path.split(b"/")
        node, state = b"mpsled_" + self._id, self._root + topic.path
        parts = [topic.config, b',"unique_id":"', node, b"_", key, b'","state_topic":"', state]
        if b"sensor" not in platform:
            parts += (b'","command_topic":"', state, b"/set")
        parts += (b'",', self._device)
        name = b"/".join((b"homeassistant", platform, node, key, b"config"))
        self.client.publish(name, b"".join(parts))
