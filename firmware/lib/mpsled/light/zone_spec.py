"""Makes a zone from the channels, order and white balance that a user or board file gives."""

from ..checks import refuse, whole
from ..chips.chip import Chip
from .zone import Zone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from ..chips.group import ChipGroup
    from .canvas import Canvas
    from .colour import Color

    Channels = int | str | Sequence["Channels | Chip"]


def expand(name: str, item: object, top: int) -> "Iterable[int]":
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


def _channels(group: "ChipGroup", spec: object) -> "list[int]":
    if isinstance(spec, (list, tuple)) and len(spec) == 2 and isinstance(spec[0], Chip):
        for chip, first in zip(group.chips, group.firsts):
            if chip is spec[0]:
                return [first + i for i in expand("a chip's channel", spec[1], len(chip) - 1)]
        raise ValueError(f"{spec[0]} is not part of this panel")
    if isinstance(spec, (list, tuple, range)):
        return [channel for item in spec for channel in _channels(group, item)]
    return list(expand("each of the channels", spec, group.count - 1))


def make(
    canvas: "Canvas", name: str, channels: "Channels", order: "str | None", white: "Color | None"
) -> Zone:
    found = _channels(canvas.group, channels)
    if not found:
        raise ValueError("a zone needs at least one channel")
    seen = bytearray(canvas.count)
    for channel in found:
        if seen[channel]:
            raise ValueError(f"channel {channel} is in the zone twice")
        seen[channel] = 1
    if order is None:
        if white is not None:
            raise ValueError("white needs an order, such as RGB")
        return Zone(canvas, name, found)
    from .pixels import Pixels

    letters = order.upper() if isinstance(order, str) else ""
    if "".join(sorted(letters)) not in ("BGR", "BGRW"):
        raise refuse("order", order, 'the letters RGB or RGBW in any order, such as "GRB"')
    width = len(letters)
    if len(found) % width:
        raise ValueError(f"{len(found)} channels do not make whole {letters} pixels")
    places = [letters.index(letter) for letter in "RGBW"[:width]]
    found = [found[at + place] for at in range(0, len(found), width) for place in places]
    if white is not None:
        _balance(canvas, found, width, white)
    return Pixels(canvas, name, found, "RGBW"[:width])


def _balance(canvas: "Canvas", channels: "list[int]", width: int, white: "Color") -> None:
    """Scale the light after the curve, so that the balance holds at every level."""
    from .colour import parse

    shares = parse("white", white, 255)
    for share in shares:
        whole("each part of white", share, 1, 255)
    for at, channel in enumerate(channels):
        canvas.balance(channel, shares[at % width])
