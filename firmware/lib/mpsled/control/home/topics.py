"""What Home Assistant is told of, and among that the inputs and the problem sensor."""

import json

from micropython import const

from ...chips.flags import OPEN, OTHER, SHORT

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ...health import Watch
    from ...health.monitor import Event

MOST = const(0x3FFFFFFF)  # of a virtual input
_MOST_FAULTS = const(12)  # that are named


class Topic:
    """By itself, the lamp's availability.

    `config` begins its discovery message, if it has one. `told` is the stamp last reported.
    """

    def __init__(self, path: bytes, config: bytes = b"", source: "Any" = None) -> None:
        self.path, self.config, self.source = path, config, source
        self.told: "int | None" = None
        self.announced = False

    def stamp(self) -> int:
        """A number that changes with the state. Allocates nothing."""
        return 0

    def text(self) -> str:
        """The state, as of the last stamp."""
        return "online"

    def obey(self, payload: bytes) -> "Iterator[object]":
        """Carry out a command in short steps, or raise a ValueError and change nothing."""
        raise ValueError("it cannot be set")


class Input(Topic):
    """`steps` is how many values Home Assistant is offered: 2 for on and off, or None for any."""

    steps: "int | None" = None

    def stamp(self) -> int:
        value: int = self.source.value
        if self.steps == 2:
            return int(value != 0)
        return max(0, min(self.steps - 1, value)) if self.steps else value

    def text(self) -> str:
        return str(self.told) if self.steps != 2 else "ON" if self.told else "OFF"

    def obey(self, payload: bytes) -> "Iterator[object]":
        if b"sensor/" in self.path:
            return super().obey(payload)
        text = payload.decode()
        value = int(is_on(text)) if self.steps == 2 else int(text, 10)
        low, high = 0 if self.steps else 0 - MOST, self.steps - 1 if self.steps else MOST
        self.source.value = within("the value", value, low, high)
        return iter(())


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
        if event.kind not in ("online", "reset", "unread") and len(self._events) < _MOST_FAULTS:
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


def is_on(state: object) -> bool:
    if state not in ("ON", "OFF"):
        raise ValueError("the state must be ON or OFF")
    return state == "ON"


def within(name: str, value: "Any", low: int, high: float) -> "Any":
    """A fraction only if `high` is one. The package's own checks load their wording, slowly."""
    if type(value) not in (int, type(high)) or not low <= value <= high:
        raise ValueError(f"{name} must be from {low} to {high}, not {value!r}")
    return value
