"""Plays the effects that have a `when`, and works the dimmer, as the inputs say."""

import asyncio
from time import sleep_us, ticks_add, ticks_diff, ticks_ms

import machine
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeAlias

    from ..board.board import Board
    from ..board.description import Cue
    from ..health.monitor import FaultMonitor
    from .contacts import Switch
    from .derived import Threshold, Timer
    from .dimmer import Dimmer
    from .knob import Knob
    from .virtual import Virtual

    Input: TypeAlias = "Switch | Knob | Virtual | Threshold | Timer | Fault"

_WAIT_US = const(10_000)  # the longest debouncing that is waited out, and not slept through
_TOGETHER_US = const(1500)
_READ_ALL_MS = const(150)
_CALM_MS = const(20)  # between two such waits
_NAP_US = const(5000)  # the longest sleep while a contact settles, in which a brake is not heard
_FAULT_MS = const(100)


def _names(cue: "Cue") -> "list[str]":
    return [name for tests in cue.when or () for name, _ in tests]


class Fault:
    """`value` is 1 while an LED or a chip is faulty."""

    eager = True

    def __init__(self, monitor: "FaultMonitor") -> None:
        self._monitor = monitor
        self._value, self._since = int(monitor.faulty()), ticks_ms()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.value}>"

    @property
    def value(self) -> int:
        if not 0 <= ticks_diff(ticks_ms(), self._since) < _FAULT_MS:
            self._value, self._since = int(self._monitor.faulty()), ticks_ms()
        return self._value


class Rules:
    """`inputs` has each input by name.

    `on_change` is called when a value has changed, and returns true to have a frame shown at once.
    """

    def __init__(self, board: "Board", monitor: "FaultMonitor") -> None:
        description = board.description
        self.inputs: "dict[str, Input]" = {"fault": Fault(monitor)}
        self.on_change: "Callable[[], object] | None" = None
        self._player = board.player
        # They are read in this order, in which each comes after those that it follows.
        self._order = [given.name for given in description.inputs]
        used = [name for cue in description.cues for name in _names(cue)]
        if "fault" in used or any("fault" in given.sources for given in description.inputs):
            self._order.insert(0, "fault")
        self._values = {"fault": self.inputs["fault"].value}  # as they were last read
        for given in description.inputs:
            made: "Input"
            if given.type == "switch":
                from .contacts import Switch

                pin, active = machine.Pin(given.pin), ("low", "high")[given.active]
                made = Switch(pin, active, given.debounce_ms, given.pull or "none")
            else:
                from .inputs import make

                made = make(given, self.inputs, self._values, self._holds)
            self.inputs[given.name], self._values[given.name] = made, made.value
        self._silent = [name for name in self._order if self.inputs[name].eager]
        self._contacts: "list[Switch]" = [
            each  # type: ignore[misc]
            for each in self.inputs.values()
            if hasattr(each, "settling_us")
        ]
        self._unread_ms = 0
        self._cues: "list[Cue]" = []
        self._playing: "list[Cue]" = []
        self._stale = False  # a cue or a value has changed since the conditions were looked at
        self._unshown = False
        self._wake = asyncio.ThreadSafeFlag()
        self._dimmer: "Dimmer | None" = None
        if description.dimmer:
            from .dimmer import Dimmer

            self._dimmer = Dimmer(board.panel, description.dimmer)
        self.eager = bool(self._silent or self._dimmer)  # it needs a tick every 20 ms

    def add(self, cue: "Cue") -> None:
        # A rehearsal, which shows nothing: it makes what an edge has no time to wait for.
        cue.play(self._player)
        self._player.release(cue.effect)
        self._cues.append(cue)
        self._stale = True

    def forget(self) -> None:
        """Start timers and thresholds afresh, from what was remembered and not from `start`."""
        for name in self._order:
            each = self.inputs[name]
            if hasattr(each, "sources"):
                each.forget()  # type: ignore[union-attr]
            self._take(name)

    def begin(self) -> None:
        """Play what holds now. A switch that is closed already shows at once, with no fade."""
        self._read(self._order)
        while self._playing:  # from before a Ctrl-C or a crash
            self._player.release(self._playing.pop().effect, 0)
        for cue in self._cues:
            if self._holds(cue):
                self._playing.append(cue)
                fade_ms = cue.fade_ms
                cue.fade_ms = 0 if self._names_a(cue, "Switch") else fade_ms
                cue.play(self._player)
                cue.fade_ms = fade_ms
        self._stale = False
        self._glide()

    def tick(self, step_ms: int) -> None:
        """Read what changes without an interrupt. Now and then read all, as one may get lost."""
        self._unread_ms += step_ms
        every = self._unread_ms >= _READ_ALL_MS
        if every:
            self._unread_ms = 0
        self._read(self._order if every else self._silent)
        if self._stale:
            self._apply()
        if self._unshown or every and self.settling_us():
            self._wake.set()  # listen() shows it, where a crash is caught
        self._glide()

    def _apply(self) -> None:
        self._stale = False
        if self.on_change and self.on_change():
            self._unshown = True
        for cue in self._cues:
            if self._holds(cue) != (cue in self._playing):
                self._turn(cue)

    def _turn(self, cue: "Cue") -> None:
        self._unshown = True
        if cue in self._playing:
            self._playing.remove(cue)
            self._player.release(cue.effect, cue.fade_out_ms, cue.finish)
        else:
            self._playing.append(cue)
            cue.play(self._player)

    def distrust(self, everything: bool) -> None:
        """After a crash: drop what a program's inputs play, or else all of it."""
        self._cues = [c for c in self._cues if not (everything or self._names_a(c, "Virtual"))]
        if self._dimmer and type(self.inputs[self._dimmer.name]).__name__ == "Virtual":
            self._dimmer = None
            self._player.panel.dimmer = 32768
        self.begin()

    def settling_us(self) -> int:
        """How long it is until a contact that has moved may count, or 0."""
        soonest = 0
        for contact in self._contacts:
            wait_us = contact.settling_us()
            if wait_us and (wait_us < soonest or not soonest):
                soonest = wait_us
        return soonest

    async def listen(self) -> None:
        """Show a frame as soon as a contact has settled, or a program has set an input."""
        flag = self._wake = asyncio.ThreadSafeFlag()  # an old one may still have its waiter
        for each in self.inputs.values():
            each.wake = flag  # type: ignore[union-attr]
        waited = ticks_add(ticks_ms(), -_CALM_MS)
        while True:
            flag.clear()
            wait_us = self.settling_us()
            self._read(self._order)
            if wait_us and not 0 <= ticks_diff(ticks_ms(), waited) < _CALM_MS:
                wait_us = self._wait_out(wait_us)
                waited = ticks_ms()
            if self._stale:
                self._apply()
            if self._unshown:
                self._unshown = False
                self._player.refresh()
            if wait_us:  # look once more, even if it has settled by now
                await asyncio.sleep_ms(max(1, min(self.settling_us(), _NAP_US) // 1000))
            else:
                await asyncio.sleep_ms(0)  # a flag that is set already would not yield
                await flag.wait()

    def _wait_out(self, wait_us: int) -> int:
        """Block while a contact settles, since a frame begun meanwhile would be in its way.

        One that follows closely is waited for too, so that their effects start in step.
        """
        left_us = _WAIT_US
        while 0 < wait_us < (min(left_us, _TOGETHER_US) if self._stale else left_us):
            sleep_us(wait_us)
            left_us -= wait_us
            wait_us = self.settling_us()
            self._read(self._order)
        return wait_us

    # These are small, so that calling them borrows no heap.

    def _read(self, names: "list[str]") -> None:
        for name in names:
            self._take(name)

    def _take(self, name: str) -> None:
        value = self.inputs[name].value
        if value != self._values[name]:
            self._values[name], self._stale = value, True

    def _holds(self, cue: "Cue | Timer") -> bool:
        for tests in cue.when or ():
            if self._all_pass(tests):
                return True
        return False

    def _all_pass(self, tests: "list[tuple[str, int | None]]") -> bool:
        for item in tests:
            if not self._passes(item):
                return False
        return True

    def _passes(self, item: "tuple[str, int | None]") -> bool:
        name, wanted = item
        return self._values[name] != 0 if wanted is None else self._values[name] == wanted

    def _names_a(self, cue: "Cue", kind: str) -> bool:
        """Itself, or by way of timers and thresholds."""
        return any(
            type(self.inputs[source]).__name__ == kind
            for name in _names(cue)
            for source in getattr(self.inputs[name], "sources", (name,))
        )

    def _glide(self) -> None:
        if self._dimmer:
            self._dimmer.glide(self._values[self._dimmer.name])
