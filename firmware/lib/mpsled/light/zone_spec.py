"""Makes a zone from the channels and options that a user or board file gives."""

from array import array

from ..checks import pick, refuse, whole
from ..chips.chip import Chip
from .zone import Zone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from .budget import Budget
    from .canvas import Canvas
    from .curves import Curve
    from .panel import ChipGroup

    Channels = int | str | Sequence["Channels | Chip"]

_PIXELS = ("RGB", "RGBW", "WC", "RGBWC")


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


def make(
    canvas: "Canvas",
    name: str,
    channels: "Channels",
    order: "str | None",
    curve: "Curve | None",
    kelvin: object,
    layout: "dict[str, Any] | None" = None,
) -> Zone:
    """A zone that is not yet part of its panel."""
    found = _channels(canvas.group, channels)
    if not found:
        raise ValueError("a zone needs at least one channel")
    seen = bytearray(canvas.count)
    for channel in found:
        if seen[channel]:
            raise ValueError(f"channel {channel} is in the zone twice")
        seen[channel] = 1
    letters = ""
    if order is not None:
        letters, found = _sorted(order, found)
        if curve is None and canvas.curve_name not in (None, "linear"):
            curve = "gamma"
    if layout:
        from .grid import arrange

        found = arrange(found, len(letters) or 1, **layout)
    whites = _kelvin(kelvin, letters)
    number = 1 if curve is None else canvas.add_curve(curve)
    zone: Zone
    if "C" in letters:
        from .colour.tunable import Tunable

        zone = Tunable(canvas, name, found, number, letters)
        zone.kelvin = whites
    elif letters:
        from .colour.pixels import Pixels

        zone = Pixels(canvas, name, found, number, letters)
        if whites:
            from .colour.kelvin import give_white

            give_white(zone, whites[0])
    else:
        zone = Zone(canvas, name, found, number)
    if layout:
        zone.columns = layout.get("width") or zone.columns
    return zone


def weigh_in(zone: Zone, white: object, reserve: bool, budget: "Budget | None") -> None:
    """Apply what decides the zone's currents, or on an error none of it."""
    canvas = zone.canvas
    spans, reserved = canvas.span[:], canvas.reserved
    try:
        if white is not None:
            _balance(zone, white)
        if pick("reserve", reserve, (False, True)):
            zone.reserve = True
            canvas.reserved = reserved + [i for i in zone.channels if i not in reserved]
        if budget and canvas.reserved:
            budget.reserve()
    except ValueError:
        canvas.span[:], canvas.reserved = spans, reserved
        raise


def share_curve(zone: Zone, own: bool, others: "Iterable[Zone]") -> None:
    """With a curve of its `own`, the panel's writes to the zone's channels go through that too."""
    canvas = zone.canvas
    if any(other.mask & zone.mask and other.curve != zone.curve for other in others):
        from .kernels_light import convert

        canvas.convert = convert
    for channel in zone.channels if own else ():
        canvas.home[channel] = zone.curve
    _order_panel(zone, others)


def _order_panel(zone: Zone, others: "Iterable[Zone]") -> None:
    """Let a load() of the whole panel take each pixel as R, G, B, W, C. Its first zone decides."""
    canvas = zone.canvas
    earlier = [other.channels for other in others if other.letters and other.mask & zone.mask]
    taken = {channel for channels in earlier for channel in channels}
    for at in range(0, zone.size, zone.width) if zone.letters else ():
        pixel = list(zone.channels[at : at + zone.width])
        if pixel != sorted(pixel) and not taken.intersection(pixel):
            canvas.order = canvas.order or array("H", range(canvas.count))
            for place, channel in zip(sorted(pixel), pixel):
                canvas.order[place] = channel


def _channels(group: "ChipGroup", spec: object) -> "list[int]":
    if isinstance(spec, (list, tuple)) and len(spec) == 2 and isinstance(spec[0], Chip):
        for chip, first in zip(group.chips, group.firsts):
            if chip is spec[0]:
                return [first + i for i in expand("a chip's channel", spec[1], len(chip) - 1)]
        raise ValueError(f"{spec[0]} is not part of this panel")
    if isinstance(spec, (list, tuple, range)):
        return [channel for item in spec for channel in _channels(group, item)]
    return list(expand("each of the channels", spec, group.count - 1))


def _sorted(order: object, wired: "list[int]") -> "tuple[str, list[int]]":
    """A pixel's letters in their usual order, and the channels to match."""
    given = order.strip().upper() if isinstance(order, str) else ""
    for letters in _PIXELS:
        if sorted(letters) == sorted(given):
            if len(wired) % len(letters):
                raise ValueError(f"{len(wired)} channels do not make whole {given} pixels")
            starts = range(0, len(wired), len(letters))
            return letters, [wired[at + given.index(led)] for at in starts for led in letters]
    raise refuse("order", order, 'the letters RGB, RGBW, WC or RGBWC in any order, such as "GRB"')


def _kelvin(kelvin: "Any", letters: str) -> "tuple[int, ...] | None":
    """The temperature of each white LED, if it is known."""
    if kelvin is None:
        return (2700, 6500) if "C" in letters else None
    if "W" not in letters:
        raise ValueError("kelvin needs an order with W and C, such as WC, or else RGBW")
    if "C" not in letters:
        if isinstance(kelvin, str) and kelvin.rstrip("Kk ").isdigit():
            kelvin = int(kelvin.rstrip("Kk "))
        return (whole("kelvin of the one white LED", kelvin, 1000, 20_000),)
    if not isinstance(kelvin, (list, tuple)) or len(kelvin) != 2:
        raise refuse("kelvin", kelvin, "those of the warm and the cold LED, such as (2700, 6500)")
    warm = whole("the warm LED's kelvin", kelvin[0], 1000, 19_999)
    return warm, whole("the cold LED's kelvin", kelvin[1], warm + 1, 20_000)


def _balance(zone: Zone, white: object) -> None:
    """Scale the light after the curve, so that the balance holds at every level."""
    if not zone.letters:
        raise ValueError("white needs an order, such as RGB")
    from .colour import parse

    shares = parse("white", white)
    if not isinstance(shares, tuple) or (len(shares) == 2) != (zone.width == 2):
        raise refuse("white", white, f"a share for each of {zone.letters}")
    for share in shares:
        whole("each part of white", share, 1, 255)
    zone.white = shares = (shares + (255, 255))[: zone.width]
    canvas, group = zone.canvas, zone.canvas.group
    for at, channel in enumerate(zone.channels):
        for chip, first, full in zip(group.chips, group.firsts, group.full):
            if first <= channel < first + len(chip):
                canvas.span[channel] = canvas.span_for(full, shares[at % zone.width])
