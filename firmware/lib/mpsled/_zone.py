"""Zone: a named row of a panel's channels, or of RGB or RGBW pixels made from them."""

from array import array

from micropython import const

from ._check import refuse, whole
from ._colour import packed_hsv, parse
from ._kernels import load

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ._panel import Panel

_kernels = load("_viper_zone")

ONE = const(32768)
_shape = array("i", [0] * 6)  # see the wave kernel


def expand(name: str, item: "Any", top: int) -> "Any":
    """The numbers in 5, "5", "0x30", "0-15" or "15-0", which may not go past `top`."""
    if not isinstance(item, str):
        return [whole(name, item, 0, top)]
    try:
        ends = [int(end, 16 if "x" in end else 10) for end in item.lower().replace(" ", "").split("-")]
    except ValueError:
        ends = []
    if len(ends) not in (1, 2):
        raise refuse(name, item, 'a number or a range such as "0-15"')
    first, last = whole(name, ends[0], 0, top), whole(name, ends[-1], 0, top)
    return range(first, last + 1) if first <= last else range(first, last - 1, -1)


def _channels(panel: "Panel", spec: "Any") -> "list[int]":
    if isinstance(spec, (list, tuple)) and len(spec) == 2 and hasattr(spec[0], "_frame"):
        for chip, first, count, _, _ in panel._slots:
            if chip is spec[0]:
                return [first + i for i in expand("a chip's channel", spec[1], count - 1)]
        raise ValueError(spec[0].name + " is not part of this panel")
    if isinstance(spec, (list, tuple, range)):
        return [channel for item in spec for channel in _channels(panel, item)]
    return list(expand("a channel", spec, len(panel) - 1))


class Zone:
    """Made by Panel.add_zone(). An item is a level or, in a zone of pixels, a colour.

    Nothing here allocates, except reading a colour.
    """

    def __init__(
        self, panel: "Panel", name: str, channels: "Any", order: "str | None", white: "Any"
    ) -> None:
        found = _channels(panel, channels)
        seen = bytearray(len(panel))
        for channel in found:
            if seen[channel]:
                raise ValueError(f"channel {channel} is in the zone twice")
            seen[channel] = 1
        width = 1
        if order is not None:
            letters = order.upper() if isinstance(order, str) else ""
            if "".join(sorted(letters)) not in ("BGR", "BGRW"):
                raise refuse("order", order, 'the letters RGB or RGBW in any order, such as "GRB"')
            width = len(letters)
            if len(found) % width:
                raise ValueError(f"{len(found)} channels do not make whole {letters} pixels")
            places = [letters.index(letter) for letter in "RGBW"[:width]]
            found = [found[at + place] for at in range(0, len(found), width) for place in places]
        if not found:
            raise ValueError("a zone needs at least one channel")
        self.name = name
        self._panel = panel
        self._width = width
        self._map = array("H", found)  # pixels in the order R, G, B, W
        self._count = len(found) // width
        self._levels, self._fine = panel._levels, panel._fine
        self._buffers = (self._map, self._levels, self._fine)
        if white is not None:
            self._balance(white)

    def __len__(self) -> int:
        return self._count

    def __repr__(self) -> str:
        unit = "channels" if self._width == 1 else "RGBW"[: self._width] + " pixels"
        return f"<Zone {self.name}: {self._count} {unit}>"

    def __getitem__(self, i: int) -> "Any":
        width = self._width
        if width == 1:
            return self._levels[self._map[i]]
        return tuple(self._levels[self._map[i * width + part]] for part in range(width))

    def __setitem__(self, i: int, value: "Any") -> None:
        if self._width == 1:
            if type(value) is not int or value >> 8:
                whole("level", value, 0, 255)
            channel = self._map[i]
            self._levels[channel] = value
            self._fine[channel] = value << 8
        elif type(value) is int:
            self.set_rgb(i, value, value, value, value if self._width == 4 else 0)
        else:
            value = self._colour(value)
            self.set_rgb(i, value[0], value[1], value[2], value[3] if len(value) == 4 else 0)

    def fill(self, value: "Any") -> None:
        """Give every item this level or colour."""
        if isinstance(value, (tuple, list, str)):
            self._flood(0xFF00, self._colour(value))
        else:
            self._flood(whole("level", value, 0, 255) << 8, None)

    def set_rgb(self, i: int, r: int, g: int, b: int, w: int = 0) -> None:
        """Set one pixel."""
        self._need_pixels(w)
        if (r | g | b | w) >> 8:
            parse("the colour", (r, g, b, w))
        at = i * self._width
        self._put(at, r)
        self._put(at + 1, g)
        self._put(at + 2, b)
        if self._width == 4:
            self._put(at + 3, w)

    def set_hsv(self, i: int, hue: int, saturation: int = 255, value: int = 255) -> None:
        """Set one pixel from a hue in degrees. In RGBW, the white LED takes the grey part."""
        rgb = packed_hsv(hue, saturation, value)
        r, g, b = rgb >> 16, rgb >> 8 & 0xFF, rgb & 0xFF
        w = min(r, g, b) if self._width == 4 else 0
        self.set_rgb(i, r - w, g - w, b - w, w)

    def _put(self, at: int, level: int) -> None:
        channel = self._map[at]
        self._levels[channel] = level
        self._fine[channel] = level << 8

    def _need_pixels(self, white: int) -> None:
        if self._width == 1:
            raise ValueError(f"zone {self.name} has no colours: give it an order, such as RGB")
        if white and self._width == 3:
            raise ValueError(f"zone {self.name} has no white channel")

    def _colour(self, color: "Any") -> "Any":
        if not isinstance(color, (tuple, list)) or not 3 <= len(color) <= 4:
            color = parse("the colour", color)
        for part in color:
            whole("each part of the colour", part, 0, 255)
        self._need_pixels(color[3] if len(color) == 4 else 0)
        return color

    def _balance(self, white: "Any") -> None:
        """Scale the light after the curve, so that the balance holds at every level."""
        self._need_pixels(0)
        shares = list(parse("white", white))
        if len(white) in (3, 7):
            shares[3] = 255
        for share in shares:
            whole("each part of white", share, 1, 255)
        for at, channel in enumerate(self._map):
            self._panel._set_share(channel, shares[at % self._width])

    def _set_shape(
        self, position: int, step: int, risen: int, falling: int, fallen: int, noise: int = 0
    ) -> None:
        _shape[0], _shape[1], _shape[2] = position & ONE - 1, step, risen
        _shape[3], _shape[4], _shape[5] = falling, fallen, noise

    def _draw_part(self, part: int, low: int, high: int) -> None:
        """Draw the shape on one colour, between two fine levels."""
        self._panel._check_size()
        _kernels.wave(self._buffers, part, self._width, len(self._map), _shape, low, high)

    def _draw(self, low: int, high: int, color: "Any") -> None:
        for part in range(self._width):
            share = 255 if color is None else color[part] if part < len(color) else 0
            self._draw_part(part, low * share // 255, high * share // 255)

    def _flood(self, fine: int, color: "Any") -> None:
        self._set_shape(0, 0, 0, 0, 0)
        self._draw(fine, fine, color)

    def _blend(self, saved: "array[int]", mix: int) -> None:
        """See the blend kernel. `saved` must be a copy of _map, for its size."""
        self._panel._check_size()
        _kernels.blend(self._buffers, saved, len(saved), mix)
