"""Clear-on-read fault flags. Every read that covers them comes through here, so none is lost.

A set of flags is three words: open channels, shorted channels, and the bits below. A chip's
record, `chip._flags`, holds three such sets.
"""

from array import array

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ._chip import Chip

KINDS = ("overtemp", "temp_warning", "iset_open", "iset_short", "unread")  # bits of word 2
UNREAD = const(0x10)

_KEPT = const(0)  # for faults(), until clear_faults()
FRESH = const(3)  # not yet looked at by a monitor
ACTIVE = const(6)  # reported by a monitor, and not known to have ended

_values = array("H", bytes(20))
_found = array("H", bytes(6))


class Faults:
    """`open` and `short` are masks by channel index; the rest are flags. False when clean."""

    def __init__(self, flags: "array[int]") -> None:
        self.open, self.short, self._other = flags[0], flags[1], flags[2]
        self.overtemp, self.temp_warning, self.iset_open, self.iset_short, self.unread = (
            bool(self._other >> bit & 1) for bit in range(len(KINDS))
        )

    def __bool__(self) -> bool:
        return bool(self.open or self.short or self._other)

    def __repr__(self) -> str:
        parts = [
            kind + " on " + ", ".join(f"{i} (LED{i + 1})" for i in range(16) if mask >> i & 1)
            for kind, mask in (("open", self.open), ("short", self.short))
            if mask
        ]
        parts += [kind for kind in KINDS if getattr(self, kind)]
        return "<Faults: " + ("; ".join(parts) or "none") + ">"


def record(chip: "Chip") -> "array[int]":
    if chip._flags is None:
        chip._flags = array("H", bytes(18))
        chip._lost = False
    return chip._flags


def read(chip: "Chip", register: int, count: int) -> "array[int]":
    """Read up to ten registers into a shared array, and record the flags among them."""
    step = count if chip.burst_read else 1
    at = 0
    while at < count:
        flagged = chip._FLAG_REGISTERS >> register + at & (1 << step) - 1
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
            if flagged & 1 and _values[i]:
                _take(chip, register + i, _values[i])
            flagged >>= 1
            i += 1
        at += step
    return _values


def _take(chip: "Chip", register: int, value: int) -> None:
    if value == 0xFF and chip._DUTY[2]:
        # That is also how an I2C chip reads that has lost power in the middle of its reply.
        try:
            chip._read(0, 1)
        except OSError:
            _note(chip, 2, UNREAD)
            raise
    _found[0] = _found[1] = _found[2] = 0
    chip._decode_flags(register, value, _found)
    for word in range(3):
        if _found[word]:
            _note(chip, word, _found[word])


def _note(chip: "Chip", word: int, bits: int) -> None:
    flags = record(chip)
    flags[_KEPT + word] |= bits
    flags[FRESH + word] |= bits


def _read_flags(chip: "Chip") -> None:
    for register in range(len(chip._regs)):
        if chip._FLAG_REGISTERS >> register & 1:
            read(chip, register, 1)
    read(chip, *chip._FLAGS)


def collect(chip: "Chip") -> Faults:
    _read_flags(chip)
    return Faults(record(chip))


def forget(chip: "Chip") -> None:
    """Drop the known faults, from the chip too; keep any that nobody has seen yet.

    The chip may still hold a known one: it was raised again before the repair, or it is in an
    MPQ3326B in latch mode, which clears a flag on the second read.
    """
    flags = record(chip)
    known = flags[:3]
    flags[_KEPT + 2] &= ~UNREAD
    known[2] &= ~UNREAD
    try:
        _read_flags(chip)
    except OSError:
        pass  # the record is cleared all the same, and chip.online tells
    for word in range(3):
        flags[_KEPT + word] &= ~known[word]
        flags[FRESH + word] &= ~flags[ACTIVE + word]
        flags[ACTIVE + word] = 0
