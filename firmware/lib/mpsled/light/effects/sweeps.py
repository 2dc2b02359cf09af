"""Effects that light a zone from one end."""

from micropython import const

from ..easing import IN_OUT, eased, part
from .solid import Solid, check_ms

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..colour import Color
    from ..zone import Zone

_HALF = const(16384)


class _Sweep(Solid):
    def _sweep(self, zone: "Zone", t: int, soft: int) -> None:
        """Light the zone from its first item on, behind an edge that is `soft` items wide."""
        # The zone and its edge take half of the wave's round, so that it never wraps into view.
        step = (_HALF << 8) // (zone.columns - 1 + soft)
        zone.set_shape(t >> 2, -step)
        zone.set_edges(soft * step >> 8, _HALF + 1, _HALF + 1)
        zone.draw(0, self._level << 8, self._parsed)


class TurnSignal(_Sweep):
    """Lights up item by item, holds, and goes dark. The defaults give 80 flashes a minute."""

    OPTION_NAMES = "sweep_ms hold_ms off_ms level color"

    def __init__(
        self,
        sweep_ms: int = 200,
        hold_ms: int = 200,
        off_ms: int = 350,
        level: int = 255,
        color: "Color | None" = None,
    ) -> None:
        super().__init__(level, color)
        self._sweep_ms = check_ms("sweep_ms", sweep_ms, 0)
        self._hold_ms = check_ms("hold_ms", hold_ms, 0)
        self._off_ms = check_ms("off_ms", off_ms)
        self.period_ms = sweep_ms + hold_ms + off_ms

    def __call__(self, zone: "Zone", ms: int) -> bool:
        ms %= self.period_ms
        if ms < self._sweep_ms:
            self._sweep(zone, part(ms, self._sweep_ms), 1)
        else:
            zone.flood(self._level << 8 if ms < self._sweep_ms + self._hold_ms else 0, self._parsed)
        return False


class Welcome(_Sweep):
    """One soft sweep along the zone, which then stays lit."""

    OPTION_NAMES = "sweep_ms level color"

    def __init__(
        self, sweep_ms: int = 1500, level: int = 255, color: "Color | None" = None
    ) -> None:
        super().__init__(level, color)
        self._sweep_ms = self.period_ms = check_ms("sweep_ms", sweep_ms)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        if ms >= self._sweep_ms:
            zone.flood(self._level << 8, self._parsed)
            return True
        self._sweep(zone, eased(IN_OUT, part(ms, self._sweep_ms)), zone.columns // 4 + 1)
        return False

    def stays_on_top(self) -> bool:
        return True
