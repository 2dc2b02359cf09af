"""Effects that fill a grid. Each frame follows from its time alone."""

from micropython import const

from ...checks import whole
from .kernels_fields import fire, plasma
from .shaded import Shaded, check_grid, shades_for
from .solid import check_ms, turn

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..colour import Color
    from ..zone import Zone


def _palette(*colors: "tuple[int, int, int]") -> bytes:
    """For the shade kernel, from five colours. White LEDs stay dark."""
    return b"".join(bytes([color[led] for color in colors] + [0]) for led in range(3)) + bytes(12)


def _noise() -> bytes:
    found, number = bytearray(256), 1
    for i in range(256):
        number = number * 3125 % 65537
        found[i] = number >> 4 & 0xFF
    return bytes(found)


_NOISE = _noise()
# Two S-curves are as good as a sine, and the same on every port.
_SINE = bytes(t * t * (384 - 2 * t) * 255 >> 21 for t in (128 - abs(i - 128) for i in range(256)))
_EMBERS = _palette((0, 0, 0), (150, 10, 0), (255, 70, 0), (255, 150, 0), (255, 220, 70))
_NEON = _palette((0, 10, 150), (110, 0, 230), (255, 0, 120), (255, 110, 0), (240, 240, 30))


class _Field(Shaded):
    def check_zone(self, zone: "Zone") -> None:
        check_grid(self, zone, 2)
        super().check_zone(zone)


class Fire(_Field):
    """Flames, which take about `rise_ms` from the bottom row to the top."""

    OPTION_NAMES = "rise_ms level color"

    def __init__(self, rise_ms: int = 500, level: int = 255, color: "Color | None" = None) -> None:
        super().__init__(level, color)
        self._rise_ms = whole("rise_ms", rise_ms, 1, 600_000)
        self.period_ms = rise_ms * 128  # the noise is that many grids high

    def __call__(self, zone: "Zone", ms: int) -> bool:
        time = turn(ms, self.period_ms)
        fire(shades_for(zone), zone.columns, len(zone) // zone.columns, _NOISE, time)
        self._draw(zone, _EMBERS)
        return False


class Plasma(_Field):
    """Soft bands that flow into each other, and come round once a period."""

    OPTION_NAMES = "period_ms level color"

    def __init__(
        self, period_ms: int = 12_000, level: int = 255, color: "Color | None" = None
    ) -> None:
        super().__init__(level, color)
        self.period_ms = check_ms("period_ms", period_ms)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        time = turn(ms, self.period_ms)
        plasma(shades_for(zone), zone.columns, len(zone) // zone.columns, _SINE, time)
        self._draw(zone, _NEON)
        return False
