"""Holds a panel's frames to a current budget, in whole microamps."""

from array import array

from micropython import const

from ..checks import number
from .kernels_panel import scale

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..chips.chip import Chip
    from .canvas import Canvas

_ONE = const(32768)
_PATIENCE = const(7)  # passes that keep every lit channel lit


def estimate_ma(chips: "Iterable[Chip]") -> float:
    """The average current of the duties that these chips last showed."""
    total = 0.0
    for chip in chips:
        state = chip.state
        state.check_current()
        for channel in range(len(chip)):
            total += state.microamps(channel) / 1000 * state.shown[channel] / chip.max_duty
    return total


class _Account:
    """One chip's channels in the panel, and what the budget knows of it."""

    def __init__(self, chip: "Chip", first: int, full: int) -> None:
        self.state = chip.state
        self.first = first
        self.end = first + len(chip)
        self.full = full
        self.edits = -1  # the state's, when it was last weighed
        self.held = -1  # uA that it is charged while out of reach


class Budget:
    def __init__(self, canvas: "Canvas", ma: float) -> None:
        self.ma = number("budget_ma", ma, 0.1, 1_000_000)
        self._canvas = canvas
        self._limit = self._allowed = int(ma * 1000)
        group = canvas.group
        self._accounts = [_Account(*each) for each in zip(group.chips, group.firsts, group.full)]
        self._weights = array("H", bytes(2 * canvas.count))  # uA a step of duty, times 1024
        self._out = self._weights[:]
        for account in self._accounts:  # they may be lit by other means than the panel
            first, end = account.first, account.end
            self._out[first:end] = account.state.shown[: end - first]
        self._earlier = self._out[:]  # the frame before the one in _out
        self._follow()

    def prepare(self) -> "array[int]":
        """Follow changed currents and lost chips. Return the array to render the frame into."""
        self._follow()
        self._out, self._earlier = self._earlier, self._out
        return self._out

    def fit(self) -> None:
        """Scale the rendered frame down until it fits."""
        out, count, allowed = self._out, self._canvas.count, self._allowed
        load = scale(out, self._weights, count, _ONE, 0)
        passes = 0
        while load > allowed:
            # Channels held at one step make a pass fall short, so later passes aim a little lower.
            part, total = allowed - (allowed >> 6 if passes else 0), load + 1
            while total > _ONE:  # keep the product a small int
                part >>= 1
                total = total + 1 >> 1
            passes += 1
            factor = part * _ONE // total
            load = scale(out, self._weights, count, factor, passes < _PATIENCE)
        if passes and load < allowed - allowed // 25:
            self._top_up(allowed - load)

    def counted_on_a_lost_chip(self) -> bool:
        """After a frame that failed: whether to show it once more, with room for that chip."""
        for account in self._accounts:
            if account.held < 0 and not account.state.link.online:
                return True
        return False

    def _top_up(self, spare: int) -> None:
        """At very low duties rounding down loses much, so give channels a step back."""
        canvas, out = self._canvas, self._out
        for i in range(canvas.count):
            step = self._weights[i] + 1023 >> 10
            if canvas.levels[i] and step <= spare and out[i] < (canvas.span[i] >> 3) - 1:
                out[i] += 1
                spare -= step

    def _last_load(self, account: _Account) -> int:
        """A chip that failed shows the last frame, the one before, or a mix of them."""
        load = 0
        for i in range(account.first, account.end):
            load += max(self._out[i], self._earlier[i]) * self._weights[i] + 1023 >> 10
        return load

    def _follow(self) -> None:
        allowed = self._limit
        for account in self._accounts:
            state = account.state
            lost = not state.link.online and account.held < 0
            if lost:  # at its old currents, since a change may be what failed
                account.held = self._last_load(account)
            if state.edits != account.edits:
                self._weigh(account)
                if lost:
                    account.held = max(account.held, self._last_load(account))
            if account.held >= 0:
                if state.settled():
                    account.held = -1
                else:
                    allowed -= account.held
        self._allowed = allowed if allowed > 0 else 0

    def _weigh(self, account: _Account) -> None:
        state, first, full = account.state, account.first, account.full
        state.check_current()
        for i in range(first, account.end):
            self._weights[i] = (state.microamps(i - first) * 1024 + full - 1) // full
        account.edits = state.edits
