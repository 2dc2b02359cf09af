"""Kelvin: a white given by its colour temperature."""

from array import array

from micropython import const

from .kelvin_table import BLACK_BODY

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .pixels import Pixels

_FULL = const(65520)
_MIRED = const(16_000_000)  # over kelvin: 16ths of a mired, in which steps look even
_FIRST = const(16 * 50)  # the first row of BLACK_BODY
_STEP = const(16 * 25)


class Kelvin:
    def __init__(self, kelvin: int) -> None:
        self._mired = _MIRED // kelvin
        self._rgb = _black_body(self._mired)
        self._zone: "Pixels | None" = None  # the last, whose levels are kept
        self._levels = bytearray(5)

    def levels(self, zone: "Pixels") -> bytearray:
        """They begin with one for each of the zone's LEDs. Allocates nothing."""
        if zone is not self._zone:
            self._zone = zone
            if zone.kelvin:
                self._mix_whites(zone, zone.kelvin)
            else:
                self._mix_rgb(zone)
        return self._levels

    def _mix_whites(self, zone: "Pixels", ends: "tuple[int, int]") -> None:
        """The two share the light of one."""
        for led in range(3):
            self._levels[led] = 0
        cold = _share(self._mired, _MIRED // ends[0], _MIRED // ends[1])
        self._levels[zone.width - 2] = zone.level_for(_FULL - cold)
        self._levels[zone.width - 1] = zone.level_for(cold)

    def _mix_rgb(self, zone: "Pixels") -> None:
        """A white LED, whose own temperature is unknown, takes the grey part."""
        grey = min(self._rgb) if zone.width == 4 else 0
        for led in range(3):
            self._levels[led] = zone.level_for(self._rgb[led] - grey)
        self._levels[3] = zone.level_for(grey)


def _share(mired: int, warm: int, cold: int) -> int:
    """The cold LED's light. Beyond either end, that end's LED is lit alone."""
    if mired >= warm:
        return 0
    return _FULL if mired <= cold else _FULL * (warm - mired) // (warm - cold)


def _black_body(mired: int) -> "array[int]":
    """The light of red, green and blue, of which the strongest is full."""
    row, past = divmod(mired - _FIRST, _STEP)
    rows = array("H", BLACK_BODY[6 * row : 6 * row + 12])
    parts = [rows[led] + (rows[led - 3] - rows[led]) * past / _STEP for led in range(3)]
    return array("H", [round(part / max(parts) * _FULL) for part in parts])
