"""A push button, and the contact that all inputs on its pin share."""

from time import ticks_diff, ticks_ms

from micropython import const

from ..checks import pick, whole
from .contacts import Switch
from .virtual import Virtual

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from asyncio import ThreadSafeFlag
    from typing import Any

    from machine import Pin

    from .gestures import Gestures
    from .virtual import Ticks

_DEBOUNCE_MS = const(20)  # a whole wave of 50 Hz, so that neither level of a hum lasts as long
_BOUNCING_MS = const(40)  # edges that go on for this much longer than the debouncing are a hum
_SLOW_MS = const(2)  # edges this far apart are no burden, and leave the interrupt on

_contacts: "dict[int, _Contact]" = {}  # by the pin's id(): a GPIO has only one Pin


def _reach(calls: int) -> None:
    """Raise now, and not half way, if an interrupt has cut in too deep in the stack."""
    if calls:
        _reach(calls - 1)


class _Contact(Switch):
    """Tells the inputs on its pin, by their gesture, of presses and of when they came."""

    def __init__(self, pin: "Pin", active: str, debounce_ms: int, pull: "str | None") -> None:
        self.inputs: "dict[str, Any]" = {}
        self.gestures: "Gestures | None" = None
        self.wiring = active, debounce_ms, pull
        self._calm_ms = self._edge_ms = ticks_ms()  # the pin's last rest, and its last edge
        self._edge_us: object = None  # `_since`, as it was last seen
        super().__init__(pin, active, debounce_ms, pull)

    def _look(self, edge: bool) -> None:
        if edge:
            _reach(3)
        now, was = ticks_ms(), self._closed
        super()._look(edge)
        # A closed contact ties the wire down. So one that hums is open, though it never rests.
        if edge and ticks_diff(now, self._calm_ms) > self._debounce_us // 1000 + _BOUNCING_MS:
            self._closed = self._closed and not self._edges
        if self._closed != was:
            self._moved(self._calm_ms if was else self._edge_ms)
        if self._since != self._edge_us:
            if self._edges and ticks_diff(now, self._edge_ms) >= _SLOW_MS and not self._deaf:
                self._edges = 1
            self._edge_us, self._edge_ms = self._since, now
        if not self._edges:
            self._calm_ms = now
        if self.gestures:  # as far as it is known to have stayed closed, or open
            self.gestures.wait(
                self._edge_ms if self._moving and not self._closed else self._calm_ms
            )

    def _moved(self, at: "Ticks") -> None:
        if self._closed and "press" in self.inputs:
            self.inputs["press"].count(at)
        if self.gestures:
            self.gestures.wait(at)
            self.gestures.move(self._closed, at)


class Pushed(Virtual):
    """An input that a push button works. Those with other gestures may share its pin."""

    def _join(
        self, pin: "Pin", gesture: str, active: str, debounce_ms: int, pull: "str | None"
    ) -> None:
        wiring = active, debounce_ms, pull or ("up" if active == "low" else "down")
        contact = _contacts.get(id(pin))
        if contact is None or gesture in contact.inputs:  # then it takes the pin over
            contact = _contacts[id(pin)] = _Contact(pin, *wiring)
        elif wiring != contact.wiring:
            raise ValueError("inputs that share a pin need the same active, debounce_ms and pull")
        if gesture != "press":
            from .gestures import Gestures

            contact.gestures = contact.gestures or Gestures(contact.inputs)
            self.eager = True
        contact.inputs[gesture] = self
        self._contact, self._gesture, self._key = contact, gesture, id(pin)

    @property
    def wake(self) -> "ThreadSafeFlag | None":
        return self._contact.wake

    @wake.setter
    def wake(self, flag: "ThreadSafeFlag | None") -> None:
        self._contact.wake = flag

    def close(self) -> None:
        """Stop counting. The last input on a pin switches its interrupt off."""
        contact = self._contact
        if contact.inputs.get(self._gesture) is self:
            del contact.inputs[self._gesture]
        if not contact.inputs and _contacts.get(self._key) is contact:
            _contacts.pop(self._key).close()

    def settling_us(self) -> int:
        return self._contact.settling_us()

    def _catch_up(self) -> None:
        self._contact.settling_us()


class Button(Pushed):
    """`value` counts round its `steps`, also between two reads. It can be set.

    `gesture` is what it counts: "press", "click", "double" or "hold".
    """

    steps: int

    def __init__(
        self,
        pin: "Pin",
        steps: int = 2,
        active: str = "low",
        debounce_ms: int = _DEBOUNCE_MS,
        pull: "str | None" = None,
        gesture: str = "press",
        timeout_ms: "int | None" = None,
        start: int = 0,
    ) -> None:
        self.steps = whole("steps", steps, 2, 256)
        pick("gesture", gesture, ("press", "click", "double", "hold"))
        super().__init__(start, timeout_ms)
        self._join(pin, gesture, active, debounce_ms, pull)

    def count(self, at: "Ticks") -> None:
        """Its gesture was made at these ticks. This may run in a hard interrupt."""
        if self._timeout_ms and ticks_diff(at, self._changed) >= self._timeout_ms:
            self._value = 0  # which nobody has read
        self._changed = at
        self._value = (self._value + 1) % self.steps
