"""An emulated Pico with the package, a board file, and the chips that the file describes."""

import json
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mpsled_sim
from mpsled_dev.pico import Pico, firmware_files
from mpsled_tools import boardfile
from mpsled_tools.boardfile import BoardFile

_BUS_PINS = {"i2c": {"id": 0, "sda": 4, "scl": 5}, "uartcan": {"id": 0, "tx": 0, "rx": 1}}


def opened(board: Mapping[str, Any]) -> BoardFile:
    """A board that names no other file."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "board.json")
        path.write_text(json.dumps(board))
        return boardfile.load(path)


def for_a_pico(board_file: BoardFile) -> BoardFile:
    """Another MCU's file gets a Pico's bus pins. Its other pins have to suit as they are."""
    if board_file.mcu == "rp2040":
        return board_file
    board: dict[str, Any] = board_file.values | {"mcu": "rp2040"}
    board["buses"] = {name: bus | _BUS_PINS[bus["type"]] for name, bus in board["buses"].items()}
    return opened(board)


def lamp(board_file: BoardFile, files: Mapping[str, bytes]) -> tuple[Pico, list[Any]]:
    """The Pico, for a `with`, and a model for each chip. `files` go over the usual ones."""
    everything = firmware_files() | {"board.json": board_file.utf8} | dict(files)
    pico, models, board = Pico(everything), [], board_file.description
    for chip in board.chips:
        options = {"r_iset": round(chip.r_iset)} if chip.r_iset else {}
        model = getattr(mpsled_sim, chip.driver.__name__ + "Model")(chip.address, **options)
        attach = pico.attach_uart if chip.bus.type == "uartcan" else pico.attach_i2c
        models.append(attach(int(chip.bus.id), model, chip.en if model.has_pins else None))
    for pin in board.pins:  # the emulator has no pulls
        if pin in board.monitor.pins or any(i.pin == pin and i.pull == "up" for i in board.inputs):
            pico.set_input(pin, 1)
    return pico, models
