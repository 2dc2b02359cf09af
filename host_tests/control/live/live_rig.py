"""A lamp of one MPQ3326B on the linear curve, whose light is read from the chip's model.

It runs on MicroPython too.
"""

from machine import I2C

import mpsled
from mpsled.effects import Solid
from mpsled_sim import MPQ3326BModel

DESK = ("192.0.2.1", 50000)
OTHER = ("192.0.2.2", 50000)
PORTS = {"sacn": 5568, "artnet": 6454, "ddp": 4048}
BENEATH = 40


class Lamp:
    """An effect holds all 16 channels at BENEATH. Zone "mid" is channels 4 to 7."""

    def __init__(self, sim, protocol=None, zone="mid", **options):
        self.sim, self.lan = sim, sim.network
        self.model = sim.i2c(0).attach(MPQ3326BModel(0x30, r_iset=24_000))
        self.panel = mpsled.Panel([mpsled.MPQ3326B(I2C(0), 0x30, 24_000)], "linear")
        self.panel.add_zone("mid", "4-7")
        self.player = mpsled.Player(self.panel)
        self.player.play(Solid(BENEATH))
        self.live = mpsled.Live(self.player)
        if protocol:
            self.port = PORTS.get(protocol)
            self.stream = self.live.add(protocol, zone, **options)
        self.run(20)

    def run(self, ms):
        end_us = self.sim.now_us + ms * 1000
        while self.sim.now_us < end_us:
            self.live.update()
            self.player.update()
            self.sim.advance(2)

    def send(self, packet, sender=DESK, port=None, group=""):
        """Deliver a packet, give the lamp 14 ms, and return the light of "mid"."""
        self.lan.send(port or self.port, packet, sender, group)
        self.run(14)
        return self.mid()

    def levels(self):
        return [round(self.model.duty(i) * 255 / 4095) for i in range(16)]

    def mid(self):
        return self.levels()[4:8]

    def counts(self):
        return self.stream.taken, self.stream.dropped
