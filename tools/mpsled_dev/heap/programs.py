"""The programs whose heap has a target. The two board files here are those of commit 9a985ed."""

import json
from functools import partial
from pathlib import Path
from typing import Any

from mpsled_dev.pico_lamp import opened
from mpsled_sim import MPQ3326BModel, Sim
from mpsled_tools.boardfile import BoardFile
from mpsled_tools.heap import loaded

CEILINGS = Path(__file__).with_name("ceilings.json")  # `make calibrate` writes it

TARGETS = {
    "duties": 25_000,
    "driver": 30_000,
    "panel": 52_000,
    "pico_tail_light": 135_000,
    "pico_w_live": 128_000,
}


def released(name: str) -> BoardFile:
    board: dict[str, Any] = json.loads(Path(__file__).with_name(name + ".json").read_text())
    if name == "pico_tail_light":  # as its first figure was taken
        del board["watchdog_ms"]
        for effect in board["effects"]:
            effect.pop("after_ms", None)
    return opened(board)


def loaded_by(name: str) -> loaded.Loaded:
    """What one of the programs in TARGETS loads."""
    if name.startswith("pico_"):
        return loaded.of_controller(released(name))
    with loaded.simulated(Sim) as sim:
        sim.i2c(0).attach(MPQ3326BModel(0x30, r_iset=24_000))
        return loaded.of_program(partial(_library, name))


def _library(last_step: str) -> object:
    """The steps of firmware/benchmark/heap.py."""
    from machine import I2C

    mpsled: Any = __import__("mpsled")
    chip = mpsled.MPQ3326B(I2C(0), 0x30, r_iset=24_000)
    chip[0] = 1
    chip.show()
    if last_step == "duties":
        return chip
    chip.set_current(0, 10)
    chip.faults()
    if last_step == "driver":
        return chip
    monitor, panel = mpsled.FaultMonitor([chip]), mpsled.Panel([chip])
    panel.fill(1)
    panel.show()
    monitor.poll()
    return monitor, panel
