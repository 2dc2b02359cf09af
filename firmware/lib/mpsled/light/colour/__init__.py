"""Colours as a program writes them, and as a zone takes them: a tuple of levels, or a Kelvin."""

from micropython import const

from ...checks import whole
from ..canvas import check_level

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .kelvin import Kelvin

    Color = str | tuple[int, ...] | list[int]
    Parsed = tuple[int, ...] | Kelvin

# One text and no dict, as each distinct name would cost heap.
_NAMED = const(
    " black #000 white #fff red #f00 orange #ff8000 amber #ffbf00 yellow #ff0 green #0f0"
    " cyan #0ff blue #00f purple #8000ff magenta #f0f pink #ff69b4"
    " warm_white 2700k cold_white 6500k "
)


def names() -> "list[str]":
    """The colours that have a name."""
    return [word for word in _NAMED.split() if word[0] > "9"]


def hsv(hue: int, saturation: int = 255, value: int = 255) -> "tuple[int, int, int]":
    """The (r, g, b) of a hue in degrees, in integer arithmetic."""
    rgb = packed_hsv(hue, saturation, value)
    return rgb >> 16, rgb >> 8 & 0xFF, rgb & 0xFF


def packed_hsv(hue: int, saturation: int, value: int) -> int:
    """As hsv(), but 0xRRGGBB, which does not allocate."""
    hue = whole("hue", hue, -0x3FFFFFFF, 0x3FFFFFFF) % 360
    saturation = check_level(saturation, "saturation") * check_level(value, "value")
    red, green = _primary(hue, saturation, value), _primary(hue - 120, saturation, value)
    return red << 16 | green << 8 | _primary(hue - 240, saturation, value)


def _primary(degrees: int, depth: int, value: int) -> int:
    """Full within 60 degrees of its own hue, and gone at 120."""
    degrees = (degrees + 180) % 360 - 180
    beyond = (degrees if degrees > 0 else -degrees) - 60
    if beyond <= 0:
        return value
    return value - (depth * (beyond if beyond < 60 else 60) + 7650) // 15300


def parse(name: str, color: object) -> "Parsed":
    """From a text, or 2 to 5 levels. A tuple is returned as it is, without allocating."""
    if isinstance(color, str):
        found = _from_text(name, color)
        if found:
            return found
    elif isinstance(color, list):
        return parse(name, tuple(color))
    elif isinstance(color, tuple) and 2 <= len(color) <= 5:
        return _check_parts(name, color)
    from ...wording import wrong_colour

    raise wrong_colour(name, color, names())


def _check_parts(name: str, color: "tuple[int, ...]") -> "tuple[int, ...]":
    for level in color:
        if type(level) is not int or level >> 8:
            check_level(level, "each part of " + name)
    return color


def _from_text(name: str, text: str) -> "Parsed | None":
    text = text.strip().lower().replace(" ", "_")
    if text[:1] > "9" and f" {text} " in _NAMED:
        text = _NAMED.split(f" {text} ")[1].split()[0]
    digits = text[1:]
    if text[:1] == "#" and len(digits) in (3, 6, 8, 10) and not digits.strip("0123456789abcdef"):
        if len(digits) == 3:
            return tuple(int(digit, 16) * 17 for digit in digits)
        return tuple(int(digits[at : at + 2], 16) for at in range(0, len(digits), 2))
    digits = text[:-1].rstrip("_")
    if text[-1:] == "k" and digits and not digits.strip("0123456789"):
        from .kelvin import Kelvin

        return Kelvin(whole("the kelvin of " + name, int(digits), 1000, 20_000))
    return None
