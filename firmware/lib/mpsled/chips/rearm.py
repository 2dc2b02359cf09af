"""Finds and ends what a chip has done by itself: a latch, a standby, a reset."""

from micropython import const

from . import flags

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .state import State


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
