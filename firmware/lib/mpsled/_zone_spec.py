"""Makes a zone from the channels, order and white balance that a user or board file gives."""

from ._check import refuse, whole
from ._loader import load
from ._panel import span
from ._zone import Zone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ._panel import Panel


def expand(name: str, item: "Any", top: int) -> "Any":
    """The numbers in 5, "5", "0x30", "0-15" or "15-0", which may not go past `top`."""
    if not isinstance(item, str):
        return [whole(name, item, 0, top)]
    try:
        ends = [int(end, 16 if "x" in end else 10) for end in item.lower().split("-")]
    except ValueError:
        ends = []
    if len(ends) not in (1, 2):
        raise refuse(name, item, 'a number or a range such as "0-15"')
    first, last = whole(name, ends[0], 0, top), whole(name, ends[-1], 0, top)
    return range(first, last + 1) if first <= last else range(first, last - 1, -1)


def _channels(panel: "Panel", spec: "Any") -> "list[int]":
    if isinstance(spec, (list, tuple)) and len(spec) == 2 and hasattr(spec[0], "_frame"):
        for chip, first, count, _ in panel._slots:
            if chip is spec[0]:
                return [first + i for i in expand("a chip's channel", spec[1], count - 1)]
        raise ValueError(f"{spec[0]} is not part of this panel")
    if isinstance(spec, (list, tuple, range)):
        return [channel for item in spec for channel in _channels(panel, item)]
    return list(expand("each of the channels", spec, len(panel) - 1))


def make(panel: "Panel", name: str, channels: "Any", order: "Any", white: "Any") -> Zone:
    found = _channels(panel, channels)
    if not found:
        raise ValueError("a zone needs at least one channel")
    seen = bytearray(len(panel))
    for channel in found:
        if seen[channel]:
            raise ValueError(f"channel {channel} is in the zone twice")
        seen[channel] = 1
    if order is None:
        if white is not None:
            raise ValueError("white needs an order, such as RGB")
        return Zone(panel, name, found, 1)
    letters = order.upper() if isinstance(order, str) else ""
    if "".join(sorted(letters)) not in ("BGR", "BGRW"):
        raise refuse("order", order, 'the letters RGB or RGBW in any order, such as "GRB"')
    width = len(letters)
    if len(found) % width:
        raise ValueError(f"{len(found)} channels do not make whole {letters} pixels")
    places = [letters.index(letter) for letter in "RGBW"[:width]]
    found = [found[at + place] for at in range(0, len(found), width) for place in places]
    if white is not None:
        _balance(panel, found, width, white)
    return load("_pixels").Pixels(panel, name, found, width)


def _balance(panel: "Panel", channels: "list[int]", width: int, white: "Any") -> None:
    """Scale the light after the curve, so that the balance holds at every level."""
    shares = load("_colour").parse("white", white, 255)
    for share in shares:
        whole("each part of white", share, 1, 255)
    for at, channel in enumerate(channels):
        for chip, first, count, _ in panel._slots:
            if first <= channel < first + count:
                panel._span[channel] = span(chip, shares[at % width])
