"""The rainbow effect."""

from micropython import const

from ...checks import whole
from ..canvas import check_level
from .solid import Solid, check_ms, turn

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..zone import Zone

_ONE = const(32768)


class Rainbow(Solid):
    """Turns the hue once a period. The zone spans `degrees` of it at a time."""

    OPTION_NAMES = "period_ms degrees level"

    def __init__(self, period_ms: int = 5000, degrees: int = 360, level: int = 255) -> None:
        self._level = check_level(level)
        self.period_ms = check_ms("period_ms", period_ms)
        self._degrees = whole("degrees", degrees, -3600, 3600)
        # In 1/256 of _ONE a turn. MicroPython may keep a result big if a product on the way was.
        self._spread = degrees * (_ONE << 2) // 45 * 8

    def __call__(self, zone: "Zone", ms: int) -> bool:
        zone.set_edges(_ONE // 6, _ONE // 2, _ONE * 2 // 3)
        for led in range(zone.width):
            self._draw(zone, led, ms)
        return False

    def _draw(self, zone: "Zone", led: int, ms: int) -> None:
        """Red rises from 240 degrees, green from 0 and blue from 120; white stays dark."""
        hue = turn(ms, self.period_ms) + (1 - led) * _ONE // 3
        zone.set_shape(hue, self._spread // zone.columns)
        zone.draw_led(led, 0, self._level << 8 if led < 3 else 0)

    def check_zone(self, zone: "Zone") -> None:
        zone.accept((255, 0, 0))
