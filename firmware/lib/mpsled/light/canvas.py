"""Canvas: the levels that a panel and its zones draw on, and what turns them into light."""

from array import array

from micropython import const

from .curves import table

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..chips.group import ChipGroup
    from .curves import Curve

_ONE = const(32768)


class Canvas:
    """Each array has an item for each channel, but `curve`. See kernels_panel for `fine`."""

    def __init__(self, group: "ChipGroup", curve: "Curve") -> None:
        self.group = group
        self.count = count = group.count
        self.curve = table(curve)
        self.levels = bytearray(count)
        self.fine = array("H", bytes(2 * count))
        self.span = self.fine[:]  # scales a channel to its chip's range and white balance
        for chip, first, full in zip(group.chips, group.firsts, group.full):
            self.span[first : first + len(chip)] = array("H", [_span(full, 255)] * len(chip))

    def balance(self, channel: int, share: int) -> None:
        """Give a channel `share` / 255 of its light at every level."""
        group = self.group
        for chip, first, full in zip(group.chips, group.firsts, group.full):
            if first <= channel < first + len(chip):
                self.span[channel] = _span(full, share)

    def check(self) -> None:
        """Call this before a kernel: a program can resize `levels`."""
        if len(self.levels) != self.count:
            raise ValueError(f"panel.levels must keep its {self.count} bytes")


def _span(full: int, share: int) -> int:
    return round(_ONE * full / 4095 * share / 255)
