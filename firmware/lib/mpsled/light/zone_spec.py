"""Makes a zone from the channels and options that a user or board file gives."""

from micropython import const

from ..checks import SWITCH, pick, refuse, whole
from ..chips.chip import Chip
from .zone import Zone

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from .budget import Budget
    from .canvas import Canvas
    from .curves import Curve
    from .panel import ChipGroup, Panel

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


def add(
    panel: "Panel",
    budget: "Budget | None",
    name: str,
    channels: "Channels",
    order: "str | None",
    white: object,
    curve: "Curve | None",
    kelvin: object,
    reserve: bool,
    layout: "dict[str, Any]",
) -> Zone:
    """The work of Panel.add_zone()."""
    if not isinstance(name, str) or name in panel.zones:
        raise ValueError(f"a zone needs a name that is not yet taken, not {name!r}")
    zone = make(panel.canvas, name, channels, order, curve, kelvin, layout)
    _weigh_in(zone, white, reserve, budget)
    _share_curve(zone, order is not None or curve is not None, panel.zones.values())
    panel.zones[name] = zone
    return zone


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
        from .colour import setup

        letters, found = setup.in_order(order, found)
    elif kelvin is not None:
        raise ValueError("kelvin needs an order with W and C, such as WC, or else RGBW")
    if layout:
        from .grid import arrange

        found = arrange(found, len(letters) or 1, **layout)
    if letters:
        zone: Zone = setup.make(canvas, name, found, letters, curve, kelvin)
    else:
        zone = Zone(canvas, name, found, 1 if curve is None else canvas.add_curve(curve))
    if layout:
        zone.columns = layout.get("width") or zone.columns
    return zone


def _weigh_in(zone: Zone, white: object, reserve: bool, budget: "Budget | None") -> None:
    """Apply what decides the zone's currents, or on an error none of it."""
    canvas = zone.canvas
    spans, reserved = canvas.span[:], canvas.reserved
    try:
        if white is not None:
            from .colour import setup

            setup.balance(zone, white)
        if pick("reserve", reserve, SWITCH):
            zone.reserve = True
            canvas.reserved = reserved + [i for i in zone.channels if i not in reserved]
        if budget and canvas.reserved:
            budget.reserve()
    except ValueError:
        canvas.span[:], canvas.reserved = spans, reserved
        raise


def _share_curve(zone: Zone, own: bool, others: "Iterable[Zone]") -> None:
    """With a curve of its `own`, the panel's writes to the zone's channels go through that too."""
    canvas = zone.canvas
    if any(other.mask & zone.mask and other.curve != zone.curve for other in others):
        from .kernels_light import convert

        canvas.convert = convert
    for channel in zone.channels if own else ():
        canvas.home[channel] = zone.curve
    if zone.letters:
        from .colour import setup

        setup.order_panel(zone, others)


def _channels(group: "ChipGroup", spec: object) -> "list[int]":
    if isinstance(spec, (list, tuple)) and len(spec) == 2 and isinstance(spec[0], Chip):
        for chip, first in zip(group.chips, group.firsts):
            if chip is spec[0]:
                return [first + i for i in expand("a chip's channel", spec[1], len(chip) - 1)]
        raise ValueError(f"{spec[0]} is not part of this panel")
    if isinstance(spec, (list, tuple, range)):
        return [channel for item in spec for channel in _channels(group, item)]
    return list(expand("each of the channels", spec, group.count - 1))
