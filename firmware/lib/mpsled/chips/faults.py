"""A driver's faults() and clear_faults()."""

from . import flags
from .flags import KINDS, OPEN, OTHER, SHORT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from .state import State


class Faults:
    """`open` and `short` are masks by channel index; the rest are flags. False when clean."""

    def __init__(self, found: "array[int]") -> None:
        self.open, self.short, self._other = found[OPEN], found[SHORT], found[OTHER]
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


def collect(state: "State") -> Faults:
    record = flags.of(state)
    record.gather()
    return Faults(record.show())


def forget(state: "State") -> None:
    """Drop what faults() has returned, from the chip too.

    The chip may still hold it: it was raised again before the repair, or it is in an MPQ3326B
    in latch mode, which clears a flag on the second read.
    """
    record = flags.of(state)
    try:
        record.gather()
    except OSError:
        pass  # the record is cleared all the same, and chip.online tells
    record.forget()
    record.start_over()
