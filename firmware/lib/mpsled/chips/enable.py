"""Works the enable pins, which chips may share.

Some chips wake at full current. So a pin that we raised stays high only if a chip on it answers.
"""

from time import sleep_us, ticks_diff, ticks_us

from micropython import const

from ..bus.errors import BusError
from ..checks import refuse
from .start import start
from .state import LINES

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from machine import Pin

    from .state import State

_PATIENCE_US = const(30_000)  # from the rise, for a chip that is slower than assumed
_GLANCE_US = const(4000)  # past the wake time, when a missing chip is tried again
_PATIENT_EVERY = const(32)  # of those tries
_REST = const(16)  # times as long as a try took, before the next
_LOW_US = const(2000)  # assumed: no datasheet gives a shortest low time


class Line:
    """An enable pin. It has no methods, as they would keep this module loaded."""

    if TYPE_CHECKING:
        pin: Pin
        states: list[State]
        fresh: bool  # we raised it, and no driver has been made again since
        ours: bool  # it was low until we raised it
        rejoin: Callable[["Line", State], None] | None  # while it is held low for want of a chip
        changed_us: Any  # ticks
        rest_us: int
        tries: int
        cause: tuple[str, str]  # of the last failure, and its hint


def line_of(pin: "Pin") -> Line:
    if not hasattr(pin, "OUT"):
        raise refuse("en", pin, "a Pin")
    if id(pin) not in LINES:
        LINES[id(pin)] = line = Line()
        line.pin, line.states, line.changed_us = pin, [], ticks_us()
        line.fresh = line.ours = False
        line.rest_us = line.tries = 0
        line.rejoin, line.cause = None, ("no ACK", "")
    return LINES[id(pin)]


def start_on(pin: "Pin", state: "State", adopt: bool, required: bool) -> None:
    """Start one chip that has an enable pin."""
    line = line_of(pin)
    others = line.states
    add(line, state)
    try:
        _wake(line, [state], [state] if adopt else [])
        start(state, adopt, required)
    except BaseException:
        line.states = others
        give_up(line, state)
        raise


def wake_all(wiring: "Sequence[tuple[State, Pin]]", keep: "list[State]") -> None:
    """Raise a board's enable pins one by one, and darken their chips but those to keep."""
    for state, pin in wiring:
        add(line_of(pin), state)
    woken = []
    for _, pin in wiring:
        line = line_of(pin)
        if line not in woken:
            woken.append(line)
            _wake(line, [state for state, _ in wiring if state.line is line], keep)


def _urgency(state: "State") -> "tuple[bool, int]":
    """Chips that wake lit come first, each as soon as it is awake."""
    return not state.part.wakes_lit, state.part.wake_us


def add(line: Line, state: "State") -> None:
    """A driver that is made again, as happens at the REPL, takes the place of the old one."""
    place = state.link.bus, state.link.address
    others = [each for each in line.states if (each.link.bus, each.link.address) != place]
    line.fresh = line.fresh and others == line.states
    line.states = others + [state]
    state.line, line.tries = line, 0


def lift(line: Line) -> None:
    if not line.pin.value():
        line.ours = line.fresh = True
        line.changed_us = ticks_us()
    line.rejoin = None
    line.pin.init(line.pin.OUT, value=1)


def _wake(
    line: Line, states: "list[State]", keep: "list[State]", within: int = _PATIENCE_US
) -> bool:
    """Raise the pin, and darken each chip but those to keep as soon as it answers.

    If none does, a pin that was low is lowered again.
    """
    keep = [state for state in states if state in keep]
    if not line.pin.value() and any(_greet(line, state, True) for state in keep):
        line.pin.init(line.pin.OUT, value=1)  # a pin that is not set up may read low
    for state in states:
        state.link.settle()  # now, and not while chips are lit
    # MicroPython's sort is not stable, and _rejoin() needs the order of equals kept.
    waiting = sorted(states, key=lambda state: (_urgency(state), states.index(state)))
    rose, answered = not line.pin.value(), False
    try:
        lift(line)
        keep = [] if line.fresh else keep
        while waiting and 0 <= _age_us(line) < within:
            state = waiting.pop(0)
            sleep_us(max(0, state.part.wake_us - _age_us(line)))
            if _greet(line, state, state in keep):
                answered = True
            elif state.link.online or not answered:
                waiting.append(state)
                sleep_us(50)
        if answered:  # a missing chip may have used up the time
            for state in waiting:
                try:
                    if state not in keep:
                        state.darken()
                except OSError:
                    pass  # the start that follows tries again
            rose = False
    finally:
        if rose:  # nobody has answered, or Ctrl-C has cut in
            lit_us = _age_us(line)
            _park(line)
            line.rest_us = _REST * lit_us if line.tries else 0
    return answered


def cycle(line: Line) -> None:
    """Reset every chip on the pin."""
    _park(line)
    sleep_us(_LOW_US)
    line.tries = 0
    _wake(line, line.states, [])


def give_up(line: Line, state: "State | None") -> None:
    """Lower a pin that we raised, unless a working driver shares it."""
    working = any(each.link.online for each in line.states if each is not state)
    if line.ours and not (working or line.rejoin):
        _park(line)


def _rejoin(line: Line, state: "State") -> None:
    """Try a parked line again, briefly and seldom: a chip that we cannot reach may be lit."""
    if not 0 <= _age_us(line) < line.rest_us:
        line.tries += 1
        line.states.append(line.states.pop(0))  # a try is too short to ask them all
        within = state.part.wake_us + _GLANCE_US
        if _wake(line, line.states, [], within if line.tries % _PATIENT_EVERY else _PATIENCE_US):
            return
    raise state.link.fail(*line.cause)


def _park(line: Line) -> None:
    line.pin.value(0)
    line.rejoin = _rejoin
    line.changed_us, line.rest_us = ticks_us(), 0
    for state in line.states:
        state.restart()
        state.latched = 0


def _age_us(line: Line) -> int:
    return ticks_diff(ticks_us(), line.changed_us)


def _greet(line: Line, state: "State", keep: bool) -> bool:
    """One try, whose failure is no news."""
    link = state.link
    online, watcher = link.online, state.watcher
    link.online, state.watcher = False, None
    try:
        if keep:
            link.read(0, 1)
        else:
            state.darken()
        online = True
    except BusError as error:
        line.cause = error.cause, error.hint
        return False
    finally:
        link.online, state.watcher = online, watcher
    return True
