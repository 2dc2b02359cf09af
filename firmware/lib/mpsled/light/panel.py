"""Panel: any mix of chips as one row of channels, in perceived levels."""

from array import array

from micropython import const

from ..checks import whole
from ..chips.group import ChipGroup
from .canvas import Canvas
from .kernels_panel import render

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..chips.chip import Chip
    from .budget import Budget
    from .colour import Color
    from .curves import Curve
    from .zone import Zone
    from .zone_spec import Channels

_ONE = const(32768)


class Panel:
    """Levels are 0 to 255, and reach the chips at show().

    `curve` is "log", "cie", "linear", "mpq7225", or 256 numbers of which the last is full.
    With `budget_ma`, a frame that would draw more is scaled down to it.
    """

    def __init__(
        self, chips: "Iterable[Chip]", curve: "Curve" = "log", budget_ma: "float | None" = None
    ) -> None:
        self._group = group = ChipGroup(chips)
        self.chips = group.chips
        self.zones: "dict[str, Zone]" = {}
        self.canvas = canvas = Canvas(group, curve)
        self._count = group.count
        self._levels, self._fine = canvas.levels, canvas.fine
        self._buffers = (canvas.levels, canvas.fine, canvas.curve, canvas.span)
        self._out = array("H", bytes(2 * group.count))
        self._brightness = 255
        self._budget: "Budget | None" = None
        self.budget_ma = budget_ma

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, channel: int) -> int:
        return self._levels[channel]

    def __setitem__(self, channel: int, level: int) -> None:
        if not 0 <= level <= 255:
            whole("level", level, 0, 255)
        self._levels[channel] = level
        self._fine[channel] = level << 8

    def __repr__(self) -> str:
        return f"<Panel of {self._count} channels: {', '.join(str(chip) for chip in self.chips)}>"

    @property
    def levels(self) -> bytearray:
        """The bytearray behind the panel. Write into it freely, but keep its length."""
        return self._levels

    @levels.setter
    def levels(self, levels: "bytes | bytearray") -> None:
        whole("the number of levels", len(levels), self._count, self._count)
        self._levels[:] = bytes(whole("level", level, 0, 255) for level in levels)
        for channel in range(self._count):
            self._fine[channel] = self._levels[channel] << 8

    @property
    def brightness(self) -> int:
        """The master, 0 to 255. It scales every duty alike, so 128 is half the light."""
        return self._brightness

    @brightness.setter
    def brightness(self, brightness: int) -> None:
        self._brightness = whole("brightness", brightness, 0, 255)

    @property
    def budget_ma(self) -> "float | None":
        """The most that all LEDs together may draw on average, or None."""
        return self._budget.ma if self._budget else None

    @budget_ma.setter
    def budget_ma(self, ma: "float | None") -> None:
        if ma is None:
            self._budget = None
        else:
            from .budget import Budget

            self._budget = Budget(self.canvas, ma)

    def estimate_ma(self) -> float:
        """The average current of the frame last shown."""
        from .budget import estimate_ma

        return estimate_ma(self.chips)

    def add_zone(
        self,
        name: str,
        channels: "Channels",
        order: "str | None" = None,
        white: "Color | None" = None,
    ) -> "Zone":
        """Name some channels, in any order: indexes, ranges, "15-0", or (chip, index) pairs.

        With an `order` such as "GRB" or "RGBW" they form pixels, and `white` gives each colour's
        share of full light, 1 to 255, as (r, g, b) or (r, g, b, w).
        """
        from .zone_spec import make

        if not isinstance(name, str) or name in self.zones:
            raise ValueError(f"a zone needs a name that is not yet taken, not {name!r}")
        zone = self.zones[name] = make(self.canvas, name, channels, order, white)
        return zone

    def fill(self, level: int) -> None:
        """Give every channel this level, at the next show()."""
        whole("level", level, 0, 255)
        self.canvas.check()
        levels, fine = self._levels, self._fine
        for channel in range(self._count):
            levels[channel] = level
            fine[channel] = level << 8

    def show(self) -> bool:
        """Send what changed. False if a chip was out of reach; the others are still updated.

        Allocates nothing while all chips answer.
        """
        self.canvas.check()
        budget = self._budget
        out = budget.prepare() if budget else self._out
        render(self._buffers, out, self._count, self._brightness * _ONE // 255)
        if budget:
            budget.fit()
        reached = self._group.show(out)
        if budget and not reached and budget.counted_on_a_lost_chip():
            self.show()  # which charges for that chip, so this ends
        return reached
