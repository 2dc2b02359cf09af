"""What zone_spec does for a zone of pixels. Only for setting up."""

from array import array

from micropython import const

from ...checks import refuse, whole
from . import parse
from .pixels import Pixels

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from ..canvas import Canvas
    from ..curves import Curve
    from ..zone import Zone


def in_order(order: object, wired: "list[int]") -> "tuple[str, list[int]]":
    """A pixel's letters in their usual order, and the channels to match."""
    given = order.strip().upper() if isinstance(order, str) else ""
    for letters in ("RGB", "RGBW", "WC", "RGBWC"):
        if sorted(letters) == sorted(given):
            if len(wired) % len(letters):
                raise ValueError(f"{len(wired)} channels do not make whole {given} pixels")
            starts = range(0, len(wired), len(letters))
            return letters, [wired[at + given.index(led)] for at in starts for led in letters]
    raise refuse("order", order, 'the letters RGB, RGBW, WC or RGBWC in any order, such as "GRB"')


def make(
    canvas: "Canvas",
    name: str,
    channels: "list[int]",
    letters: str,
    curve: "Curve | None",
    kelvin: object,
) -> Pixels:
    whites = _kelvin(kelvin, letters)
    if curve is None and canvas.curve_name not in (None, "linear"):
        curve = "gamma"
    number = 1 if curve is None else canvas.add_curve(curve)
    if "C" in letters:
        from .tunable import Tunable

        zone: Pixels = Tunable(canvas, name, channels, number, letters)
        zone.kelvin = whites
        return zone
    zone = Pixels(canvas, name, channels, number, letters)
    if whites:
        from .kelvin import give_white

        give_white(zone, whites[0])
    return zone


def _kelvin(kelvin: "Any", letters: str) -> "tuple[int, ...] | None":
    """The temperature of each white LED, if it is known."""
    if kelvin is None:
        return (2700, 6500) if "C" in letters else None
    if "W" not in letters:
        raise ValueError("kelvin needs an order with W and C, such as WC, or else RGBW")
    if "C" not in letters:
        if isinstance(kelvin, str) and kelvin.rstrip("Kk").isdigit():
            kelvin = int(kelvin.rstrip("Kk"))
        return (whole("kelvin of the one white LED", kelvin, 1000, 20_000),)
    if not isinstance(kelvin, (list, tuple)) or len(kelvin) != 2:
        raise refuse("kelvin", kelvin, "those of the warm and the cold LED, such as (2700, 6500)")
    warm = whole("the warm LED's kelvin", kelvin[0], 1000, 19_999)
    return warm, whole("the cold LED's kelvin", kelvin[1], warm + 1, 20_000)


def balance(zone: "Zone", white: object) -> None:
    """Scale the light after the curve, so that the balance holds at every level."""
    if not zone.letters:
        raise ValueError("white needs an order, such as RGB")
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


def order_panel(zone: "Zone", others: "Iterable[Zone]") -> None:
    """Let a load() of the whole panel take each pixel as R, G, B, W, C. Its first zone decides."""
    canvas = zone.canvas
    earlier = [other.channels for other in others if other.letters and other.mask & zone.mask]
    taken = {channel for channels in earlier for channel in channels}
    for at in range(0, zone.size, zone.width):
        pixel = list(zone.channels[at : at + zone.width])
        if pixel != sorted(pixel) and not taken.intersection(pixel):
            canvas.order = canvas.order or array("H", range(canvas.count))
            for place, channel in zip(sorted(pixel), pixel):
                canvas.order[place] = channel
