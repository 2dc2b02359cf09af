"""Plays the effects that have a `when`, and works the dimmer, as the inputs say."""

import asyncio
from time import sleep_us, ticks_diff, ticks_ms

from micropython import const

from .inputs import Fault, Virtual, make

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..board.board import Board
    from ..board.description import Cue
    from ..health.monitor import FaultMonitor
    from .contacts import Switch
    from .knob import Knob

    Input = Switch | Knob | Virtual | Fault

_WAIT_US = const(6000)  # the longest debouncing that is waited out, and not slept through
_CALM_MS = const(50)  # between two such waits


def _even(position: int) -> int:
    """The share of 32768 that looks like `position` / 65280 of full: CIE 1931 lightness."""
    if position < 5222:
        return (position + 17) // 18
    root = (position + 10445) * 4096 // 75725  # (L + 16) / 116
    return (root * root >> 8) * root >> 13


def _names(cue: "Cue") -> "list[str]":
    return [name for tests in cue.when or () for name, _ in tests]


class Rules:
    """`inputs` has each input by name."""

    def __init__(self, board: "Board", monitor: "FaultMonitor") -> None:
        description = board.description
        self.inputs: "dict[str, Input]" = {given.name: make(given) for given in description.inputs}
        self.inputs["fault"] = Fault(monitor)
        self._player = board.player
        used = {name for cue in description.cues for name in _names(cue)} | {description.dimmer}
        self._values = {name: 0 for name in self.inputs if name in used}  # that the light follows
        self._silent = [name for name in self._values if not hasattr(self.inputs[name], "wake")]
        self._contacts: "list[Switch]" = [
            self.inputs[name]  # type: ignore[misc]
            for name in self._values
            if hasattr(self.inputs[name], "settling_us")
        ]
        self._ticks = 0
        self._cues: "list[Cue]" = []
        self._playing: "list[Cue]" = []
        self._stale = False  # a cue has been added since the conditions were last looked at
        self._unshown = False
        self._wake = asyncio.ThreadSafeFlag()
        self._dimmer = description.dimmer
        self._position = -1  # of the dimmer, in 1/256 of a step

    def add(self, cue: "Cue") -> None:
        # A rehearsal, which shows nothing: loading the code takes longer than an edge can wait.
        self._play(cue, 0)
        self._player.release(cue.effect)
        self._cues.append(cue)
        self._stale = True

    def begin(self) -> None:
        """Play what holds now. A switch that is closed already shows at once, with no fade."""
        self._read(self._values)
        while self._playing:  # from before a Ctrl-C or a crash
            self._player.release(self._playing.pop().effect)
        self._apply(True)
        self._glide()

    def tick(self) -> None:
        """Call every 20 ms: knobs and faults give no interrupt, and one may get lost."""
        self._ticks = self._ticks + 1 & 7
        if self._read(self._silent if self._ticks else self._values):
            self._apply()
            self._wake.set()  # listen() shows it, where a crash is caught
        elif not self._ticks and self.settling_us():
            self._wake.set()
        self._glide()

    def _apply(self, at_once: bool = False) -> None:
        self._unshown = not at_once
        for cue in self._cues:
            if cue in self._playing and not self._holds(cue):
                self._playing.remove(cue)
                self._player.release(cue.effect, cue.fade_ms)
        for cue in self._cues:
            if cue not in self._playing and self._holds(cue):
                self._playing.append(cue)
                self._play(cue, 0 if at_once and self._names_a(cue, "Switch") else cue.fade_ms)

    def _play(self, cue: "Cue", fade_ms: int) -> None:
        # At priority 0 it would replace what is beneath, which has to come back.
        self._player.play(cue.effect, cue.zone, fade_ms, cue.ease, cue.priority or 0.25)

    def distrust(self, everything: bool) -> None:
        """After a crash: drop what a program's inputs play, or else all of it."""
        self._cues = [c for c in self._cues if not (everything or self._names_a(c, "Virtual"))]
        if self._dimmer and isinstance(self.inputs[self._dimmer], Virtual):
            self._dimmer = None
            self._player.panel.dimmer = 32768
        self.begin()

    def settling_us(self) -> int:
        """How long it is until a contact that has moved may count, or 0."""
        soonest = 0
        for contact in self._contacts:
            wait_us = contact.settling_us()
            if wait_us and not 0 < soonest < wait_us:
                soonest = wait_us
        return soonest

    async def listen(self) -> None:
        """Show a frame as soon as a contact has settled, or a program has set an input."""
        flag = self._wake = asyncio.ThreadSafeFlag()  # an old one may still have its waiter
        for name in self._values:
            if name not in self._silent:
                self.inputs[name].wake = flag  # type: ignore[union-attr]
        waited = ticks_ms()
        while True:
            flag.clear()
            wait_us = self.settling_us()
            if 0 < wait_us < _WAIT_US and not 0 <= ticks_diff(ticks_ms(), waited) < _CALM_MS:
                sleep_us(wait_us)  # a frame begun meanwhile would be in the way
                waited = ticks_ms()
            if self._read(self._values):
                self._apply()
            if self._unshown:
                self._unshown = False
                self._player.refresh()
            if wait_us:  # look once more, even if it has settled by now
                await asyncio.sleep_ms(max(1, min(self.settling_us(), _WAIT_US) // 1000))
            else:
                await asyncio.sleep_ms(0)  # a flag that is set already would not yield
                await flag.wait()

    def _read(self, names: "Iterable[str]") -> bool:
        """Take the inputs' values. True if a `when` may have to follow."""
        changed, self._stale = self._stale, False
        for name in names:
            value = self.inputs[name].value
            if value != self._values[name]:
                self._values[name] = value
                changed = True
        if changed:
            for cue in self._cues:
                if self._holds(cue) != (cue in self._playing):
                    return True
        return False

    def _holds(self, cue: "Cue") -> bool:
        for tests in cue.when or ():
            for name, wanted in tests:
                value = self._values[name]
                if not value if wanted is None else value != wanted:
                    break
            else:
                return True
        return False

    def _names_a(self, cue: "Cue", kind: str) -> bool:
        return any(type(self.inputs[name]).__name__ == kind for name in _names(cue))

    def _glide(self) -> None:
        if not self._dimmer:
            return
        goal = max(0, min(255, self._values[self._dimmer])) << 8
        gap = goal - self._position
        if gap:
            near = self._position < 0 or abs(gap) < 32
            self._position = goal if near else self._position + gap // 4
            self._player.panel.dimmer = _even(self._position)
