"""A lamp with lights, and a simulated broker, run through an async scenario."""

import asyncio
import json
from pathlib import Path

from lamp_rig import ctrl_c

from mpsled_dev.home.sim_broker import ADDRESS, Broker

HOME = {"wifi": {}, "home_assistant": {"broker": ADDRESS[0]}}
ZONES = {
    "plain": {"channels": "0-1"},
    "rgb": {"channels": "2-4", "order": "RGB", "curve": "gamma"},
    "wc": {"channels": "5-6", "order": "WC"},
    "rgbw": {"channels": "7-10", "order": "RGBW"},
    "rgbwc": {"channels": "11-15", "order": "RGBWC"},
}
LIGHTS = {name: {"zone": name, "fade_ms": 0} for name in ZONES}
WALL = {
    "power": {"type": "button", "pin": 11},
    "wheel": {"type": "encoder", "pins": [12, 13], "step": 10, "start": 100},
}


async def wait(ms):
    await asyncio.sleep(ms / 1000)


async def trace(lamp, ms, channel=0):
    """One LED's mA, every 10 ms."""
    seen = []
    for _ in range(ms // 10):
        await wait(10)
        seen.append(lamp.lights()[channel])
    return seen


def play(lamp, scenario):
    """Run the controller until the scenario has ended."""
    outcome = []

    async def task():
        try:
            await scenario()
            outcome.append(None)
        except Exception as error:
            outcome.append(error)
        lamp.sim.at(lamp.sim.now_us / 1000 + 1, ctrl_c)

    controller = getattr(lamp, "controller", None) or lamp.boot()
    controller.add_task(task())
    controller.run()
    if outcome[0]:
        raise outcome[0]


class Peer(Broker):
    """A broker, and Home Assistant's way of finding things on it."""

    def entities(self):
        """Each one's platform and discovery message, by name."""
        found = [
            json.loads(payload) | {"platform": topic.split("/")[1]}
            for topic, payload in self.retained.items()
            if topic.endswith("/config")
        ]
        return {config["name"]: config for config in found}

    def state(self, name, topic="state_topic"):
        text = self.retained[self.entities()[name][topic]].decode()
        return json.loads(text) if text[0] == "{" else text

    def available(self):
        return bool(self.entities()) and self.state("Problem", "availability_topic") == "online"

    async def command(self, name, payload):
        if not isinstance(payload, bytes):
            payload = json.dumps(payload).encode()
        self.publish(self.entities()[name]["command_topic"], payload)
        await wait(300)


def at_home(lamp, login=(), **keys):
    """A lamp that has every kind of light, and its broker."""
    Path("wifi.txt").write_text("home\n\n")
    made = lamp(**{"zones": ZONES, "lights": LIGHTS, "watchdog_ms": 1000, **HOME, **keys})
    return made, Peer(made.sim, login)
