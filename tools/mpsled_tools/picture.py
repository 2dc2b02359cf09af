"""What each LED looks like: a colour from its zone, and a brightness from its model."""

from typing import Any

from mpsled_tools.stage import Stage

Colour = tuple[int, int, int]

WHITE = (255, 240, 210)
AMBER = (255, 160, 0)
RED = (255, 40, 30)
GREEN = (40, 255, 70)
BLUE = (70, 110, 255)
COLOURS = (WHITE, AMBER, RED, GREEN, BLUE)
UNLIT = (40, 40, 44)

_BY_NAME = {"indicator": AMBER, "turn": AMBER, "tail": RED, "brake": RED}


def colours(board: Any) -> list[list[Colour]]:
    """By chip and channel. A board file names no colours but its pixels', so zone names decide."""
    found = [WHITE] * len(board.panel)
    for name, zone in board.panel.zones.items():
        named = [colour for word, colour in _BY_NAME.items() if word in name.lower()]
        cycle = [RED, GREEN, BLUE, WHITE][: zone.width] if zone.width > 1 else named[:1]
        for at, channel in enumerate(zone.channels if cycle else ()):
            found[channel] = cycle[at % len(cycle)]
    group = board.panel.canvas.group
    return [found[first : first + len(chip)] for chip, first in zip(group.chips, group.firsts)]


def brightness(stage: Stage) -> list[list[float]]:
    """By chip and channel, 0 to 1: the share of the chip's full current, in a screen's gamma."""
    return [
        [min(1.0, ma / model.full_ma) ** (1 / 2.2) for ma in lights]
        for model, lights in zip(stage.models, stage.lights)
    ]


def mix(dark: Colour, lit: Colour, share: float) -> Colour:
    red, green, blue = (round(low + (high - low) * share) for low, high in zip(dark, lit))
    return red, green, blue
