"""Clear-on-read fault flags. Every read that covers them comes through here, so none is lost.

A set of flags is three words: open channels, shorted channels, and the bits of KINDS. A chip's
record, `chip._flags`, holds six such sets.
"""

from array import array

from micropython import const

from ._regmap import regmap

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ._chip import Chip
    from ._regmap import RegMap

KINDS = ("overtemp", "temp_warning", "iset_open", "iset_short", "unread")
UNREAD = const(0x10)

NEW = const(0)  # not yet returned by faults()
FRESH = const(3)  # not yet looked at by a monitor
SEEN = const(6)  # by the monitor, in this period
ACTIVE = const(9)  # reported by the monitor, and not known to have ended
SHOWN = const(12)  # returned by faults(), until clear_faults()
ECHO = const(15)  # shown, and no news if flagged again, as the chip has not been re-armed

_values = array("H", bytes(20))
_found = array("H", bytes(6))


def record(chip: "Chip") -> "array[int]":
    if not chip._flags:
        chip._flags = array("H", bytes(36))
    return chip._flags


def read(chip: "Chip", register: int, count: int, known: "RegMap | None" = None) -> "array[int]":
    """Read up to ten registers into a shared array, and record the flags among them."""
    known = known or regmap(chip)
    step = count if chip.burst_read else 1
    at = 0
    while at < count:
        flagged = known.flagged >> register + at & (1 << step) - 1
        chip._lost = False
        try:
            got = chip._read(register + at, step)
        finally:
            if flagged and chip._lost:
                _note(chip, 2, UNREAD)
        for i in range(step):
            _values[at + i] = got[i]
        i = at
        while flagged:
            if flagged & 1 and _values[i] & known.flag_bits[register + i]:
                _take(chip, known, register + i, _values[i])
            flagged >>= 1
            i += 1
        at += step
    return _values


def _take(chip: "Chip", known: "RegMap", register: int, value: int) -> None:
    if value == 0xFF and known.duty[2]:
        # That is also how an I2C chip reads that has lost power in the middle of its reply.
        try:
            chip._read(0, 1)
        except OSError:
            _note(chip, 2, UNREAD)
            raise
    _found[0] = _found[1] = _found[2] = 0
    known.decode(register, value, _found)
    for word in range(3):
        _note(chip, word, _found[word])


def enabled(chip: "Chip") -> int:
    """A chip that powers up lit sees its unused pins as open before we can disable them."""
    mask = 0
    for channel in range(len(chip)):
        register, bits = regmap(chip).enable_bits(channel)
        mask |= bool(chip._regs[register] & bits) << channel
    return mask


def _note(chip: "Chip", word: int, bits: int) -> None:
    flags = record(chip)
    if word == 0:
        bits &= enabled(chip)
    chip._flagged(word, bits)
    flags[NEW + word] |= bits & ~flags[ECHO + word]
    flags[FRESH + word] |= bits
