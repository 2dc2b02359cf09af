"""A driver's faults() and clear_faults()."""

from ._flags import ACTIVE, ECHO, FRESH, KINDS, NEW, SHOWN, UNREAD, enabled, read, record
from ._regmap import regmap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from ._chip import Chip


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


def gather(chip: "Chip") -> None:
    known = regmap(chip)
    for register in known.flag_bits:
        if register < known.first:
            read(chip, register, 1)
    read(chip, known.first, known.count)


def collect(chip: "Chip") -> Faults:
    gather(chip)
    flags = record(chip)
    for word in range(3):
        flags[SHOWN + word] |= flags[NEW + word]
        flags[ECHO + word] |= flags[NEW + word]
        flags[NEW + word] = 0
    flags[ECHO + 2] &= 0 if regmap(chip).one_shot else ~UNREAD
    shown = flags[SHOWN : SHOWN + 3]
    shown[0] &= enabled(chip)
    return Faults(shown)


def forget(chip: "Chip") -> None:
    """Drop what faults() has returned, from the chip too.

    The chip may still hold it: it was raised again before the repair, or it is in an MPQ3326B
    in latch mode, which clears a flag on the second read.
    """
    try:
        gather(chip)
    except OSError:
        pass  # the record is cleared all the same, and chip.online tells
    flags = record(chip)
    for word in range(3):
        flags[SHOWN + word] = flags[ECHO + word] = 0
    start_over(chip)


def start_over(chip: "Chip") -> None:
    """From here on, a fault that a monitor has reported counts as new if it is flagged again."""
    flags = record(chip)
    for word in range(3):
        flags[FRESH + word] &= ~flags[ACTIVE + word]
        flags[ACTIVE + word] = 0
