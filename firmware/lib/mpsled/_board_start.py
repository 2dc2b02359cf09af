"""Opens a board's buses and starts its chips."""

import machine
from machine import Pin

from ._enable import hush, line_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ._board import Board
    from ._chip import Chip


def start(board: "Board") -> None:
    board.buses = {name: _open(bus, board.mcu) for name, bus in board._buses.items()}
    lines: "list[int | None]" = [None]
    lines += sorted({wiring[2] for wiring in board._wiring if wiring[2] is not None})
    for line in lines:
        waking = [wiring for wiring in board._wiring if wiring[2] == line]
        waking.sort(key=lambda wiring: _urgency(wiring[0]))
        pin = None if line is None else Pin(line)
        for opened in board._buses.values():
            if line is not None and "link" in opened:
                opened["link"]._settle()  # wait out a junk byte now, and not while chips are lit
        for chip, bus, _, _, _ in waking:
            chip._connect(board.buses[bus], pin)
        if pin is None:
            hush([wiring[0] for wiring in waking if not wiring[3]])
        else:
            keep = [wiring[0] for wiring in waking if wiring[3]]
            line_of(pin).wake([wiring[0] for wiring in waking], keep)
    for chip, _, _, adopt, settings in board._wiring:
        chip._start(adopt, False, settings)
    # One that can choose standby by itself, as an MP3320A can, may have had its reasons.
    board._adopted = [
        chip
        for chip, _, _, adopt, _ in board._wiring
        if adopt and not chip._regs[chip._CONTROL] & chip._EN
        if "standby" not in chip.settings().values()
    ]
    del board._buses, board._wiring


def _urgency(chip: "Chip") -> "tuple[bool, int]":
    """Chips that wake lit are darkened first, each as soon as it is awake."""
    return not chip._POWER_ON[chip._CONTROL] & chip._EN, chip._WAKE_US


def _open(bus: "dict[str, Any]", mcu: str) -> "Any":
    if bus["type"] == "uartcan":
        bus["link"]._start(machine.UART(bus["id"], tx=Pin(bus["tx"]), rx=Pin(bus["rx"])))
        return bus["link"]
    sda, scl, hz = Pin(bus["sda"]), Pin(bus["scl"]), bus["hz"]
    # A stuck bus stalls everything until the timeout, so allow little more than a whole frame.
    # An esp32 may round it down to whole ticks of 10 ms.
    timeout = 900_000_000 // hz + (2000 if mcu.startswith("rp2") else 10_000)
    if bus["id"] == "soft":
        return machine.SoftI2C(scl=scl, sda=sda, freq=hz, timeout=timeout)
    return machine.I2C(bus["id"], scl=scl, sda=sda, freq=hz, timeout=timeout)
