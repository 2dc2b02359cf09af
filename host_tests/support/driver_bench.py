"""A chip model on its bus, and what the datasheets say about each part."""

from collections import namedtuple
from importlib import import_module

import pytest
from machine import I2C, UART, Pin, SoftI2C

import mpsled
import mpsled_sim

Part = namedtuple("Part", "channels top address r_iset ma analog lowest highest short_v flags")
# `ma` is the current at the power-on analog code `analog`; `flags` are the open-LED registers.
PARTS = {
    "MPQ3326B": Part(16, 4095, 0x31, 24_000, 50, 63, 0x30, 0x39, (2, 3, 4, 5), (6, 7)),
    "MP3324": Part(8, 4095, 0x32, 20_000, 50, 63, 0x30, 0x39, (2, 3, 4, 5), (6, 7)),
    "MPQ3324": Part(8, 4095, 0x39, 20_000, 50, 63, 0x30, 0x39, (2, 3, 4, 5), (6, 7)),
    "MP3320A": Part(4, 1024, 0x6A, None, 20, 100, 0x60, 0x6F, (2, 2.5, 3, 3.5), (0x16,)),
    "MPQ7225": Part(16, 4095, 3, 6_000, 100, 32, 0, 15, (2, 3, 4, 5), (4,)),
}
FAMILY = ("MPQ3326B", "MP3324", "MPQ3324")
ON_I2C = (*FAMILY, "MP3320A")
WITH_EN = (*FAMILY, "MPQ7225")
EN = 7  # GPIO
DETECT_MS = 30  # longer than any chip takes to flag an LED


def amplitude(name, code):
    """mA at an analog code, by each datasheet's equation."""
    if name == "MP3320A":
        return 0.2 * code
    if name == "MPQ7225":
        return PARTS[name].ma * (0.84 + 0.005 * code)
    return PARTS[name].ma * code / 63


def never_brighter(start, history):
    steps = [start] + [lights for _, lights in history]
    return all(new <= old for a, z in zip(steps, steps[1:]) for old, new in zip(a, z))


class Bench:
    """One part's bus, with a model at the part's usual address. `basic` picks those drivers."""

    def __init__(self, sim, name, soft=False, en=None, bus_options=None, basic=False, **options):
        self.sim, self.name, self.part = sim, name, PARTS[name]
        family = "mpq3326" if name in FAMILY else name.lower()
        self.drivers = import_module("mpsled.basic." + family) if basic else mpsled
        self.uart = name == "MPQ7225"
        if self.uart:
            self.wire = sim.uart(1)
            self.port = UART(1, tx=Pin(4), rx=Pin(5))
            self.bus = self.drivers.UartCan(self.port, **(bus_options or {}))
        elif soft:
            self.wire = sim.i2c(("soft", 5))
            self.port = self.bus = SoftI2C(scl=Pin(5), sda=Pin(4), freq=250_000)
        else:
            self.wire = sim.i2c(0)
            self.port = self.bus = I2C(0, scl=Pin(5), sda=Pin(4))
        self.model = self.attach(self.part.address, en, **options)
        self.wire.log = []

    def attach(self, address, en=None, **options):
        if self.part.r_iset:
            options.setdefault("r_iset", self.part.r_iset)
        model = getattr(mpsled_sim, self.name + "Model")(address, **options)
        return self.wire.attach(model, en=en)

    def driver(self, address=None, **options):
        options.setdefault("r_iset", self.part.r_iset)
        address = self.part.address if address is None else address
        return getattr(self.drivers, self.name)(self.bus, address, **options)

    def lit(self, **options):
        """A driver that shows ramp()."""
        chip = self.driver(**options)
        for channel, duty in enumerate(self.ramp()):
            chip[channel] = duty
        chip.show()
        self.sent()
        return chip

    def ramp(self):
        """A different duty for each channel, with low bits set."""
        return [self.part.top * (i + 1) // (self.part.channels + 1) | 1 for i in self.channels]

    @property
    def channels(self):
        return range(self.part.channels)

    def light(self, duties):
        return pytest.approx([self.part.ma * duty / self.part.top for duty in duties])

    def sent(self):
        """The exchanges since the last call."""
        log, self.wire.log = self.wire.log, []
        return log

    def cut(self, count=1000, after=0):
        """Keep transfers from reaching the chip."""
        self.wire.fail("no_echo" if self.uart else "address_nack", count, after)
