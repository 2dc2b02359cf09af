"""Several chips as one row of channels: what a panel shows its frames on."""

from time import ticks_diff, ticks_ms

from micropython import const

from ..checks import refuse
from .chip import Chip

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Iterable

    from .state import State

_LONGEST_WAIT = const(6)  # 4 << 6 ms between tries of a chip that is out of reach


def distinct(chips: "Iterable[Chip]") -> "tuple[Chip, ...]":
    """The chips as a tuple, if there are some and none comes twice."""
    found = () if isinstance(chips, Chip) else tuple(chips)
    if not found or not all(isinstance(chip, Chip) for chip in found):
        raise refuse("chips", chips, "a list of one or more drivers")
    for i, chip in enumerate(found):
        if chip in found[:i]:
            raise ValueError(f"{chip} is in the list twice")
    return found


def _deliver(state: "State") -> bool:
    link = state.link
    if not link.online:  # back off, or its timeouts would slow the other chips
        if link.misses > 1:
            if 0 <= ticks_diff(ticks_ms(), link.failed_ms) < 4 << min(link.misses, _LONGEST_WAIT):
                return False
        state.resend()
    try:
        state.send()
    except OSError:
        return False
    return True


class ChipGroup:
    """`firsts` has each chip's first channel, and `full` the value that means its full light."""

    def __init__(self, chips: "Iterable[Chip]", deep: bool = False) -> None:
        """With `deep`, chips whose code is a dimmer take values of 16 bits."""
        self.chips = distinct(chips)
        self.full = []
        self.firsts = []
        self.count = 0
        self._slots = []
        for chip in self.chips:
            state, take, full = chip.state, chip.state.take, chip.max_duty
            if deep and not chip.part.code_offset:
                from .deep import Deep

                dimmer = state.deep or Deep(state)  # type: ignore[arg-type]
                take, full = dimmer.take, dimmer.full
            self._slots.append((state, take, self.count))
            self.full.append(full)
            self.firsts.append(self.count)
            self.count += len(chip)

    def show(self, values: "array[int]") -> bool:
        """Send what changed. False if a chip was out of reach; the others are still updated."""
        reached = True
        for state, take, first in self._slots:
            if (take(values, first) or not state.link.online) and not _deliver(state):
                reached = False
        return reached
