"""Tells clicks, double presses and holds apart, and the ramp that a hold moves."""

from time import ticks_add, ticks_diff

from micropython import const

from .button import Pushed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from machine import Pin

    from .virtual import Ticks

_HOLD_MS = const(500)
_DOUBLE_MS = const(300)  # from a release to the second press
_RAMP_MS = const(4000)

_DONE = const(0)  # the next press begins a gesture
_DOWN = const(1)  # pressed: a click or a hold
_UP = const(2)  # released: a click or a double press
_HELD = const(3)


class Gestures:
    """Makes each press part of one gesture, and waits only for those that `inputs` has.

    It goes by when the pin moved, not by when it is asked, and may run in a hard interrupt.
    """

    def __init__(self, inputs: "dict[str, Any]") -> None:
        self._inputs = inputs
        self._phase = _DONE
        self._since: "Ticks" = 0

    def move(self, closed: bool, at: "Ticks") -> None:
        """The contact closed or opened at these ticks."""
        inputs, made = self._inputs, ""
        phase, self._phase, self._since = self._phase, _DONE, at
        if closed and phase == _UP:
            made = "double"
        elif closed and ("double" in inputs or "hold" in inputs or "ramp" in inputs):
            self._phase = _DOWN
        elif phase == _DOWN and "double" in inputs:
            self._phase = _UP
        elif closed or phase == _DOWN:
            made = "click"
        if made in inputs:
            inputs[made].count(at)

    def wait(self, until: "Ticks") -> None:
        """It stayed as it is until these ticks."""
        if self._phase == _DONE:
            return
        inputs, ms = self._inputs, ticks_diff(until, self._since)
        if self._phase == _UP and ms > _DOUBLE_MS:
            self._phase = _DONE
            if "click" in inputs:
                inputs["click"].count(ticks_add(self._since, _DOUBLE_MS))
        elif self._phase == _DOWN and ms >= _HOLD_MS and ("hold" in inputs or "ramp" in inputs):
            self._phase = _HELD
            if "hold" in inputs:
                inputs["hold"].count(ticks_add(self._since, _HOLD_MS))
            if "ramp" in inputs:
                inputs["ramp"].turn()
        if self._phase == _HELD and "ramp" in inputs:
            inputs["ramp"].move(ms - _HOLD_MS)


class Ramp(Pushed):
    """`value` is 0 to 255, and can be set. While the button is held it moves, as far down as 1.

    The first hold goes down, and each turns round. From an end it moves away.
    """

    steps = 256

    def __init__(
        self,
        pin: "Pin",
        start: int = 0,
        active: str = "low",
        debounce_ms: int = 20,
        pull: "str | None" = None,
    ) -> None:
        super().__init__(start)
        self._rising = True
        self._gone = 0  # steps since the hold began
        self._join(pin, "ramp", active, debounce_ms, pull)

    def turn(self) -> None:
        """A hold begins."""
        self._rising = self._value <= 1 or not self._rising and self._value < 255
        self._gone = 0

    def move(self, held_ms: int) -> None:
        """The hold has lasted this long."""
        steps = min(held_ms, 10 * _RAMP_MS) * 255 // _RAMP_MS - self._gone
        if steps > 0:
            self._gone += steps
            if self._rising:
                self._value = min(255, self._value + steps)
            elif self._value:
                self._value = max(1, self._value - steps)
