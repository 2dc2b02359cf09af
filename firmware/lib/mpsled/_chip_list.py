"""Checks the chips that a Panel or a FaultMonitor is given."""

from ._check import refuse
from ._chip import Chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def distinct(chips: "Any") -> "tuple[Chip, ...]":
    """The chips as a tuple, if there are some and none comes twice."""
    found = () if isinstance(chips, Chip) else tuple(chips)
    if not found or not all(isinstance(chip, Chip) for chip in found):
        raise refuse("chips", chips, "a list of one or more drivers")
    for i, chip in enumerate(found):
        if chip in found[:i]:
            raise ValueError(f"{chip} is in the list twice")
    return found
