"""A driver's faults() and clear_faults()."""

from micropython import const

from . import flags

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from .state import State


class Faults:
    """`open` and `short` are masks by channel index; the rest are flags. False when clean."""

    def __init__(self, found: "array[int]") -> None:
        self._found = found
        self.open, self.short, other = found
        self.overtemp = bool(other & 1)
        self.temp_warning = bool(other & 2)
        self.iset_open = bool(other & 4)
        self.iset_short = bool(other & 8)
        self.unread = bool(other & 16)

    def __bool__(self) -> bool:
        return any(self._found)

    def __repr__(self) -> str:
        from .report import faults

        return faults(self)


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
