"""Text: a line of letters on a grid."""

from micropython import const

from ...checks import pick, refuse, whole
from .font import FIVE_ROWS, SEVEN_ROWS, UNACCENTED
from .kernels_grid import write
from .shaded import Shaded, check_grid, shades_for

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..colour import Color
    from ..zone import Zone

_LONGEST = const(500)
_BOX = const(127)
_DEGREE = const(128)
_SPELT = "ßss ÆAE æae ŒOE œoe ‘' ’' “\" ”\" –- —-"  # a character, and what it is written as


class Text(Shaded):
    """It stands in the middle if it fits, and else scrolls; or as `scroll` says.

    It moves by one column in `step_ms`. `scale` makes each dot that many items wide and high.
    """

    OPTION_NAMES = "text scroll step_ms scale level color"

    def __init__(
        self,
        text: str,
        scroll: "bool | None" = None,
        step_ms: int = 80,
        scale: int = 1,
        level: int = 255,
        color: "Color | None" = None,
    ) -> None:
        super().__init__(level, color)
        if not isinstance(text, str):
            raise refuse("text", text, "a text in quotes")
        if len(text) > _LONGEST:
            raise ValueError(f"text must have at most {_LONGEST} characters, not {len(text)}")
        if scroll is not None:
            pick("scroll", scroll, (False, True))
        self._text = text
        self._scroll = scroll
        self._step_ms = whole("step_ms", step_ms, 1, 10_000)
        self._scale = whole("scale", scale, 1, 8)
        # For each zone: the text's columns of dots, and the bit of them that each row shows.
        self._lettering: "dict[Zone, tuple[bytearray, bytearray]]" = {}

    def __call__(self, zone: "Zone", ms: int) -> bool:
        if zone not in self._lettering:  # drawn by a program's own effect
            self.check_zone(zone)
        length = len(self._lettering[zone][0])
        first = self._first_column(zone, length, ms)
        write(shades_for(zone), zone.columns, self._lettering[zone], first)
        self._draw(zone, None)
        return self._stands(zone, length)

    def check_zone(self, zone: "Zone") -> None:
        scale = self._scale
        rows = check_grid(self, zone, 5 * scale)
        super().check_zone(zone)
        if zone not in self._lettering:
            height = 7 if rows >= 7 * scale else 5
            bits = bytearray(rows)
            for y in range(height * scale):
                bits[(rows - height * scale) // 2 + y] = 1 << y // scale
            font = SEVEN_ROWS if height == 7 else FIVE_ROWS
            self._lettering[zone] = _strip(self._text, font, scale), bits
        length = len(self._lettering[zone][0])
        steps = 0 if self._stands(zone, length) else length + zone.columns
        object.__setattr__(self, "period_ms", steps * self._step_ms or 1)

    def stays_on_top(self) -> bool:
        return True

    def _stands(self, zone: "Zone", length: int) -> bool:
        return length <= zone.columns if self._scroll is None else not self._scroll

    def _first_column(self, zone: "Zone", length: int, ms: int) -> int:
        """Of the strip, at the left edge. A round begins with the text just out of sight."""
        if not self._stands(zone, length):
            return ms // self._step_ms % (length + zone.columns) - zone.columns
        return 0 if length > zone.columns else -((zone.columns - length) // 2)


def _strip(text: str, font: bytes, scale: int) -> bytearray:
    """A byte for each column, with a gap between two characters."""
    for entry in _SPELT.split():
        text = text.replace(entry[0], entry[1:])
    strip = bytearray()
    for character in text:
        if not "\u0300" <= character < "\u0370":  # an accent that is written after its letter
            at = (_plain(ord(character)) - 32) * 5
            for dots in (b"\0" if strip else b"") + font[at : at + 5].rstrip(b"\x80"):
                for _ in range(scale):
                    strip.append(dots)
    return strip


def _plain(code: int) -> int:
    """The character of the font that stands for this one."""
    if 32 <= code < _BOX:
        return code
    if 0xC0 <= code < 0x250 or 0x1E00 <= code < 0x1F00:
        code = UNACCENTED[code - 0xC0 if code < 0x250 else code - 0x1E00 + 0x190]
        return _BOX if code == ord("?") else code
    return 32 if code == 0xA0 else _DEGREE if code == 0xB0 else _BOX
