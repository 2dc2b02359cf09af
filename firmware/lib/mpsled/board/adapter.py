"""What board files need of the drivers and the player."""

import mpsled

from .._regmap import regmap
from .description import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def unwired(driver: "Any", address: int, r_iset: "Any", settings: "dict[str, Any]") -> "Any":
    chip = object.__new__(driver)
    chip._prepare(address, r_iset, dict(settings))
    return chip


def part(driver: "Any") -> "Any":
    on_uart = driver.__name__ == "MPQ7225"
    registers = regmap(unwired(driver, driver._ADDRESSES[0], None, {}))
    names = tuple(driver._SETTINGS) + driver._OTHER_SETTINGS + ("current_ma", "disabled")
    return Record(
        name=driver.__name__,
        addresses=driver._ADDRESSES,
        label=driver._LABEL,
        bus="uartcan" if on_uart else "i2c",
        max_hz=registers.max_hz,
        fault_pin=registers.fault_pin,
        setting_names=names if on_uart else names + ("burst",),
    )


def check_link(options: "dict[str, Any]") -> None:
    object.__new__(mpsled.UartCan)._prepare(**options)


def vet(player: "Any", effect: "Any", zone: "str | None") -> None:
    player.vet(effect, zone)


def start_chips(board: "Any") -> None:
    from machine import Pin

    from .._enable import hush, line_of

    wiring = list(zip(board.chips, board.description.chips))
    lines: "list[int | None]" = [None]
    lines += sorted({placed.en for _, placed in wiring if placed.en is not None})
    for line in lines:
        waking = [pair for pair in wiring if pair[1].en == line]
        waking.sort(key=lambda pair: _urgency(pair[0]))
        pin = None if line is None else Pin(line)
        for bus in board.description.buses:
            if line is not None and bus.type == "uartcan":
                # Wait out a junk byte now, and not while chips are lit.
                board.buses[bus.name]._settle()
        for chip, placed in waking:
            chip._connect(board.buses[placed.bus.name], pin)
        if pin is None:
            hush([chip for chip, placed in waking if not placed.adopt])
        else:
            keep = [chip for chip, placed in waking if placed.adopt]
            line_of(pin).wake([chip for chip, _ in waking], keep)
    for chip, placed in wiring:
        chip._start(placed.adopt, False, {k: v for k, v in placed.settings.items() if k != "burst"})
    # One that can choose standby by itself, as an MP3320A can, may have had its reasons.
    board.adopted = [
        chip
        for chip, placed in wiring
        if placed.adopt and not chip._regs[chip._CONTROL] & chip._EN
        if "standby" not in chip.settings().values()
    ]


def _urgency(chip: "Any") -> "tuple[bool, int]":
    """Chips that wake lit are darkened first, each as soon as it is awake."""
    return not chip._POWER_ON[chip._CONTROL] & chip._EN, chip._WAKE_US
