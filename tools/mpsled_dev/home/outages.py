"""The ways in which a broker fails, and their part in the soak of streams."""

import asyncio
import json
from collections import Counter
from collections.abc import Callable
from random import Random
from typing import Any

from mpsled_dev.home.sim_broker import ADDRESS, Broker, publication
from mpsled_sim import Sim

# What the soak's board needs, beside a zone of that name.
KEYS = {
    "lights": {"light": {"zone": "light", "fade_ms": 0, "on": True}},
    "home_assistant": {"broker": ADDRESS[0]},
}
_RECOVERY_S = 40


def _flood(broker: Any) -> None:
    topic = f"mpsled/{broker.sim.unique_id.hex()}/light/light_light/set"
    broker.end.send((publication(topic, b"?") + publication(topic, bytes(900))) * 100)


def _stall(broker: Any) -> None:
    broker.end.send(publication("homeassistant/status", b"online")[:9])
    broker.mute = True


# Each is for a broker that has a connection.
FAILURES: dict[str, Callable[[Any], object]] = {
    "stopped": Broker.stop,
    "vanished": Broker.vanish,
    "reset": lambda broker: broker.end.reset(),
    "deaf": lambda broker: setattr(broker.end, "deaf", True),
    "full": lambda broker: setattr(broker.end, "most", 0),
    "slow": lambda broker: setattr(broker.end, "most", 16),
    "no MQTT": lambda broker: broker.end.send(b"HTTP/1.1 400 Bad Request\r\n" * 9),
    "endless length": lambda broker: broker.end.send(b"\x30" + b"\xff" * 9),
    "flood": _flood,
    "stall": _stall,
}


class Outages:
    """`shown` gives the levels of the light's channels, and `require` fails the run."""

    def __init__(
        self,
        sim: Sim,
        random: Random,
        tally: Counter[str],
        shown: Callable[[], list[int]],
        require: Callable[[object, str], None],
    ) -> None:
        self._broker, self._random, self._tally = Broker(sim), random, tally
        self._shown, self._require = shown, require
        self._root = f"mpsled/{sim.unique_id.hex()}/"
        self._failing = False

    def strike(self, light: Any) -> None:
        """As a storm begins: the broker may fail, and the light changes at the lamp."""
        if self._broker.end and not self._failing and self._random.random() < 0.25:
            self._random.choice(list(FAILURES.values()))(self._broker)
            self._failing = True
            self._tally["broker outages"] += 1
        light.set(level=self._random.randrange(1, 256))

    async def recover(self, light: Any) -> None:
        """After a storm. An outage may last through the next; if not, all must come right."""
        broker = self._broker
        self._require(set(self._shown()) == {light.level}, "the light does not show its level")
        if self._failing and self._random.random() < 0.5:
            return
        broker.start()
        broker.mute = self._failing = False
        await self._until(lambda: self._reported() == light.level, "the level was not reported")
        level = self._random.randrange(1, 256)

        def obeyed() -> bool:  # one that is sent into a dying connection is lost, so repeat it
            broker.publish(self._root + "light/light_light/set", b'{"brightness":%d}' % level)
            return set(self._shown()) == {level} and self._reported() == level

        await self._until(obeyed, "a command was not obeyed")
        self._tally["commands obeyed"] += 1

    def _reported(self) -> int | None:
        retained = self._broker.retained
        if retained.get(self._root + "status") != b"online":
            return None
        return int(json.loads(retained[self._root + "light/light_light"])["brightness"])

    async def _until(self, done: Callable[[], bool], complaint: str) -> None:
        for _ in range(5 * _RECOVERY_S):
            if done():
                return
            await asyncio.sleep(0.2)
        self._require(False, complaint)
