"""A light as the values that are remembered across a power cut."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from . import Light


class Kept:
    """One of a light's attributes, as Memory takes it: a whole number or a text."""

    def __init__(self, light: "Light", key: str) -> None:
        self._light, self._key = light, key
        self._levels: "object" = None  # the last colour that was no text
        self._text = ""

    @property
    def value(self) -> "Any":
        """Allocates only after a new colour."""
        value = getattr(self._light, self._key)
        if not isinstance(value, tuple):
            return int(value) if isinstance(value, int) else value or ""
        if value is not self._levels:
            self._levels, self._text = value, ",".join(map(str, value))
        return self._text

    @value.setter
    def value(self, value: "Any") -> None:
        if isinstance(value, str) and "," in value:
            value = tuple(map(int, value.split(",")))
        self._light.set(**{self._key: None if value == "" else value})
