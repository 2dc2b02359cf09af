"""Holds a panel's frames to a current budget, in whole microamps."""

from array import array

from micropython import const

from ._check import number
from ._panel import kernels
from ._regmap import full_ua, regmap

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ._chip import Chip
    from ._panel import Panel

_scale = kernels.scale

_ONE = const(32768)
_UNSENT = const(16)  # index in a chip's _frame
_PATIENCE = const(7)  # passes that keep every lit channel lit


def _check_known(chip: "Chip") -> None:
    if not full_ua(chip):
        raise ValueError(f"the current of {chip} is unknown: give it r_iset")
    setting = chip._SETTINGS.get("global_dim")
    if setting and chip._regs[setting[0]] >> setting[1] & 1:
        raise ValueError(f"the current of {chip} is unknown under global_dim")


def _microamps(chip: "Chip", channel: int, enables: "array[int]") -> int:
    """A channel's current at full duty. `enables` is from _enables()."""
    regs = chip._regs
    if (
        not regs[chip._CONTROL] & chip._EN
        or not regs[enables[2 * channel]] & enables[2 * channel + 1]
    ):
        return 0
    _, offset, steps, _ = chip._CURRENT
    return (full_ua(chip) * (chip._analog[channel] + offset) + steps - 1) // steps


def _enables(chip: "Chip") -> "array[int]":
    """Each channel's enable register and bits, in a form that is read without allocating."""
    return array(
        "H", [item for channel in range(len(chip)) for item in regmap(chip).enable_bits(channel)]
    )


def estimate_ma(chips: "tuple[Chip, ...]") -> float:
    total = 0.0
    for chip in chips:
        _check_known(chip)
        enables = _enables(chip)
        for channel in range(len(chip)):
            total += (
                _microamps(chip, channel, enables) / 1000 * chip._frame[channel] / chip.max_duty
            )
    return total


class Budget:
    def __init__(self, panel: "Panel", ma: float) -> None:
        self.ma = number("budget_ma", ma, 0.1, 1_000_000)
        self._panel = panel
        self._limit = int(ma * 1000)
        self._allowed = self._limit
        self._weights = array("H", bytes(2 * panel._count))  # uA a step of duty, times 1024
        for chip, first, count, _ in panel._slots:  # they may be lit by other means than the panel
            panel._out[first : first + count] = chip._frame[:count]
        self._earlier = panel._out[:]  # the frame before the one in panel._out
        self._held = array("i", [-1] * len(panel.chips))  # uA of a chip that is out of reach
        self._edits = array("i", self._held)
        self._enables = {chip._MAP: _enables(chip) for chip in panel.chips}
        self._again = False
        self._follow()

    def prepare(self) -> None:
        """Before a frame: follow changed currents, and allow for chips that cannot be dimmed."""
        self._follow()
        panel = self._panel
        panel._out, self._earlier = self._earlier, panel._out

    def fit(self) -> None:
        """Scale the rendered frame down until it fits."""
        panel, allowed = self._panel, self._allowed
        load = _scale(panel._out, self._weights, panel._count, _ONE, 0)
        passes = 0
        while load > allowed:
            # Channels held at one step make a pass fall short, so later passes aim a little lower.
            part, total = allowed - (allowed >> 6 if passes else 0), load + 1
            while total > _ONE:  # keep the product a small int
                part >>= 1
                total = total + 1 >> 1
            passes += 1
            factor = part * _ONE // total
            load = _scale(panel._out, self._weights, panel._count, factor, passes < _PATIENCE)
        if passes and load < allowed - allowed // 25:
            self._top_up(allowed - load)

    def make_room(self) -> None:
        """After a frame that failed: show it once more if it counted on a chip that is now lost."""
        panel = self._panel
        for i in range(len(panel.chips)):
            if self._held[i] < 0 and not panel.chips[i].online and not self._again:
                self._again = True
                try:
                    panel.show()
                finally:
                    self._again = False
                return

    def _top_up(self, spare: int) -> None:
        """At very low duties rounding down loses much, so give channels a step back."""
        panel = self._panel
        out, levels = panel._out, panel._levels
        for i in range(panel._count):
            step = self._weights[i] + 1023 >> 10
            if levels[i] and step <= spare and out[i] < (panel._span[i] >> 3) - 1:
                out[i] += 1
                spare -= step

    def _last_load(self, first: int, end: int) -> int:
        """A chip that failed shows the last frame, the one before, or a mix of them."""
        load = 0
        for i in range(first, end):
            load += max(self._panel._out[i], self._earlier[i]) * self._weights[i] + 1023 >> 10
        return load

    def _follow(self) -> None:
        held, edits = self._held, self._edits
        allowed = self._limit
        i = 0
        for chip, first, count, _ in self._panel._slots:
            lost = not chip.online and held[i] < 0
            if lost:  # at its old currents, since a change may be what failed
                held[i] = self._last_load(first, first + count)
            if chip._edits != edits[i]:
                self._weigh(chip, first)
                edits[i] = chip._edits
                if lost:
                    held[i] = max(held[i], self._last_load(first, first + count))
            if held[i] >= 0:
                if chip.online and not chip._pending and not chip._frame[_UNSENT]:
                    held[i] = -1
                else:
                    allowed -= held[i]
            i += 1
        self._allowed = allowed if allowed > 0 else 0

    def _weigh(self, chip: "Chip", first: int) -> None:
        _check_known(chip)
        enables, full = self._enables[chip._MAP], chip.max_duty
        for channel in range(len(chip)):
            weight = (_microamps(chip, channel, enables) * 1024 + full - 1) // full
            self._weights[first + channel] = weight
