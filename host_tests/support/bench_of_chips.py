"""Drivers paired with their models, for the tests of faults and recovery."""

import pytest
from machine import I2C, UART

import mpsled
import mpsled_sim

PARTS = ("MPQ3326B", "MP3324", "MPQ3324", "MP3320A", "MPQ7225")
FAULT = 7

every_part = pytest.mark.parametrize("part", PARTS)
both_ports = pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)


def pair(sim, part, index=0, model_options=None, **settings):
    """The `index`th chip of its kind, lit at a quarter, with its fault pin on GPIO 7."""
    if part == "MPQ7225":
        if not hasattr(sim, "can"):
            sim.can = mpsled.UartCan(UART(1), 2_000_000)
        bus, wire, address, r_iset = sim.can, sim.uart(1), index, 12_100
    else:
        bus, wire = I2C(0, freq=400_000), sim.i2c(0)
        address, r_iset = (0x60 + index, None) if part == "MP3320A" else (0x30 + index, 24_000)
    options = dict(model_options or {}, **({"r_iset": r_iset} if r_iset else {}))
    model = getattr(mpsled_sim, part + "Model")(address, **options)
    wire.attach(model, fault=None if part == "MP3320A" else FAULT)
    chip = getattr(mpsled, part)(bus, address, r_iset, **settings)
    chip.fill(chip.max_duty // 4)
    chip.show()
    return chip, model


class Log(list):
    """An on_event that keeps (kind, channel), and the times in `at_ms`."""

    def __init__(self, sim):
        self.sim = sim
        self.at_ms = []

    def __call__(self, event):
        self.append((event.kind, event.channel))
        self.at_ms.append(self.sim.now_us / 1000)


def watch(sim, *chips, **options):
    """The events, and a function that lets some periods pass."""
    log = Log(sim)
    log.monitor = mpsled.FaultMonitor(chips, on_event=log, **options)

    def periods(count):
        for _ in range(count):
            sim.advance(ms=100)
            log.monitor.poll()

    return log, periods
