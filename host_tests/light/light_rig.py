"""Panels on chip models, and ways to look at the light that the models give."""

from machine import I2C, UART, Pin

import mpsled
import mpsled_sim

MIXED = ("MPQ3326B", "MP3324", "MP3320A", "MPQ7225", "MPQ3324")  # 52 channels
_R_ISET = {"MPQ3326B": 24_000, "MP3324": 20_000, "MPQ3324": 13_300, "MPQ7225": 6_040}


class Rig:
    def __init__(self, sim, parts=("MPQ3326B",), curve="linear", **options):
        self.sim, self.models, self.chips = sim, [], []
        i2c = I2C(0, sda=Pin(4), scl=Pin(5))
        can = mpsled.UartCan(UART(1, tx=Pin(8), rx=Pin(9)))
        for i, part in enumerate(parts):
            wire, bus, address = sim.i2c(0), i2c, i + (0x60 if part == "MP3320A" else 0x30)
            if part == "MPQ7225":
                wire, bus, address = sim.uart(1), can, i
            resistor = {"r_iset": _R_ISET[part]} if part in _R_ISET else {}
            model = getattr(mpsled_sim, part + "Model")(address, **resistor)
            self.models.append(wire.attach(model))
            self.chips.append(getattr(mpsled, part)(bus, address, **resistor))
        self.pins = [(model, i) for model in self.models for i in range(model.channels)]
        self.full_ma = [model.current_ma(i) for model, i in self.pins]
        self.panel = mpsled.Panel(self.chips, curve, **options)

    def duties(self):
        """Each channel's duty in its chip's units."""
        return [model.duty(i) for model, i in self.pins]

    def shown(self):
        assert self.panel.show()
        return self.duties()

    def levels(self):
        """Show, and give each duty on a scale of 255: on the linear curve, that is the level."""
        assert self.panel.show()
        return [model.duty(i) * 255 / model.max_duty for model, i in self.pins]

    def light(self):
        """Each channel's light, where 1 is full duty at the current that the chip started with."""
        return [model.light(i) / full for (model, i), full in zip(self.pins, self.full_ma)]

    def total_ma(self):
        return sum(sum(model.lights()) for model in self.models)

    def film(self, of=None):
        """Return a list that collects (ms, duties) after each frame, or what `of()` gives."""
        frames, show = [], self.panel.show

        def recording_show():
            at = self.sim.now_us / 1000
            reached = show()
            frames.append((at, (of or self.duties)()))
            return reached

        self.panel.show = recording_show
        return frames


def track(film, channel=0):
    return [values[channel] for _, values in film]


def steps(values):
    return [after - before for before, after in zip(values, values[1:])]
