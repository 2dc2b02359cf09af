"""A zone of pixels. `channels` has each pixel's LEDs in the order R, G, B, W, C."""

from array import array

from micropython import const

from ..canvas import check_level
from ..zone import Zone
from . import packed_hsv, parse
from .kernels import are_levels, spread, tint

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ..canvas import Canvas
    from . import Parsed

_FULL = const(255 << 8)
_FAINT = const(1 << 24)
_AS_DRAWN = const(-1)
_STALE = const(())


class Pixels(Zone):
    """An item is a colour, or a level for all its LEDs.

    Setting one allocates nothing, unless the colour is given as text or a list.
    """

    glow: "array[int]"  # the R, G and B of the W in an RGBW zone that has a kelvin

    def __init__(
        self, canvas: "Canvas", name: str, channels: "list[int]", curve: int, letters: str
    ) -> None:
        super().__init__(canvas, name, channels, curve, letters)
        self._parts = bytearray(self.width)  # the colour in hand, as a level for each LED
        self._held: "Parsed | None" = _STALE  # what it was made from
        self._start = array("i", [0] * self.width)
        # Only on the gamma curve does a colour keep its mix as it dims, and have it to lose.
        weak = _FAINT if canvas.is_curve(curve, "gamma") else 0
        self._tinting = self.buffers + (self._parts, self.width, weak)

    def __repr__(self) -> str:
        return f"<Zone {self.name}: {len(self)} {self.letters} pixels>"

    def __getitem__(self, i: "Any") -> "Any":
        if not isinstance(i, int):
            return self._read(i)
        width = self.width
        return tuple(self.canvas.levels[self.channels[i * width + led]] for led in range(width))

    def __setitem__(self, i: "Any", color: "Any") -> None:
        if isinstance(i, int):
            self._paint(i, self._take(color))
        else:
            self.assign(i, color)

    def fill(self, color: "Any") -> None:
        """Give every pixel this colour or level."""
        fine = self._take(color)
        self.canvas.check()
        tint(0, self.size, fine, self._tinting)

    def set_rgb(self, i: int, r: int, g: int, b: int, w: int = 0) -> None:
        """Set one pixel."""
        if are_levels(r, g, b, w) and self.width > (3 if w else 2):
            self._hold_packed(r << 16 | g << 8 | b, w)
            self._paint(i, _FULL)
        else:
            self[i] = r, g, b, w

    def set_hsv(self, i: int, hue: int, saturation: int = 255, value: int = 255) -> None:
        """Set one pixel from a hue in degrees. A white LED takes the grey part."""
        self._hold_hsv(packed_hsv(hue, saturation, value))
        self._paint(i, _FULL)

    def assign(self, where: object, value: object) -> None:
        from ..slices import assign, is_one

        numbers = isinstance(value, (tuple, list)) and value and all(map(_is_number, value))
        assign(self, where, value, bool(numbers) or is_one(value), self._checked)

    def accept(self, color: "Parsed") -> None:
        self._hold(color)

    def flood(self, fine: int, color: "Parsed | None") -> None:
        self._hold(color)
        self.canvas.check()
        tint(0, self.size, fine, self._tinting)

    def draw(self, low: int, high: int, color: "Parsed | None") -> None:
        self.draw_led(0, low, high)
        self.dye(color)

    def dye(self, color: "Parsed | None") -> None:
        """Give each pixel this colour, at the level drawn on its first LED."""
        self._hold(color)
        tint(0, self.size, _AS_DRAWN, self._tinting)

    def glide_from(self, fine: int, color: "Parsed | None") -> None:
        """Set the start for glide_to()."""
        self._hold(color)
        self._paint(0, fine)
        self.save(self._start)

    def glide_to(self, fine: int, color: "Parsed | None", mix: int) -> None:
        """Flood the zone, `mix` / 65536 of the way to this colour."""
        self._hold(color)
        self._paint(0, fine)
        self.blend(self._start, mix)
        spread(self.width, self.size, self.buffers)

    def level_for(self, light: int) -> int:
        """The level nearest to a light, of which 65520 is full."""
        curves, at, bit = self.canvas.curves, self.curve - 1 << 8, 128 if light else 0
        while bit:
            if curves[at + bit] <= light:
                at += bit
            bit >>= 1
        return at + (light > curves[at] and 2 * light > curves[at] + curves[at + 1]) & 0xFF

    def _paint(self, i: int, fine: int) -> None:
        at = i * self.width
        if not -self.size <= at < self.size:
            raise IndexError(f"zone {self.name} has no pixel {i}")
        at %= self.size
        self.canvas.check()
        tint(at, at + self.width, fine, self._tinting)

    def _checked(self, color: object) -> object:
        self._take(color)
        return color

    def _take(self, color: "Any") -> int:
        """Hold a colour or level as given. Return the fine level to paint it at."""
        if isinstance(color, tuple):
            if len(color) == 3 <= self.width and are_levels(color[0], color[1], color[2], 0):
                self._hold_packed(color[0] << 16 | color[1] << 8 | color[2], 0)  # the quick way
                return _FULL
        elif _is_number(color):
            self._hold(None)
            return check_level(color) << 8
        self._hold(parse("the colour", color))
        return _FULL

    def _hold_packed(self, rgb: int, white: int) -> None:
        self._held = _STALE
        parts = self._parts
        parts[-1] = 0
        parts[0], parts[1], parts[2] = rgb >> 16, rgb >> 8 & 0xFF, rgb & 0xFF
        if self.width > 3:
            parts[3] = white

    def _hold_hsv(self, rgb: int) -> None:
        if self.width == 2:
            raise self._only_whites()
        self._hold_packed(rgb, 0)
        if self.width > 3:
            parts = self._parts
            # The last LED is W or, where there are two, the one nearer to a screen's white.
            parts[-1] = min(parts[0], parts[1], parts[2])
            for led in range(3 if parts[-1] else 0):
                self._take_white_from(led)

    def _take_white_from(self, led: int) -> None:
        """By light, as levels do not add up."""
        curves, first = self.canvas.curves, self.curve - 1 << 8
        light = curves[first + self._parts[led]] - curves[first + self._parts[-1]]
        self._parts[led] = self.level_for(light)

    def _hold(self, color: "Parsed | None") -> None:
        """Make `_parts` this colour. None is every LED at full."""
        if color is self._held:
            return
        self._held = _STALE
        parts = self._parts
        if color is None or isinstance(color, tuple):
            for led in range(self.width):
                parts[led] = 0 if color else 255
            if color:
                self._hold_levels(color)
        else:
            levels = color.levels(self)
            for led in range(self.width):
                parts[led] = levels[led]
        self._held = color

    def _hold_levels(self, color: "tuple[int, ...]") -> None:
        parts = self._parts
        if len(color) == 2:
            if "C" not in self.letters:
                raise ValueError(f"zone {self.name} has no warm and cold LEDs: give (r, g, b)")
            parts[-2], parts[-1] = color
        elif self.width == 2:
            if len(color) != 3 or not color[0] == color[1] == color[2]:
                raise self._only_whites()
            parts[0] = parts[1] = color[0]
        else:
            for led in range(len(color)):
                if led < self.width:
                    parts[led] = color[led]
                elif color[led]:
                    raise self._lacks(led)

    def _lacks(self, led: int) -> ValueError:
        """Apart, or its caller would borrow heap."""
        return ValueError(f"zone {self.name} has no {'cold ' * (led > 3)}white channel")

    def _only_whites(self) -> ValueError:
        return ValueError(f'zone {self.name} has only whites: give "3000K" or (warm, cold)')


def _is_number(value: object) -> bool:
    return isinstance(value, int) or isinstance(value, float)  # a tuple of them would allocate
