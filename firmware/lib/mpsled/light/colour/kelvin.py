"""Kelvin: a white given by its colour temperature."""

from array import array

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .pixels import Pixels

_FULL = const(65520)
_PARTS = const(_FULL >> 2)  # coarse enough for a product with a light to be a small int
_MIRED = const(16_000_000)  # over kelvin: 16ths of a mired, in which steps look even
_FIRST = const(16 * 50)  # the first row of _BLACK_BODY
_STEP = const(16 * 25)


class Kelvin:
    def __init__(self, kelvin: int) -> None:
        self.kelvin = kelvin
        self._mired = _MIRED // kelvin
        self._rgb = _black_body(self._mired)
        self._zone: "Pixels | None" = None  # the last, whose levels are kept
        self._levels = bytearray(5)

    def levels(self, zone: "Pixels") -> bytearray:
        """They begin with one for each of the zone's LEDs. Allocates nothing."""
        if zone is not self._zone:
            self._zone = zone
            if zone.kelvin and "C" in zone.letters:
                self._mix_whites(zone, zone.kelvin)
            else:
                self._mix_rgb(zone)
        return self._levels

    def _mix_whites(self, zone: "Pixels", ends: "tuple[int, ...]") -> None:
        """The two share the light of one."""
        for led in range(3):
            self._levels[led] = 0
        cold = _share(self._mired, _MIRED // ends[0], _MIRED // ends[1])
        self._levels[zone.width - 2] = zone.level_for(_FULL - cold)
        self._levels[zone.width - 1] = zone.level_for(cold)

    def _mix_rgb(self, zone: "Pixels") -> None:
        """A white LED gives as much of the light as it can, and the others add what is missing."""
        white = _FULL if zone.width == 4 else 0
        for led in range(3):
            if self._rgb[led] < _from_white(zone, led, white):
                white = self._rgb[led] * _PARTS // _from_white(zone, led, _PARTS)
        for led in range(3):
            missing = self._rgb[led] - _from_white(zone, led, white)
            self._levels[led] = zone.level_for(missing) if missing > 3 else 0  # less is rounding
        self._levels[3] = zone.level_for(white)


def give_white(zone: "Pixels", kelvin: int) -> None:
    """Tell an RGBW zone the temperature of its W."""
    zone.kelvin, zone.glow = (kelvin,), _black_body(_MIRED // kelvin)


def _from_white(zone: "Pixels", led: int, light: int) -> int:
    """How much red, green or blue there is in this light of W. Without a kelvin, W is neutral."""
    return light * (zone.glow[led] >> 2) // _PARTS if zone.kelvin else light


def _share(mired: int, warm: int, cold: int) -> int:
    """The cold LED's light. Beyond either end, that end's LED is lit alone."""
    if mired >= warm:
        return 0
    return _FULL if mired <= cold else _FULL * (warm - mired) // (warm - cold)


def _black_body(mired: int) -> "array[int]":
    """The light of red, green and blue, of which the strongest is full."""
    row, past = divmod(mired - _FIRST, _STEP)
    rows = array("H", _BLACK_BODY[6 * row : 6 * row + 12])
    parts = [rows[led] + (rows[led - 3] - rows[led]) * past / _STEP for led in range(3)]
    return array("H", [round(part / max(parts) * _FULL) for part in parts])


# R, G and B at 50, 75 ... 1000 mired, as words. `make generate` writes what follows.
_BLACK_BODY = (
    b"\x58\x67\x2d\x88\xf0\xff\xc6\x7d\x7e\x9b\xf0\xff\x01\x9c\x56\xb2"
    b"\xf0\xff\x0b\xc4\x67\xcd\xf0\xff\x91\xf8\x89\xed\xf0\xff\xf0\xff"
    b"\x88\xde\x86\xce\xf0\xff\x48\xca\x0e\xa1\xf0\xff\xdb\xb7\x0e\x7d"
    b"\xf0\xff\x2a\xa7\xab\x60\xf0\xff\x11\x98\x58\x4a\xf0\xff\x69\x8a"
    b"\xcf\x38\xf0\xff\x0c\x7e\x0c\x2b\xf0\xff\xd6\x72\x3e\x20\xf0\xff"
    b"\xa8\x68\xc3\x17\xf0\xff\x65\x5f\x1b\x11\xf0\xff\xf5\x56\xe3\x0b"
    b"\xf0\xff\x40\x4f\xcb\x07\xf0\xff\x34\x48\x97\x04\xf0\xff\xbf\x41"
    b"\x16\x02\xf0\xff\xd1\x3b\x22\x00\xf0\xff\x5e\x36\x00\x00\xf0\xff"
    b"\x59\x31\x00\x00\xf0\xff\xb7\x2c\x00\x00\xf0\xff\x6f\x28\x00\x00"
    b"\xf0\xff\x79\x24\x00\x00\xf0\xff\xcc\x20\x00\x00\xf0\xff\x62\x1d"
    b"\x00\x00\xf0\xff\x36\x1a\x00\x00\xf0\xff\x40\x17\x00\x00\xf0\xff"
    b"\x7e\x14\x00\x00\xf0\xff\xea\x11\x00\x00\xf0\xff\x80\x0f\x00\x00"
    b"\xf0\xff\x3d\x0d\x00\x00\xf0\xff\x1e\x0b\x00\x00\xf0\xff\x1f\x09"
    b"\x00\x00\xf0\xff\x3f\x07\x00\x00\xf0\xff\x7b\x05\x00\x00\xf0\xff"
    b"\xd0\x03\x00\x00\xf0\xff\x3d\x02\x00\x00"
)
