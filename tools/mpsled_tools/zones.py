"""What `mpsled check` finds wrong between the zones of a file."""

from collections.abc import Iterator
from itertools import combinations
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mpsled import Panel

_COLOURS = {"R": "red", "G": "green", "B": "blue", "W": "white", "C": "cold white"}


def clashes(panel: "Panel") -> Iterator[str]:
    """A warning for each two zones that give one channel different colours."""
    colours = {
        name: dict(zip(zone.channels, zone.letters * len(zone)))
        for name, zone in panel.zones.items()
    }
    for (name, mine), (other, theirs) in combinations(colours.items(), 2):
        if clashing := [at for at in mine.keys() & theirs.keys() if mine[at] != theirs[at]]:
            at = min(clashing)
            yield (
                f"channel {at} is {_COLOURS[mine[at]]} in the zone {name}, but "
                f"{_COLOURS[theirs[at]]} in {other}. To turn pixels round, keep the channels as "
                'they are wired and add "backwards": true'
            )
