"""For a program that asks: finds and ends a chip's faults, a latch, a standby or a reset."""

from micropython import const

from . import flags
from .flags import KINDS, OPEN, OTHER, SHORT

TYPE_CHECKING = const(False)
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


def rearm(state: "State") -> None:
    """Cycle the enable pin if there is one, else the enable bit, and restore what that resets."""
    states = [state]
    if state.line:
        from .enable import add, cycle

        if state not in state.line.states:  # another driver was made for its chip
            add(state.line, state)
        states = state.line.states[:]
    expected = [each for each in states if each.link.online or each is state]
    for each in states:
        try:
            each.catch_up()
            flags.of(each).gather()  # the reset would wipe flags that nobody has read
        except OSError:
            if not state.line:  # else cycling EN may be just what it needs
                raise
        if not each.line and each.needs_cycling():
            raise ValueError(
                f"{each} is released from latch mode only by its EN pin or a power cycle:"
                + " pass en=Pin(...). latch=False frees no channel, and ISET faults always latch"
            )
        flags.of(each).start_over()
        each.restart()
    if state.line:
        cycle(state.line)
    failure = None
    for each in states:
        try:
            each.send()
        except OSError as error:
            if each in expected:  # one that was missing already is no news
                failure = failure or error
    if failure:
        raise failure


def is_on(state: "State") -> bool:
    """Read the enable bit. If it is not as wanted, the chip has been reset."""
    part = state.part
    try:
        state.catch_up()
        on = bool(state.link.read(part.control, 1)[0] & part.enable_bit)
    except OSError:
        return state.is_on()
    if on != state.is_on() and not (state.starting() or state.is_pending(part.control)):
        state.found_reset()
    return on
