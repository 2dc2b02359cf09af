"""Kelvin: a white given by its colour temperature."""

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

    def mix(self, zone: "Pixels", parts: bytearray) -> None:
        """Put the levels that give this white in a zone into `parts`. Allocates nothing."""
        if zone.kelvin:
            for led in range(zone.width - 2):
                parts[led] = 0
            cold = self._cold_light(_MIRED // zone.kelvin[0], _MIRED // zone.kelvin[1])
            parts[-2] = zone.level_for(_FULL - cold)
            parts[-1] = zone.level_for(cold)
        else:
            self._mix_rgb(zone, parts)

    def _mix_rgb(self, zone: "Pixels", parts: bytearray) -> None:
        """A white LED of unknown temperature takes the grey part."""
        grey = min(self._light(0), self._light(1), self._light(2)) if zone.width == 4 else 0
        parts[-1] = zone.level_for(grey)
        for led in range(3):
            parts[led] = zone.level_for(self._light(led) - grey)

    def _cold_light(self, warm: int, cold: int) -> int:
        """The cold LED's share of one LED's full light. Beyond either end, that end's LED alone."""
        if self._mired >= warm:
            return 0
        return _FULL if self._mired <= cold else _FULL * (warm - self._mired) // (warm - cold)

    def _light(self, led: int) -> int:
        """Of red, green or blue, where the strongest is full."""
        short = _FULL - max(self._looked_up(0), self._looked_up(2))  # between two rows
        light = self._looked_up(led)
        return min(_FULL, light + light * short // (_FULL - short))

    def _looked_up(self, led: int) -> int:
        past = (self._mired - _FIRST) % _STEP
        at = (self._mired - _FIRST) // _STEP * 3 + led
        light = _entry(at)
        return light + (_entry(at + 3) - light) * past // _STEP if past else light


def _entry(at: int) -> int:
    return BLACK_BODY[2 * at] | BLACK_BODY[2 * at + 1] << 8
