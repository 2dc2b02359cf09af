"""Solid, on which the other effects build, and their arithmetic."""

from micropython import const

from ...checks import whole
from ..canvas import check_level
from ..easing import part

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..colour import Color, Parsed
    from ..stack import Stack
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
    """One steady level. It has finished at once."""

    OPTIONS = "level color"
    period_ms = 1
    _color: "Parsed | None" = None
    _stack: "Stack | None" = None

    def __init__(self, level: int = 255, color: "Color | None" = None) -> None:
        self.level = check_level(level)
        self._set_color(color)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} effect>"

    def __setattr__(self, name: str, value: object) -> None:
        if name[0] != "_" and self._is_change(name):
            from ..options import change

            change(self, self._stack, name, value)
        else:
            object.__setattr__(self, name, value)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        zone.flood(self.level << 8, self._color)
        return True

    def check(self, zone: "Zone") -> None:
        """Refuse a zone that cannot show this effect."""
        if self._color:
            zone.accept(self._color)

    def join(self, stack: "Stack") -> None:
        """Note where it plays, for when an option changes."""
        self._stack = stack

    def holds(self) -> bool:
        """Whether, once finished, it stays on top of lower priorities."""
        return True

    def _is_change(self, name: str) -> bool:
        """True for an option that has its first value, and for a name that can only be a slip."""
        if name in self.OPTIONS and name in self.OPTIONS.split():
            return name in self.__dict__
        return name != "period_ms" and type(self).__module__.startswith("mpsled.")

    def _set_color(self, color: "Color | None") -> None:
        self._color = None if color is None else parse_color("color", color)
        self.color = tuple(color) if isinstance(color, list) else color
