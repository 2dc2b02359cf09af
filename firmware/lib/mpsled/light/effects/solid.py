"""Solid, on which the other effects build, and their arithmetic."""

from micropython import const

from ...checks import whole
from ..canvas import check_level
from ..easing import part

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ..colour import Color, Parsed
    from ..mixer import Mixer
    from ..zone import Zone


def check_ms(name: str, ms: int, least: int = 1) -> int:
    return whole(name, ms, least, 86_400_000)


def between(start: int, end: int, t: int) -> int:
    """The fine level `t` / 65536 of the way between two levels."""
    return (start << 8) + ((end - start) * t >> 8)


def turn(ms: int, period_ms: int) -> int:
    """How far round its period an effect is, of the 32768 in which a shape repeats."""
    return part(ms % period_ms, period_ms) >> 1


def parse_color(name: str, color: object) -> "Parsed":
    from ..colour import parse

    return parse(name, color)


class Solid:
    """One steady level. It has finished at once.

    An option is kept under its name with a `_` in front, which leaves the plain name to a
    program's subclass.
    """

    OPTION_NAMES = "level color"
    period_ms = 1
    _repeat = True
    _parsed: "Parsed | None" = None
    _mixer: "Mixer | None" = None

    def __init__(self, level: int = 255, color: "Color | None" = None) -> None:
        self._level = check_level(level)
        self._set_color(color)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} effect>"

    def __getattr__(self, name: str) -> "Any":
        if name[0] != "_" and name in self.OPTION_NAMES and hasattr(self, "_" + name):
            return getattr(self, "_" + name)
        raise AttributeError(f"{type(self).__name__} has no attribute {name}")

    def __setattr__(self, name: str, value: object) -> None:
        if name[0] != "_" and self._may_be_option(name):
            from .options import change

            change(self, self._mixer, name, value)
        else:
            object.__setattr__(self, name, value)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        zone.flood(self._level << 8, self._parsed)
        return True

    def check_zone(self, zone: "Zone") -> None:
        """Refuse a zone that cannot show this effect."""
        if self._parsed:
            zone.accept(self._parsed)

    def note_mixer(self, mixer: "Mixer") -> None:
        """Note where it plays, for when an option changes."""
        self._mixer = mixer

    def stays_on_top(self) -> bool:
        """Whether, once finished, it stays on top of lower priorities."""
        return type(self).__call__ is Solid.__call__

    def plays_once(self) -> bool:
        return not self._repeat

    def _may_be_option(self, name: str) -> bool:
        built_in = type(self).__module__.startswith("mpsled.")
        if name == "period_ms":
            return built_in and name in self.__dict__
        return built_in or name not in self.__dict__ and "_" + name in self.__dict__

    def _set_color(self, color: "Color | None") -> None:
        self._parsed = None if color is None else parse_color("color", color)
        self._color = tuple(color) if isinstance(color, list) else color
