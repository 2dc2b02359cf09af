"""What text, fire and plasma share: they work out a shade for each item of a grid."""

from micropython import const

from .kernels_grid import shade
from .solid import Solid

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..zone import Zone

_GREYS = b"\x00\x40\x80\xc0\xff\x00"

_shades = bytearray()  # for all of them, as each is drawn before the next begins


def shades_for(zone: "Zone") -> bytearray:
    """Room for a shade of each item."""
    global _shades
    if len(_shades) < zone.size // zone.width:
        _shades = bytearray(len(zone))
    return _shades


def check_grid(effect: Solid, zone: "Zone", least_rows: int) -> int:
    """Return the number of rows, and make room for the shades."""
    rows = len(zone) // zone.columns
    if rows < least_rows:
        lack = "give it a width" if rows == 1 else f"it has {rows}"
        needs = f"{type(effect).__name__} needs a grid of {least_rows} rows or more"
        raise ValueError(f"{needs}, which zone {zone.name} is not: {lack}")
    shades_for(zone)
    return rows


class Shaded(Solid):
    """On RGB pixels a palette colours the shades, unless the effect has a colour."""

    def _draw(self, zone: "Zone", palette: "bytes | None") -> None:
        zone.canvas.check()
        if palette and zone.width > 2 and not self._parsed:
            shade(zone, _shades, self._level, palette, zone.width)
        else:
            shade(zone, _shades, self._level, _GREYS, 1)
            if zone.letters:
                zone.dye(self._parsed)  # type: ignore[attr-defined]
