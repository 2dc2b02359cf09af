"""A board file's inputs, and the two kinds that have no pin."""

from time import ticks_diff, ticks_ms

import machine
from micropython import const

from ..checks import whole

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from asyncio import ThreadSafeFlag

    from ..board.inputs import Input as Described
    from ..health.monitor import FaultMonitor
    from .contacts import Switch
    from .knob import Knob

_MOST = const(0x3FFFFFFF)
_FAULT_MS = const(100)


class Virtual:
    """`value` is a whole number that the program sets."""

    def __init__(self) -> None:
        self.wake: "ThreadSafeFlag | None" = None  # is set at every change
        self._value = 0

    def __repr__(self) -> str:
        return f"<Virtual {self._value}>"

    @property
    def value(self) -> int:
        return self._value

    @value.setter
    def value(self, value: int) -> None:
        value = whole("value", int(value) if isinstance(value, bool) else value, -_MOST, _MOST)
        if value != self._value:
            self._value = value
            if self.wake:
                self.wake.set()


class Fault:
    """`value` is 1 while an LED or a chip is faulty."""

    def __init__(self, monitor: "FaultMonitor") -> None:
        self._monitor = monitor
        self._value, self._looked = int(monitor.faulty()), ticks_ms()

    def __repr__(self) -> str:
        return f"<Fault {self.value}>"

    @property
    def value(self) -> int:
        if not 0 <= ticks_diff(ticks_ms(), self._looked) < _FAULT_MS:
            self._value, self._looked = int(self._monitor.faulty()), ticks_ms()
        return self._value


def make(given: "Described") -> "Switch | Knob | Virtual":
    if given.pin is None:
        return Virtual()
    pin = machine.Pin(given.pin)
    if given.type == "knob":
        from .knob import Knob

        return Knob(pin)
    from .contacts import Button, Switch

    wiring = ("low", "high")[given.active], given.debounce_ms, given.pull or "none"
    return (
        Button(pin, given.steps or 2, *wiring) if given.type == "button" else Switch(pin, *wiring)
    )
