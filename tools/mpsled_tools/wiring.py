"""Builds the simulated hardware that a board file describes."""

from itertools import cycle
from typing import Any

import mpsled_sim
from mpsled_sim import Sim
from mpsled_sim.models.base import Model
from mpsled_tools.boardfile import BoardFile


def wire_up(board_file: BoardFile, **sim_options: Any) -> tuple[Sim, list[Model]]:
    """A current Sim with a model for each chip, in the board's order. Call before board.start().

    A file does not say which chip is on which fault pin, so the chips that have such an output
    take the monitor's pins in turn: the first chip the first pin, the second the second.
    An MP3320A has neither that output nor an enable pin, so its model is always powered.
    """
    board = board_file.board
    sim = Sim(**{"port": "rp2" if board_file.mcu.startswith("rp2") else "esp32", **sim_options})
    fault_pins = cycle(board._fault_pins or [None])
    for chip, bus_name, en, _, _ in board._wiring:
        bus = board._buses[bus_name]
        options: dict[str, Any] = {"r_iset": chip.r_iset} if chip.r_iset else {}
        wire = wire_of(sim, bus)
        if bus["type"] == "i2c":
            if chip.burst_write is False:
                options.update(write_increment=False, read_increment=False)
        else:
            wire.echo = bool(bus["link"]._echo)
            options.update(_link_options(bus["link"]))
        model = getattr(mpsled_sim, type(chip).__name__ + "Model")(chip.address, **options)
        wire.attach(model, **({"en": en, "fault": next(fault_pins)} if model.has_pins else {}))
    return sim, list(sim.models)


def wire_of(sim: Sim, bus: dict[str, Any]) -> Any:
    """The wire behind one of a board's buses."""
    if bus["type"] == "uartcan":
        return sim.uart(bus["id"])
    return sim.i2c(("soft", bus["scl"]) if bus["id"] == "soft" else bus["id"])


def _link_options(link: Any) -> dict[str, Any]:
    from mpsled._crc_tables import TABLES

    return {
        "crc": ("msb", "lsb")[TABLES.index(link._table)],
        "reply_crc": ("fresh", "running", "data")[link._state[3]],
        "step": 1 if link._burst else 0,
    }
