"""What Home Assistant is told of, and the inputs among that."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

MOST = const(0x3FFFFFFF)  # of a virtual input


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
        low, high = (0, self.steps - 1) if self.steps else (0 - MOST, MOST)
        self.source.value = within("the value", value, low, high)
        return iter(())


def is_on(state: object) -> bool:
    if state not in ("ON", "OFF"):
        raise ValueError("the state must be ON or OFF")
    return state == "ON"


def within(name: str, value: "Any", low: int, high: float) -> "Any":
    """A fraction only if `high` is one. The package's own checks load their wording, slowly."""
    if type(value) not in (int, type(high)) or not low <= value <= high:
        raise ValueError(f"{name} must be from {low} to {high}, not {value!r}")
    return value
