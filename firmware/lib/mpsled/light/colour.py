"""Colours: tuples of levels, (r, g, b) or (r, g, b, w), each 0 to 255."""

from ..checks import refuse, whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    Color = str | tuple[int, ...] | list[int]


def hsv(hue: int, saturation: int = 255, value: int = 255) -> "tuple[int, int, int]":
    """The (r, g, b) of a hue in degrees, in integer arithmetic."""
    rgb = packed_hsv(hue, saturation, value)
    return rgb >> 16, rgb >> 8 & 0xFF, rgb & 0xFF


def packed_hsv(hue: int, saturation: int, value: int) -> int:
    """As hsv(), but 0xRRGGBB, which does not allocate."""
    hue = whole("hue", hue, -0x3FFFFFFF, 0x3FFFFFFF) % 360
    depth = whole("saturation", saturation, 0, 255) * whole("value", value, 0, 255)
    rgb = 0
    for centre in (0, 120, 240):  # full within 60 degrees of its centre, gone at 120
        distance = abs((hue - centre + 180) % 360 - 180)
        rgb = rgb << 8 | value - (depth * min(60, max(0, distance - 60)) + 7650) // 15300
    return rgb


def parse(name: str, color: object, white: int = 0) -> "tuple[int, int, int, int]":
    """Four levels from "#rrggbb[ww]" or a list of three or four. `white` fills the fourth."""
    parts = color
    if isinstance(color, str):
        digits = color[1:].lower()
        parts = None
        if color[:1] == "#" and len(digits) % 2 == 0 and not digits.strip("0123456789abcdef"):
            parts = [int(digits[at : at + 2], 16) for at in range(0, len(digits), 2)]
    if not isinstance(parts, (list, tuple)) or len(parts) not in (3, 4):
        raise refuse(name, color, '(r, g, b), (r, g, b, w) or "#rrggbb"')
    r, g, b, w = [whole("each part of " + name, part, 0, 255) for part in list(parts) + [white]][:4]
    return r, g, b, w
