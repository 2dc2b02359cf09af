"""What the picture shows: rows of lamps, each in the colour that its LEDs' light adds up to."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from mpsled_tools.stage import Stage, printable

if TYPE_CHECKING:
    from mpsled.light.zone import Zone

Colour = tuple[int, int, int]

WHITE = (255, 240, 210)
AMBER = (255, 160, 0)
RED = (255, 40, 30)
GREEN = (40, 255, 70)
BLUE = (70, 110, 255)
UNLIT = (40, 40, 44)

_GAMMA = 2.2  # of a screen

# A zone without pixels has no colour in a board file, so the first of these in its name decides.
_BY_WORD = {
    "white": WHITE, "amber": AMBER, "red": RED, "green": GREEN, "blue": BLUE,
    "indicator": AMBER, "turn": AMBER, "blinker": AMBER, "hazard": AMBER,
    "tail": RED, "taillight": RED, "brake": RED, "stop": RED,
}  # fmt: skip

# A pixel's LEDs are the screen's own, so that a colour is drawn as it was written.
_BY_LETTER = {
    "R": (255, 0, 0), "G": (0, 255, 0), "B": (0, 0, 255), "W": (255, 255, 255), "C": (255, 255, 255)
}  # fmt: skip

# Roughly, a glowing body on a screen.
_BY_KELVIN = (
    (1000, (255, 56, 0)),
    (2000, (255, 137, 18)),
    (3000, (255, 180, 107)),
    (4500, (255, 219, 186)),
    (6500, (255, 249, 253)),
    (10_000, (204, 219, 255)),
)


class Led(NamedTuple):
    channel: int  # of the panel
    light: tuple[
        float, ...
    ]  # the red, green and blue that each mA gives, where 1 is a screen's most


Lamp = tuple[Led, ...]


class Row(NamedTuple):
    label: str
    lamps: Sequence[Lamp]
    columns: int = 0  # of a grid

    def ma(self, lights: Sequence[float]) -> float:
        return sum(lights[led.channel] for lamp in self.lamps for led in lamp)


def rows(stage: Stage, by_chip: bool) -> list[Row]:
    """A row for each zone, along the panel, then one for each chip with channels in none."""
    zones = sorted(stage.board.panel.zones.values(), key=lambda zone: min(zone.channels))
    leds = [_led(channel, WHITE, ma) for channel, ma in enumerate(stage.full_ma)]
    for zone in sorted(zones, key=lambda zone: zone.width):  # where they overlap, pixels win
        for channel, colour, share in _colours(zone):
            leds[channel] = _led(channel, colour, share * stage.full_ma[channel])
    found: list[Row] = []
    drawn: set[int] = set()
    for zone in [] if by_chip else zones:
        own = [leds[channel] for channel in zone.channels]
        lamps = [tuple(own[at : at + zone.width]) for at in range(0, len(own), zone.width)]
        found.append(Row(printable(zone.name), lamps, zone.columns * (zone.columns < len(zone))))
        drawn.update(zone.channels)
    for label, channels in zip(stage.labels, stage.spans):
        if rest := [(leds[channel],) for channel in channels if channel not in drawn]:
            found.append(Row(label, rest))
    return found


def colour_of(lamp: Lamp, lights: Sequence[float]) -> Colour:
    """Light adds up before a screen's gamma. What the screen cannot reach keeps its hue."""
    light = [sum(lights[led.channel] * led.light[part] for led in lamp) for part in range(3)]
    red, green, blue = (round(255 * (part / max(1, *light)) ** (1 / _GAMMA)) for part in light)
    return red, green, blue


def in_housing(colour: Colour) -> Colour:
    """Lift the darkest colours, so that a lamp that is off can still be seen."""
    dark = (1 - max(colour) / 255) ** 3
    red, green, blue = (round(part + grey * dark) for part, grey in zip(colour, UNLIT))
    return red, green, blue


def mix(first: Colour, second: Colour, share: float) -> Colour:
    red, green, blue = (round(low + (high - low) * share) for low, high in zip(first, second))
    return red, green, blue


def guess_colour(name: str) -> Colour | None:
    """From whole words: `leftTurn` and `tail_lights` have one, `saturn` and `detail` have none."""
    words = {word.lower().removesuffix("s") for word in re.findall("[A-Z]?[a-z]+|[A-Z]+", name)}
    return next((colour for word, colour in _BY_WORD.items() if word in words), None)


def _led(channel: int, colour: Colour, full_ma: float) -> Led:
    return Led(channel, tuple((part / 255) ** _GAMMA / full_ma for part in colour))


def _colours(zone: "Zone") -> Iterator[tuple[int, Colour, float]]:
    """Each channel whose colour the zone tells, and the share of its current that is full light."""
    if zone.letters:
        by_letter = _BY_LETTER | dict(zip("WC", map(_glow, zone.kelvin or ())))
        for at, channel in enumerate(zone.channels):
            part = at % zone.width
            share = zone.white[part] / 255 if zone.white else 1
            yield channel, by_letter[zone.letters[part]], share
    elif colour := guess_colour(zone.name):
        yield from ((channel, colour, 1) for channel in zone.channels)


def _glow(kelvin: int) -> Colour:
    for (low, warm), (high, cold) in pairwise(_BY_KELVIN):
        if kelvin <= high:
            return mix(warm, cold, max(0, kelvin - low) / (high - low))
    return _BY_KELVIN[-1][1]
