"""An enable pin, which chips may share.

Some chips wake at full current. So a pin that we raised stays high only if a chip on it answers.
"""

from time import sleep_us, ticks_diff, ticks_us

from micropython import const

from ..bus.errors import BusError
from ..checks import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from machine import Pin

    from .state import State

_PATIENCE_US = const(30_000)  # from the rise, for a chip that is slower than assumed
_GLANCE_US = const(4000)  # past the wake time, when a missing chip is tried again
_PATIENT_EVERY = const(32)  # of those tries
_REST = const(16)  # times as long as a try took, before the next
_LOW_US = const(2000)  # assumed: no datasheet gives a shortest low time

_lines: "dict[int, Line]" = {}


def line_of(pin: "Pin") -> "Line":
    if not hasattr(pin, "OUT"):
        raise refuse("en", pin, "a Pin")
    if id(pin) not in _lines:
        _lines[id(pin)] = Line(pin)
    return _lines[id(pin)]


def wake_all(states: "list[State]", keep: "list[State]") -> None:
    """Darken all but those to keep: first the chips that are awake, then pin by pin."""
    _darken([state for state in states if not state.line and state not in keep])
    woken = []
    for state in states:
        if state.line and state.line not in woken:
            woken.append(state.line)
            state.line.wake([other for other in states if other.line is state.line], keep)


def _darken(states: "list[State]") -> None:
    for state in sorted(states, key=_urgency):
        try:
            state.darken()
        except OSError:
            pass  # the start that follows tries again


def _urgency(state: "State") -> "tuple[bool, int]":
    """Chips that wake lit come first, each as soon as it is awake."""
    part = state.part
    return not part.power_on[part.control] & part.enable_bit, part.wake_us


class Line:
    def __init__(self, pin: "Pin") -> None:
        self.pin = pin
        self.states: "list[State]" = []
        self.fresh = False  # we raised it, and no driver has been made again since
        self.parked = False  # held low, as no chip answered
        self._ours = False  # it was low until we raised it
        self._changed = ticks_us()
        self._rest_us = self._tries = 0
        self._cause = "no ACK"

    def add(self, state: "State") -> None:
        """A driver that is made again, as happens at the REPL, takes the place of the old one."""
        place = state.link.bus, state.link.address
        others = [each for each in self.states if (each.link.bus, each.link.address) != place]
        self.fresh = self.fresh and others == self.states
        self.states = others + [state]
        state.line, self._tries = self, 0

    def lift(self) -> None:
        if not self.pin.value():
            self._ours = self.fresh = True
            self._changed = ticks_us()
        self.parked = False
        self.pin.init(self.pin.OUT, value=1)

    def wake(self, states: "list[State]", keep: "list[State]", within: int = _PATIENCE_US) -> bool:
        """Raise the pin, and darken each chip but those to keep as soon as it answers.

        If none does, a pin that was low is lowered again.
        """
        keep = [state for state in states if state in keep]
        if not self.pin.value() and any(self._greet(state, True) for state in keep):
            self.pin.init(self.pin.OUT, value=1)  # a pin that is not set up may read low
        for state in states:
            state.link.settle()  # now, and not while chips are lit
        # MicroPython's sort is not stable, and rejoin() needs the order of equals kept.
        waiting = sorted(states, key=lambda state: (_urgency(state), states.index(state)))
        rose, answered = not self.pin.value(), False
        try:
            self.lift()
            keep = [] if self.fresh else keep
            while waiting and 0 <= self._age_us() < within:
                state = waiting.pop(0)
                sleep_us(max(0, state.part.wake_us - self._age_us()))
                if self._greet(state, state in keep):
                    answered = True
                elif state.link.online or not answered:
                    waiting.append(state)
                    sleep_us(50)
            if answered:  # a missing chip may have used up the time
                _darken([state for state in waiting if state not in keep])
                rose = False
        finally:
            if rose:  # nobody has answered, or Ctrl-C has cut in
                lit_us = self._age_us()
                self._park()
                self._rest_us = _REST * lit_us if self._tries else 0
        return answered

    def cycle(self) -> None:
        """Reset every chip on the pin."""
        self._park()
        sleep_us(_LOW_US)
        self._tries = 0
        self.wake(self.states, [])

    def give_up(self, state: "State | None") -> None:
        """Lower a pin that we raised, unless a working driver shares it."""
        working = any(each.link.online for each in self.states if each is not state)
        if self._ours and not (working or self.parked):
            self._park()

    def rejoin(self, state: "State") -> None:
        """Try a parked line again, briefly and seldom: a chip that we cannot reach may be lit."""
        if not 0 <= self._age_us() < self._rest_us:
            self._tries += 1
            self.states.append(self.states.pop(0))  # a try is too short to ask them all
            within = state.part.wake_us + _GLANCE_US
            if self.wake(self.states, [], within if self._tries % _PATIENT_EVERY else _PATIENCE_US):
                return
        raise state.link.fail(self._cause)

    def _park(self) -> None:
        self.pin.value(0)
        self.parked = True
        self._changed, self._rest_us = ticks_us(), 0
        for state in self.states:
            state.restart()
            state.latched = 0

    def _age_us(self) -> int:
        return ticks_diff(ticks_us(), self._changed)

    def _greet(self, state: "State", keep: bool) -> bool:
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
            self._cause = error.cause
            return False
        finally:
            link.online, state.watcher = online, watcher
        return True
