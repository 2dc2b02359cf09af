"""Takes over a running chip without changing its light."""

from array import array

from ._flags import read
from ._regmap import ANALOG, HIGH, LOW, regmap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ._chip import Chip


def adopt(chip: "Chip", settings: "dict[str, Any]") -> None:
    """Make the chip's registers the driver's copy, and mark the given settings as pending."""
    known = regmap(chip)
    table, masks = known.places, known.masks
    held = array("H", bytes(2 * len(table)))
    for register, place in enumerate(table):
        if place or register < len(chip._regs):
            held[register] = read(chip, register, 1)[0]
    regs = array("H", chip._POWER_ON)
    for register, writable in enumerate(chip._WRITABLE):
        regs[register] = regs[register] & ~writable | held[register] & writable
    known.adopt(chip, regs)

    untouched = all(
        held[at] & masks[p & 3] == known.power_on[p & 3] for at, p in enumerate(table) if p
    )
    for register, value in enumerate(chip._POWER_ON):  # the MPQ3324's control value is in doubt
        untouched = untouched and (regs[register] == value or register == chip._CONTROL)
    if untouched and not regs[chip._CONTROL] & chip._EN:
        return  # fresh from power-up and in standby: there is no light to keep
    if untouched and chip._line and chip._line.fresh and list(regs) == list(chip._POWER_ON):
        return  # it was dark until we raised its enable pin

    analog = chip._analog[:]
    duties = [0] * len(chip)
    for register, place in enumerate(table):
        channel, part = place >> 2, place & 3
        if part == ANALOG:
            analog[channel] = held[register] & masks[part]
        elif part == HIGH:
            low = held[register - 1] & masks[LOW]
            high = held[register] & masks[part]
            duties[channel] = min(high << chip._DUTY[2] | low, chip.max_duty)
    wanted, wanted_analog = regs[:], analog[:]
    forced = chip._encode(wanted, wanted_analog, settings)
    if chip.burst_read is None:
        _probe(chip, held)

    for channel, duty in enumerate(duties):
        chip._duty[channel] = chip._frame[channel] = duty
    chip._regs, chip._analog, chip._pending = regs, analog, 0
    chip._in_step()
    chip._apply(wanted, wanted_analog, forced)


def _probe(chip: "Any", held: "array[int]") -> None:
    """Try auto-increment on a lit I2C chip.

    The burst runs from one low duty register to the next, and changes only that one. Whether
    the address steps or not, new bits land only where they wait for a high register.
    """
    low, stride, _, _ = chip._DUTY
    before = bytes(held[low + i] for i in range(stride + 1))
    burst = bytes(chip._read(low, stride + 1)[: stride + 1])
    burst_read = burst == before and len(set(before)) > 1
    bits = regmap(chip).masks[LOW]
    trial = bytes((low, before[0] & bits)) + before[1:-1] + bytes((before[-1] & bits ^ 1,))
    chip.burst_write = chip._try_burst(trial) and chip._read(low + stride, 1)[0] & bits == trial[-1]
    chip.burst_read = burst_read
    for register in (low, low + stride):
        chip._write(register, held[register] & bits)
        chip._write(register + 1, held[register + 1])
