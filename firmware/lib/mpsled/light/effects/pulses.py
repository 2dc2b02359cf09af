"""Effects that swell or flash a whole zone."""

from micropython import const

from ...checks import whole
from ..easing import IN_OUT, eased, part
from .solid import Solid, between, check_ms

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..colour import Color
    from ..zone import Zone


class Breathe(Solid):
    """Swells from `low` to `level` and back."""

    OPTION_NAMES = "period_ms low level color"

    def __init__(
        self, period_ms: int = 3000, low: int = 0, level: int = 255, color: "Color | None" = None
    ) -> None:
        super().__init__(level, color)
        self.period_ms = check_ms("period_ms", period_ms)
        self._low = whole("low", low, 0, level)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        ms = ms % self.period_ms * 2
        t = part(ms if ms < self.period_ms else 2 * self.period_ms - ms, self.period_ms)
        t = eased(IN_OUT, t)
        zone.flood(between(self._low, self._level, t), self._parsed)
        return False


class Blink(Solid):
    """On, then off, `times` times (0: for ever)."""

    OPTION_NAMES = "on_ms off_ms times level color"

    def __init__(
        self,
        on_ms: int = 500,
        off_ms: int = 500,
        times: int = 0,
        level: int = 255,
        color: "Color | None" = None,
    ) -> None:
        super().__init__(level, color)
        self._on_ms = check_ms("on_ms", on_ms)
        self._off_ms = check_ms("off_ms", off_ms)
        self.period_ms = on_ms + off_ms
        self._times = whole("times", times, 0, (1 << 28) // self.period_ms)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        finished = 0 < self._times <= ms // self.period_ms
        lit = not finished and ms % self.period_ms < self._on_ms
        zone.flood(self._level << 8 if lit else 0, self._parsed)
        return finished
