"""The problem sensor, and the faults behind it."""

import json

from micropython import const

from ...chips.flags import OPEN, OTHER, SHORT
from .topics import Topic

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ...health import Watch
    from ...health.monitor import Event

_MOST = const(12)  # faults that are named


class Problem(Topic):
    """Its source is the controller."""

    def stamp(self) -> int:
        return int(self.source.monitor.faulty() or self.source.crash is not None)

    def text(self) -> str:
        return "ON" if self.told else "OFF"


class Faults(Topic):
    """The sensor's attributes: the monitor's events, for as long as each holds."""

    def listen(self) -> None:
        self._events: "list[Event]" = []
        self._changes = 0
        self.source.monitor.listener = self._note

    def stamp(self) -> int:
        for event in self._events:
            if not self._holds(event):
                self._events.remove(event)
                self._changes += 2
        return self._changes & 0xFFFFFF | (self.source.crash is not None)

    def text(self) -> str:
        faults = [_name(event) for event in self._events]
        if self.source.crash is not None:
            faults.append("the program has crashed")
        return json.dumps({"faults": faults})

    def _note(self, event: "Event") -> None:
        if event.kind not in ("online", "reset", "unread") and len(self._events) < _MOST:
            if _name(event) not in map(_name, self._events):
                self._events.append(event)
                self._changes += 2

    def _holds(self, event: "Event") -> bool:
        for watch in self.source.monitor.watches:
            if watch.state.chip is event.chip:
                return watch.faulty() and _lasts(event, watch)
        return False


def _name(event: "Event") -> str:
    return str(event).split(" (queue")[0]


def _lasts(event: "Event", watch: "Watch") -> bool:
    """For a chip that still has some fault."""
    if event.kind == "offline":
        return watch.offline
    if "temp" in event.kind:
        return bool(watch.spell and watch.spell.hot)
    if watch.state.part.flags_once:  # it does not tell which of several has gone
        return True
    if event.channel is None:
        return bool(watch.flags.ongoing(OTHER))
    broken = watch.flags.ongoing(OPEN if event.kind == "open" else SHORT) | watch.state.latched
    return bool(broken >> event.channel & 1)
