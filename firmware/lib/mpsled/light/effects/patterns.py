"""Effects that move a pattern through a zone."""

from micropython import const

from ...checks import whole
from .solid import Solid, check_ms, turn

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..colour import Color
    from ..zone import Zone

_ONE = const(32768)
_HALF = const(16384)


class Chase(Solid):
    """`width` items run round the zone once a period, with a fading `tail` behind them."""

    OPTION_NAMES = "period_ms width tail level color"

    def __init__(
        self,
        period_ms: int = 2000,
        width: int = 1,
        tail: int = 0,
        level: int = 255,
        color: "Color | None" = None,
    ) -> None:
        super().__init__(level, color)
        self.period_ms = check_ms("period_ms", period_ms)
        self._width = whole("width", width, 1, 10_000)
        self._tail = whole("tail", tail, 0, 10_000)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        count = zone.columns
        position = turn(ms, self.period_ms)
        if not self._tail:  # stand in the middle of an item, where rounding cannot add or lose one
            position = (((position + 1) * count >> 15) * _ONE + _HALF) // count
        zone.set_shape(position, -((_ONE << 8) // count))
        self._set_edges(zone, count)
        zone.draw(0, self._level << 8, self._parsed)
        return False

    def _set_edges(self, zone: "Zone", count: int) -> None:
        head = min(_ONE, self._width * _ONE // count)
        end = min(_ONE, head + self._tail * _ONE // count)
        zone.set_edges(0, head, end)


class Comet(Chase):
    """A chase with a tail."""

    OPTION_NAMES = "period_ms tail level color"

    def __init__(
        self, period_ms: int = 2000, tail: int = 8, level: int = 255, color: "Color | None" = None
    ) -> None:
        super().__init__(period_ms, 1, tail, level, color)


class Twinkle(Solid):
    """Each item glints about once in `every_ms`, and `percent` of them are lit at a time."""

    OPTION_NAMES = "every_ms percent low level color seed"

    def __init__(
        self,
        every_ms: int = 2000,
        percent: int = 25,
        low: int = 0,
        level: int = 255,
        color: "Color | None" = None,
        seed: int = 1,
    ) -> None:
        super().__init__(level, color)
        self._every_ms = whole("every_ms", every_ms, 1, 43_200_000)
        self._percent = whole("percent", percent, 1, 100)
        self._low = whole("low", low, 0, level)
        self._seed = whole("seed", seed, 0, 10_000)
        # Items glint 4 to 7 times in a period, which must be short enough for a player to rewind.
        self.period_ms = every_ms * 11 // 2
        self._lit = percent * _ONE // 100
        self._noise = seed * 7919 % 65536 + 1

    def __call__(self, zone: "Zone", ms: int) -> bool:
        zone.set_shape(turn(ms, self.period_ms), 0, self._noise)
        zone.set_edges(self._lit // 3, self._lit // 3, self._lit)
        zone.draw(self._low << 8, self._level << 8, self._parsed)
        return False
