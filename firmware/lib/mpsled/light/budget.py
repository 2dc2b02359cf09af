"""Holds a panel's frames to a current budget, in whole microamps."""

from array import array

from micropython import const

from ..checks import number
from .kernels_panel import all_well, scale

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .canvas import Canvas

_ONE = const(32768)
_PATIENCE = const(6)  # passes that keep every lit channel lit


class Budget:
    """`out` is a buffer for frames. `overdrawn` is set when reserved zones outgrow it.

    Here `i` is a channel's index in the panel, and `n` a chip's.
    """

    def __init__(self, canvas: "Canvas", out: "array[int]", ma: float) -> None:
        self.ma = number("budget_ma", ma, 0.1, 1_000_000)
        self.overdrawn = False
        self.canvas = canvas
        self.limit = self.allowed = int(ma * 1000)
        self._weights = array("i", bytes(4 * canvas.count))  # uA a step of a value, times 8192
        self.out = out
        group = canvas.group
        self.states = group.states
        self.edits = array("i", [-1] * len(group.chips))  # each state's, when it was last weighed
        self.held = self.edits[:]  # uA that a chip is charged while it is out of reach
        self._charging = False  # whether any is
        for n, chip in enumerate(group.chips):
            self._weigh(n)
            for i, duty in enumerate(chip.state.shown, group.firsts[n]):  # lit by any means
                out[i] = duty * (group.full[n] // chip.max_duty)
        self._before = out[:]  # the frame before the one in `out`
        self.reserved = self.others = array("H")
        self.reserve()

    def reserve(self) -> None:
        """Take on the canvas's reserved channels, unless they could draw more than the budget."""
        reserved = array("H", self.canvas.reserved)
        if self._outgrown(reserved):
            raise self._too_small(reserved)
        taken = set(reserved)
        self.others = array("H", [i for i in range(self.canvas.count) if i not in taken])
        self.reserved = reserved

    def prepare(self) -> "array[int]":
        """Follow changed currents and lost chips. Return the array to render the frame into."""
        if self._charging or not all_well(self.states, self.edits):
            self.allowed, self._charging = self.limit, False
            for n in range(len(self.states)):
                self._follow(n)
        self.out, self._before = self._before, self.out
        return self.out

    def fit(self) -> None:
        """Scale the rendered frame down until it fits."""
        allowed = self.allowed
        if self.reserved:  # which fit as they are, unless overdrawn
            allowed -= self._fit(self.reserved, self.limit)
        if allowed > 0:
            self._fit(self.others, allowed)
        else:
            self._scale(self.others, 0, 0)

    def counted_on_a_lost_chip(self) -> bool:
        """After a frame that failed: whether to show it once more, with room for that chip."""
        for n in range(len(self.states)):
            if self.held[n] < 0 and not self.states[n].link.online:
                return True
        return False

    def complain(self) -> None:
        """Raise what `overdrawn` stands for, once."""
        self.overdrawn = False
        raise self._too_small(self.reserved)

    def _outgrown(self, reserved: "array[int]") -> bool:
        """Loads are rounded up, which must not refuse a budget that is exactly enough."""
        return self._peak(reserved) > self.limit + (self.limit >> 12)

    def _too_small(self, reserved: "array[int]") -> ValueError:
        need = self._peak(reserved) / 1000
        return ValueError(
            f"a budget_ma of {self.ma:.7g} cannot carry the reserved zones, which need {need:.7g}"
        )

    def _fit(self, where: "array[int]", allowed: int) -> int:
        """Fit these channels into `allowed`, and return the most that they draw."""
        load = self._scale(where, _ONE, 0)
        passes = 0
        while load > allowed:
            factor = _ratio(allowed, load + 1)
            load = self._shrink(where, factor, passes)
            passes += 1
        if passes and load < allowed - allowed // 25:
            self._top_up(where, allowed - load)
            return allowed
        return load

    def _shrink(self, where: "array[int]", factor: int, passes: int) -> int:
        if passes:  # channels held at one step made the last fall short, so aim a little lower
            factor -= factor >> 6
        return self._scale(where, factor, passes < _PATIENCE)

    def _scale(self, where: "array[int]", factor: int, least: int) -> int:
        return scale(self.out, where, factor, len(where), self._weights, least)

    def _top_up(self, where: "array[int]", spare: int) -> None:
        """At very low duties rounding down loses much, so give channels a step back."""
        for i in where:
            step = self._load(i, 1)
            if self.canvas.levels[i] and step <= spare and self.out[i] < self.top(i):
                self.out[i] += 1
                spare -= step

    def top(self, i: int) -> int:
        """A channel's value at level 255, as the render kernel rounds it."""
        return (4095 * self.canvas.span[i] >> self.canvas.shift - 5) + 1 >> 1

    def _peak(self, where: "array[int]") -> int:
        load = 0
        for i in where:
            load += self._load(i, self.top(i))
        return load

    def _load(self, i: int, value: int) -> int:
        """A channel's uA, rounded up as the kernel does. The halves keep products small."""
        weight = self._weights[i]
        return value * (weight >> 1) + (value * (weight & 1) + 8191 >> 1) >> 12

    def _last_load(self, n: int) -> int:
        """A chip that failed shows the last frame, the one before, or a mix of them."""
        load, first = 0, self.canvas.group.firsts[n]
        for i in range(first, first + len(self.states[n].shown)):
            load += self._load(i, max(self.out[i], self._before[i]))
        return load

    def _follow(self, n: int) -> None:
        state = self.states[n]
        lost = not state.link.online and self.held[n] < 0
        if lost:  # at its old currents, since a change may be what failed
            self.held[n] = self._last_load(n)
        if state.edits != self.edits[n]:
            self._weigh(n)
            self.overdrawn = self._outgrown(self.reserved)
            if lost:
                self.held[n] = max(self.held[n], self._last_load(n))
        if state.settled():
            self.held[n] = -1
        if self.held[n] >= 0:
            self.allowed -= self.held[n]
            self._charging = True

    def _weigh(self, n: int) -> None:
        state, group = self.states[n], self.canvas.group
        first, full = group.firsts[n], group.full[n]
        state.check_current()
        for channel in range(len(state.shown)):
            half = state.microamps(channel) << 12
            self._weights[first + channel] = half // full * 2 + (half % full * 2 + full - 1) // full
        self.edits[n] = state.edits


def _ratio(part: int, total: int) -> int:
    """Of 32768, and never too much."""
    while total > _ONE:  # keep the product a small int
        part >>= 1
        total = total + 1 >> 1
    return part * _ONE // total
