"""Several chips as one row of channels: what a panel shows its frames on."""

from time import ticks_diff, ticks_ms

from micropython import const

from ..checks import refuse
from .chip import Chip

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Iterable

    from .i2c.deep import Deep
    from .state import State

_LONGEST_WAIT = const(6)  # 4 << 6 ms between tries of a chip that is out of reach


def distinct(chips: "Iterable[Chip]") -> "tuple[Chip, ...]":
    """The chips as a tuple, if there are some and none comes twice."""
    found = () if hasattr(chips, "max_duty") else tuple(chips)  # one driver, full or basic
    if not found or not all(isinstance(chip, Chip) for chip in found):
        raise refuse("chips", list(found) or chips, "a list of one or more drivers")
    for i, chip in enumerate(found):
        if chip in found[:i]:
            raise ValueError(f"{chip} is in the list twice")
    return found


def _send(state: "State") -> bool:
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
        self._states = [chip.state for chip in self.chips]
        self._kernels = [state.kernel() for state in self._states]
        self._takers: "list[State | Deep]" = []
        for chip in self.chips:
            taker: "State | Deep" = chip.state
            full = chip.max_duty
            if deep and not chip.part.code_offset:
                from .i2c.deep import Deep

                taker = chip.state.deep or Deep(chip.state)  # type: ignore[arg-type]
                full = taker.full
            self._takers.append(taker)
            self.full.append(full)
            self.firsts.append(self.count)
            self.count += len(chip)

    def show(self, values: "array[int]") -> bool:
        """Send what changed. False if a chip was out of reach; the others are still updated."""
        reached = True
        at = 0
        while at < len(self._states):
            state = self._states[at]
            # A deep chip's shortcut is for deep values.
            if state.shortcut is None or state is self._takers[at] and state.deep:
                reached = self._deliver(at, values) and reached
                at += 1
            else:
                at = self._kernels[at](self._states, at, values, self.firsts[at])
        return reached

    def _deliver(self, at: int, values: "array[int]") -> bool:
        state = self._states[at]
        if self._takers[at].take(values, self.firsts[at]) or not state.link.online:
            return _send(state)
        return True
