"""A zone of RGB or RGBW pixels. `channels` has each pixel's in the order R, G, B, W."""

from .colour import packed_hsv, parse
from .zone import Zone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

_put = Zone.__setitem__


def _less(curve: "array[int]", level: int, grey: int) -> int:
    """The level that gives the light of `level` less that of `grey`. Levels do not add up."""
    light, found = curve[level] - curve[grey], 0
    bit = 128 if light else 0
    while bit:
        if curve[found | bit] <= light:
            found |= bit
        bit >>= 1
    return found


class Pixels(Zone):
    """An item is a colour, or a level for all its LEDs.

    Setting one allocates nothing, unless the colour is given as text.
    """

    def __repr__(self) -> str:
        return f"<Zone {self.name}: {self._count} {self.letters} pixels>"

    def __getitem__(self, i: int) -> "Any":
        width = self.width
        return tuple(self.canvas.levels[self.channels[i * width + part]] for part in range(width))

    def __setitem__(self, i: int, color: "Any") -> None:
        if type(color) is int:
            self.set_rgb(i, color, color, color, color if self.width == 4 else 0)
            return
        if type(color) is not tuple or not 3 <= len(color) <= 4:
            color = parse("the colour", color)
        self.set_rgb(i, color[0], color[1], color[2], color[3] if len(color) == 4 else 0)

    def fill(self, color: "Any") -> None:
        """Give every pixel this colour or level."""
        self[0] = color
        levels = self.canvas.levels
        self.set_shape(0, 0, 0, 0, 0)
        for part in range(self.width):
            fine = levels[self.channels[part]] << 8
            self.draw_part(part, fine, fine)

    def set_rgb(self, i: int, r: int, g: int, b: int, w: int = 0) -> None:
        """Set one pixel."""
        if (r | g | b | w) >> 8:
            parse("the colour", (r, g, b, w))
        if w:
            self.need_pixels(w)
        at = i * self.width
        _put(self, at, r)
        _put(self, at + 1, g)
        _put(self, at + 2, b)
        if self.width == 4:
            _put(self, at + 3, w)

    def set_hsv(self, i: int, hue: int, saturation: int = 255, value: int = 255) -> None:
        """Set one pixel from a hue in degrees. In RGBW, the white LED takes the grey part."""
        rgb = packed_hsv(hue, saturation, value)
        r, g, b = rgb >> 16, rgb >> 8 & 0xFF, rgb & 0xFF
        w = min(r, g, b) if self.width == 4 else 0
        if w:
            curve = self.canvas.curve
            r, g, b = _less(curve, r, w), _less(curve, g, w), _less(curve, b, w)
        self.set_rgb(i, r, g, b, w)

    def need_pixels(self, white: int) -> None:
        if white and self.width == 3:
            raise ValueError(f"zone {self.name} has no white channel")
