"""Builds the simulated hardware that a board file describes."""

from itertools import cycle
from typing import TYPE_CHECKING, Any

import mpsled_sim
from mpsled_sim import Sim
from mpsled_sim.models.base import Model
from mpsled_tools.boardfile import BoardFile

if TYPE_CHECKING:
    from mpsled.board.description import Bus

_PORTS = {"esp32": "esp32", "esp32s3": "esp32-s3", "esp32c3": "esp32-s3"}


def wire_up(board_file: BoardFile, **sim_options: Any) -> tuple[Sim, list[Model]]:
    """A current Sim with a model for each chip, in the board's order. Call before board.start().

    A file does not say which chip is on which fault pin, so the chips that have such an output
    take the monitor's pins in turn: the first chip the first pin, the second the second.
    An MP3320A has neither that output nor an enable pin, so its model is always powered.
    """
    board = board_file.description
    sim = Sim(**{"port": _PORTS.get(board.mcu, "rp2"), **sim_options})
    if board.mcu == "rp2350":
        sim.gpios = 48
    fault_pins = cycle(board.monitor.pins)
    for chip in board.chips:
        options: dict[str, object] = {"r_iset": round(chip.r_iset)} if chip.r_iset else {}
        wire = wire_of(sim, chip.bus)
        if chip.bus.type == "uartcan":
            link = chip.bus.options
            wire.echo = bool(link["echo"])
            options.update(crc=link["crc"], reply_crc=link["reply_crc"], step=int(link["burst"]))
        elif not chip.settings.get("burst", True):
            options.update(write_increment=False, read_increment=False)
        model = getattr(mpsled_sim, chip.driver.__name__ + "Model")(chip.address, **options)
        pins = {"en": chip.en, "fault": next(fault_pins, None)} if model.has_pins else {}
        wire.attach(model, **pins)
    return sim, list(sim.models)


def wire_of(sim: Sim, bus: "Bus") -> Any:
    """The wire behind one of a board's buses."""
    if bus.type == "uartcan":
        return sim.uart(bus.id)
    return sim.i2c(("soft", bus.scl) if bus.id == "soft" else bus.id)
