"""Panel: any mix of chips as one row of channels, in perceived levels."""

from array import array
from time import ticks_diff, ticks_ms

from micropython import const

from ..checks import SWITCH, pick, whole
from .canvas import Canvas, check_level
from .kernels_panel import put, render

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from ..chips.chip import Chip
    from ..chips.i2c.deep import Deep
    from ..chips.state import State
    from .budget import Budget
    from .colour import Color
    from .curves import Curve
    from .zone import Zone
    from .zone_spec import Channels

_ONE = const(32768)
_LONGEST_WAIT = const(6)  # 4 << 6 ms between tries of a chip that is out of reach


class Panel:
    """Levels are 0 to 255, and reach the chips at show().

    `curve` is "log", "cie", "gamma", "linear", "mpq7225", or 256 numbers of which the last is full.
    With `budget_ma`, a frame that would draw more is scaled down to it. With `deep`, the darkest
    light also uses the chips' current codes.
    """

    def __init__(
        self,
        chips: "Iterable[Chip]",
        curve: "Curve" = "log",
        budget_ma: "float | None" = None,
        deep: bool = False,
    ) -> None:
        self._group = group = ChipGroup(chips, bool(pick("deep", deep, SWITCH)))
        self.chips = group.chips
        self.zones: "dict[str, Zone]" = {}
        self.canvas = canvas = Canvas(group, curve)
        self._levels = canvas.levels
        self.buffers = (range(group.count), canvas.levels, canvas.cells, 0)  # as a Zone has
        self._rendering = (canvas.levels, canvas.cells, canvas.home, canvas.curves, canvas.span)
        self._out = array("H", bytes(2 * group.count))
        self._brightness = 255
        self._gain = self._dimmer = self._limit = _ONE
        self._budget: "Budget | None" = None
        self.budget_ma = budget_ma

    def __len__(self) -> int:
        return self.canvas.count

    def __getitem__(self, channel: "Any") -> "Any":
        try:
            return self._levels[channel]
        except Exception:  # a slice or a mistake, which the slow way tells apart
            return self._read(channel)

    __setitem__ = put

    def __repr__(self) -> str:
        return f"<Panel of {len(self)} channels: {', '.join(str(chip) for chip in self.chips)}>"

    @property
    def levels(self) -> bytearray:
        """The bytearray behind the panel. Write into it freely, but keep its length."""
        return self._levels

    @levels.setter
    def levels(self, levels: "bytes | bytearray") -> None:
        count = whole("the number of levels", len(levels), len(self), len(self))
        self._levels[:] = bytes(check_level(level) for level in levels)
        for channel in range(count):
            self.canvas.cells[channel] = self._levels[channel] << 8

    @property
    def brightness(self) -> int:
        """The master, 0 to 255. It scales every duty alike, so 128 is half the light."""
        return self._brightness

    @brightness.setter
    def brightness(self, brightness: int) -> None:
        self._brightness = whole("brightness", brightness, 0, 255)
        self._set_gain()

    @property
    def dimmer(self) -> int:
        """A finer factor on top of brightness, 0 to 32768. A controller's knob sets it."""
        return self._dimmer

    @dimmer.setter
    def dimmer(self, dimmer: int) -> None:
        self._dimmer = whole("dimmer", dimmer, 0, _ONE)
        self._set_gain()

    @property
    def limit(self) -> int:
        """Another such factor. A controller lowers it while a chip is hot."""
        return self._limit

    @limit.setter
    def limit(self, limit: int) -> None:
        self._limit = whole("limit", limit, 0, _ONE)
        self._set_gain()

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

            self._budget = Budget(self.canvas, self._out, ma)

    def estimate_ma(self) -> float:
        """The average current of the frame last shown."""
        from ..chips.report import estimate_ma

        return estimate_ma(self.chips)

    def add_zone(
        self,
        name: str,
        channels: "Channels",
        order: "str | None" = None,
        white: "Color | None" = None,
        curve: "Curve | None" = None,
        kelvin: "int | Sequence[int] | None" = None,
        reserve: bool = False,
        **layout: "Any",
    ) -> "Zone":
        """Name some channels, in any order: indexes, ranges, "15-0", or (chip, index) pairs.

        With an `order` such as "GRB", "RGBW" or "WC" they form pixels. `white` gives each LED's
        share of full light, 1 to 255, and `kelvin` the temperatures of W and C. The budget never
        dims a zone with `reserve`. `backwards` turns the order of its items round. With a `width`
        it is a grid, wired as `serpentine`, `vertical` and `corner` say.
        """
        from .zone_spec import add

        return add(self, self._budget, name, channels, order, white, curve, kelvin, reserve, layout)

    def fill(self, level: int) -> None:
        """Give every channel this level, at the next show()."""
        fine = check_level(level) << 8
        self.canvas.check()
        levels, cells = self._levels, self.canvas.cells
        for channel in range(len(levels)):
            levels[channel] = level
            cells[channel] = fine

    def show(self) -> bool:
        """Send what changed. False if a chip was out of reach; the others are still updated.

        Allocates nothing while all chips answer.
        """
        canvas, budget = self.canvas, self._budget
        canvas.check()
        if canvas.cover:
            canvas.cover()
        out = self._out if budget is None else budget.prepare()
        render(canvas.count, self._gain, canvas.shift, out, self._rendering)
        return self._group.show(out) if budget is None else self._show_within(budget, out)

    def assign(self, where: object, value: object) -> None:
        """What __setitem__ does with all but a plain level."""
        from .slices import assign, is_one

        assign(self, where, value, is_one(value), check_level)

    def _read(self, where: object) -> bytearray:
        from .slices import read

        return bytearray(read(self, where))

    def _show_within(self, budget: "Budget", out: "array[int]") -> bool:
        budget.fit()
        reached = self._group.show(out)
        if not reached and budget.counted_on_a_lost_chip():
            self.show()  # which charges for that chip, so this ends
        if budget.overdrawn:
            budget.complain()
        return reached

    def _set_gain(self) -> None:
        self._gain = _times(_times(self._brightness * _ONE // 255, self._dimmer), self._limit)


def _times(gain: int, factor: int) -> int:
    """Rounded up, so that only a factor of 0 puts the light out."""
    return gain if factor == _ONE else gain * factor + (_ONE - 1) >> 15


class ChipGroup:
    """A panel's chips, as one row of channels.

    `firsts` has each chip's first channel, and `full` the value that means its full light.
    """

    def __init__(self, chips: "Iterable[Chip]", deep: bool = False) -> None:
        """With `deep`, chips whose code is a dimmer take values of 16 bits."""
        from ..chips.start import distinct

        self.chips = distinct(chips)
        self.full = []
        self.firsts = []
        self.count = 0
        self.states = [chip.state for chip in self.chips]
        self.kernels = [state.kernel() for state in self.states]
        self._takers: "list[State | Deep]" = []
        for chip in self.chips:
            taker: "State | Deep" = chip.state
            full = chip.max_duty
            if deep and not chip.part.code_offset:
                from ..chips.i2c.deep import Deep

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
        while at < len(self.states):
            state = self.states[at]
            # A deep chip's shortcut is for deep values.
            if state.shortcut is None or state is self._takers[at] and state.deep:
                reached = self._deliver(at, values) and reached
                at += 1
            else:
                at = self.kernels[at](self.states, at, values, self.firsts[at])
        return reached

    def _deliver(self, at: int, values: "array[int]") -> bool:
        state = self.states[at]
        if self._takers[at].take(values, self.firsts[at]) or not state.link.online:
            return send(state)
        return True


def send(state: "State") -> bool:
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
