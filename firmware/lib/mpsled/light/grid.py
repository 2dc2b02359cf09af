"""From a zone's channels as they are wired to rows from the top left. Only for setting up."""

from ..checks import pick, whole

_CORNERS = ("top_left", "top_right", "bottom_left", "bottom_right")
_SWITCH = (False, True)


def arrange(
    channels: "list[int]",
    leds: int,
    width: "int | None" = None,
    serpentine: bool = False,
    vertical: bool = False,
    corner: str = "top_left",
    backwards: bool = False,
) -> "list[int]":
    """Move whole items, each of which has `leds` channels."""
    count = len(channels) // leds
    pick("serpentine", serpentine, _SWITCH)
    pick("vertical", vertical, _SWITCH)
    start = pick("corner", corner.strip().lower() if isinstance(corner, str) else corner, _CORNERS)
    if width is None:
        if serpentine or vertical or start:
            name = "serpentine" if serpentine else "vertical" if vertical else "corner"
            raise ValueError(f"{name} is for a grid: give the zone a width")
        width = count
    if count % whole("width", width, 1, count):
        items = "pixels" if leds > 1 else "channels"
        raise ValueError(f"width {width} does not make whole rows of {count} {items}")
    rows = count // width
    places = []
    for item in range(count):
        y, x = divmod(item, width)
        x = width - 1 - x if start & 1 else x
        y = rows - 1 - y if start & 2 else y
        run, step, length = (x, y, rows) if vertical else (y, x, width)
        places.append(run * length + (length - 1 - step if serpentine and run & 1 else step))
    if pick("backwards", backwards, _SWITCH):
        places.reverse()
    return [channels[place * leds + led] for place in places for led in range(leds)]
