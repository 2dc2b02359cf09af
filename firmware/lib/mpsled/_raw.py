"""Register access by address, kept in step with the driver's own copy."""

from micropython import const

from ._check import refuse, whole
from ._chip import ANALOG as ANALOG_BIT
from ._fields import addresses
from ._flags import read as read_registers
from ._regmap import ANALOG, HIGH, LOW, regmap

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ._chip import Chip

_UNSENT = const(16)


def read(chip: "Chip", register: int) -> int:
    if type(register) is not int or register not in addresses(chip._MAP):
        raise refuse("register", register, f"in the map of the {type(chip).__name__}")
    return read_registers(chip, register, 1)[0]


def write(chip: "Chip", register: int, value: int) -> None:
    vet(chip, register, value)
    place = _place(chip, register)
    if place & 3 == LOW:  # as on the chip, it waits for the high register
        chip._write(register, value)
        chip._staged = chip._staged or {}
        chip._staged[place >> 2] = (value, chip._frame[place >> 2])
    elif place:
        store(chip, register, value)
        chip._send()
    else:
        regs = chip._regs[:]
        regs[register] = value
        # The refresh divider takes effect on its high register, so its two go together.
        paired = regmap(chip).paired
        chip._apply(regs, chip._analog, paired if paired >> register & 1 else 1 << register)


def vet(chip: "Chip", register: int, value: int) -> None:
    """Refuse a write that the datasheet does not allow."""
    whole("register", register, 0, 0xFF)
    name = f"register 0x{register:02X}"
    place = _place(chip, register)
    if place:
        whole(
            name,
            value,
            0,
            chip._top_code() if place & 3 == ANALOG else regmap(chip).masks[place & 3],
        )
        if place & 3 == HIGH:
            whole("the duty in " + name, _duty(chip, place >> 2, value), 0, chip.max_duty)
        return
    if register >= len(chip._regs) or not chip._WRITABLE[register]:
        raise ValueError(f"{name} of the {type(chip).__name__} cannot be written")
    whole(name, value, 0, 0xFF if chip._DUTY[2] else 0xFFFF)
    reserved = ~chip._WRITABLE[register]
    if (value ^ chip._POWER_ON[register]) & reserved:
        raise ValueError(f"0x{value:02X} would change a reserved or read-only bit of {name}")
    from ._inspect import decode

    regs = chip._regs[:]
    regs[register] = value
    before = decode(chip, chip._regs)
    for setting, decoded in decode(chip, regs).items():
        if decoded is None and before[setting] is not None:
            raise ValueError(f"0x{value:02X} in {name} leaves {setting} undefined")


def store(chip: "Chip", register: int, value: int) -> None:
    """Put a vetted value into the driver's copy, as pending."""
    place = _place(chip, register)
    channel = place >> 2
    if not place:
        chip._regs[register] = value
        chip._mark(1 << register)
    elif place & 3 == ANALOG:
        chip._analog[channel] = value
        chip._mark(1 << ANALOG_BIT + channel)
    else:
        chip._duty[channel] = chip._frame[channel] = _duty(chip, channel, value)
        chip._frame[_UNSENT] |= 1 << channel
        if chip._staged:
            chip._staged.pop(channel, None)


def acknowledge(chip: "Chip", register: int) -> None:
    """The chip has been given what store() put in this register."""
    place = _place(chip, register)
    if place & 3 == HIGH:
        chip._frame[_UNSENT] &= ~(1 << (place >> 2))
    elif place:
        chip._codes[place >> 2] = chip._analog[place >> 2]
        chip._pending &= ~(1 << ANALOG_BIT + (place >> 2))
    elif register != chip._CONTROL or chip._control() == chip._regs[register]:
        chip._given[register] = chip._regs[register]
        chip._pending &= ~(1 << register)


def _place(chip: "Chip", register: int) -> int:
    table = regmap(chip).places
    return table[register] if register < len(table) else 0


def _duty(chip: "Chip", channel: int, high: int) -> int:
    shown = chip._frame[channel]
    staged = (chip._staged or {}).get(channel)
    low = staged[0] if staged and staged[1] == shown else shown & regmap(chip).masks[LOW]
    return high << chip._DUTY[2] | low
