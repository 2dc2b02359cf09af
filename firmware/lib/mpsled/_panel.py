"""Panel: any mix of chips as one row of channels, in perceived levels."""

from array import array
from time import ticks_diff, ticks_ms

from micropython import const

from ._check import whole
from ._chip import commit
from ._loader import load

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from ._budget import Budget
    from ._chip import Chip
    from ._zone import Zone

kernels = load("_viper_panel")
_render = kernels.render

_ONE = const(32768)
_LONGEST_WAIT = const(6)  # 4 << 6 ms between tries of a chip that is out of reach


def span(chip: "Chip", share: int) -> int:
    return round(_ONE * chip.max_duty / 4095 * share / 255)


def _send(chip: "Chip", changed: int) -> bool:
    if not chip.online:  # back off, or its timeouts would slow the other chips
        wait = 4 << min(chip._misses, _LONGEST_WAIT)
        if chip._misses > 1 and 0 <= ticks_diff(ticks_ms(), chip._failed_ms) < wait:
            return False
        chip._stale()
    if changed or chip._pending:
        chip._send()
    return True


class Panel:
    """Levels are 0 to 255, and reach the chips at show().

    `curve` is "log", "cie", "linear", "mpq7225", or 256 numbers of which the last is full.
    With `budget_ma`, a frame that would draw more is scaled down to it.
    """

    def __init__(
        self, chips: "Iterable[Chip]", curve: "Any" = "log", budget_ma: "float | None" = None
    ) -> None:
        self.chips = load("_chip_list").distinct(chips)
        self.zones: "dict[str, Zone]" = {}
        self._slots = []
        self._span = array("H")  # scales a channel to its chip's range and white balance
        for chip in self.chips:
            self._slots.append((chip, len(self._span), len(chip), chip._flush))
            self._span.extend(array("H", [span(chip, 255)] * len(chip)))
        self._count = count = len(self._span)
        self._levels = bytearray(count)
        self._fine = array("H", bytes(2 * count))
        self._out = self._fine[:]
        self._buffers = (self._levels, self._fine, load("_curves").table(curve), self._span)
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
            from ._budget import Budget

            self._budget = Budget(self, ma)

    def estimate_ma(self) -> float:
        """The average current of the frame last shown."""
        return load("_budget").estimate_ma(self.chips)

    def add_zone(
        self, name: str, channels: "Any", order: "str | None" = None, white: "Any" = None
    ) -> "Zone":
        """Name some channels, in any order: indexes, ranges, "15-0", or (chip, index) pairs.

        With an `order` such as "GRB" or "RGBW" they form pixels, and `white` gives each colour's
        share of full light, 1 to 255, as (r, g, b) or (r, g, b, w).
        """
        if not isinstance(name, str) or name in self.zones:
            raise ValueError(f"a zone needs a name that is not yet taken, not {name!r}")
        zone = self.zones[name] = load("_zone_spec").make(self, name, channels, order, white)
        return zone

    def fill(self, level: int) -> None:
        """Give every channel this level, at the next show()."""
        whole("level", level, 0, 255)
        self._check_size()
        levels, fine = self._levels, self._fine
        for channel in range(self._count):
            levels[channel] = level
            fine[channel] = level << 8

    def show(self) -> bool:
        """Send what changed. False if a chip was out of reach; the others are still updated.

        Allocates nothing while all chips answer.
        """
        self._check_size()
        budget = self._budget
        if budget:
            budget.prepare()
        out = self._out
        _render(self._buffers, out, self._count, self._brightness * _ONE // 255)
        if budget:
            budget.fit()
        reached = True
        for chip, first, count, flush in self._slots:
            changed = commit(out, first, chip._duty, chip._frame, count)
            try:
                if chip.online and not chip._pending and not chip._guard:
                    if changed:
                        flush()  # the usual case, spared two method look-ups
                elif not _send(chip, changed):
                    reached = False
            except OSError:
                reached = False
        if budget and not reached:
            budget.make_room()
        return reached

    def _check_size(self) -> None:
        if len(self._levels) != self._count:
            raise ValueError(f"panel.levels must keep its {self._count} bytes")
