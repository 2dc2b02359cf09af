"""Simulated chips for these tests. On a board too they touch no real pin."""

import mpsled_sim

mpsled_sim.install()

from machine import I2C, UART  # noqa: E402

import mpsled  # noqa: E402

PARTS = ("MPQ3326B", "MP3324", "MPQ3324", "MP3320A", "MPQ7225")


def pair(sim, part, index=0, **settings):
    """A driver and its model. Each part has addresses of its own."""
    options = {} if part == "MP3320A" else {"r_iset": 20_000}
    if part == "MPQ7225":
        if not hasattr(sim, "can"):
            sim.can = mpsled.UartCan(UART(1))
        bus, wire, address = sim.can, sim.uart(1), index
    else:
        bus, wire = I2C(0), sim.i2c(0)
        address = (0x60 if part == "MP3320A" else 0x30 + 3 * PARTS.index(part)) + index
    model = wire.attach(getattr(mpsled_sim, part + "Model")(address, **options))
    settings.update(options)
    return getattr(mpsled, part)(bus, address, **settings), model


def duties(model):
    return [model.duty(i) for i in range(model.channels)]
