"""Canvas: the levels that a panel and its zones draw on, and what turns them into light.

Beside each channel's byte in `levels` stands a word in `cells`:

    bits 0-15   the fine level, in 1/256 of a level. It rounds up to the byte in `levels`; if it
                does not, a program has written to `levels` since, and the whole cell is void.
    bits 16-23  the number of the curve that it goes through, or 0 for the channel's `home` curve
    bit 24      FAINT: a weak part of a colour, which may be dimmed to nothing
    bits 25-29  a note of the mixer's: see kernels_mixer
"""

from array import array

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from .curves import Curve
    from .panel import ChipGroup
    from .zone import Zone


class Canvas:
    """`levels`, `cells`, `home` and `span` have an item for each channel."""

    def __init__(self, group: "ChipGroup", curve: "Curve") -> None:
        self.group = group
        self.count = count = group.count
        self.levels = bytearray(count)
        self.cells = array("i", bytes(4 * count))
        self.home = bytearray(b"\x01" * count)
        self.curves = array("H")  # 256 points each, of which 65520 (16 x 4095) is full
        self.numbers: "dict[str, int]" = {}  # of the named curves
        self.add_curve(curve)
        self.curve_name = curve if isinstance(curve, str) else None
        # A chip's value is the curve's light, times its channel's span, shifted down by this.
        self.shift = 19 if max(group.full) < 4096 else 15
        self.span = array("H")
        for chip, full in zip(group.chips, group.full):
            self.span.extend(array("H", [self.span_for(full, 255)] * len(chip)))
        self.order: "array[int] | None" = None  # the channels, if a pixel is not wired as R, G, B
        self.reserved: "list[int]" = []  # the channels that a budget leaves alone
        # Set once zones with different curves overlap: readies a blend between them.
        self.convert: "Callable[[Zone, array[int]], None] | None" = None
        # Set once effects above priority 0 play: keeps them on top at a program's own show().
        self.cover: "Callable[[], None] | None" = None

    def add_curve(self, curve: "Curve") -> int:
        """Return the curve's number. The panel's own is 1."""
        if isinstance(curve, str) and curve in self.numbers:
            return self.numbers[curve]
        from ..memory import SetUp

        with SetUp():
            from .curves import add

            return add(self, curve)

    def is_curve(self, number: int, name: str) -> bool:
        return self.numbers.get(name) == number

    def span_for(self, full: int, share: int) -> int:
        """The span that makes `share` / 255 of a chip's `full` from a curve's full light."""
        return round((1 << self.shift) / 65520 * full * share / 255)

    def check(self) -> None:
        """Call this before a kernel: a program can resize `levels`."""
        if len(self.levels) != self.count:
            raise ValueError(f"panel.levels must keep its {self.count} bytes")


def check_level(value: object, name: str = "level") -> int:
    """Return a level, or raise a ValueError that says what to write."""
    if type(value) is not int or value >> 8:
        from ..wording import wrong_level

        raise wrong_level(name, value)
    return value
