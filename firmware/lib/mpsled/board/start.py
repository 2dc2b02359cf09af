"""Opens a board's buses and starts its chips."""

import machine
from machine import Pin
from micropython import const

import mpsled

from ..chips import start as chips

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..bus.uartcan import UartCan
    from .board import Board
    from .describe import Bus


def start(board: "Board") -> None:
    board.buses = {bus.name: _open(bus, board.mcu) for bus in board.description.buses}
    placed = list(zip(board.chips, board.description.chips))
    for chip, at in placed:
        chip.state.link.open(board.buses[at.bus.name])
    # Every chip is darkened before any is set up: first those that are awake, then pin by pin.
    awake = [chip.state for chip, at in placed if at.en is None and not at.adopt]
    for state in sorted(awake, key=lambda state: not state.part.wakes_lit):
        try:
            state.darken()
        except OSError:
            pass  # the start that follows tries again
    wiring = [(chip.state, Pin(at.en)) for chip, at in placed if at.en is not None]
    if wiring:
        from ..chips.enable import wake_all

        wake_all(wiring, [chip.state for chip, at in placed if at.adopt])
    for chip, at in placed:
        chips.start(chip.state, at.adopt, False)
    # One that can choose standby by itself, as an MP3320A can, may have had its reasons.
    board.adopted = [
        chip
        for chip, at in placed
        if at.adopt and not chip.state.is_on() and "standby" not in chip.settings().values()
    ]


def _open(bus: "Bus", mcu: str) -> "machine.I2C | UartCan":
    if bus.type == "uartcan":
        return mpsled.UartCan(machine.UART(bus.id, tx=Pin(bus.tx), rx=Pin(bus.rx)), **bus.options)
    sda, scl = Pin(bus.sda), Pin(bus.scl)
    # A stuck bus stalls everything until the timeout, so allow little more than a whole frame.
    # An esp32 may round it down to whole ticks of 10 ms.
    timeout = 900_000_000 // bus.hz + (2000 if mcu.startswith("rp2") else 10_000)
    if bus.id == "soft":
        return machine.SoftI2C(scl=scl, sda=sda, freq=bus.hz, timeout=timeout)
    return machine.I2C(bus.id, scl=scl, sda=sda, freq=bus.hz, timeout=timeout)
