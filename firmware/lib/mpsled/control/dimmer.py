"""Turns an input's 0 to 255 into a panel's dimmer, evenly to the eye and without jumps."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..light.panel import Panel


def _even(position: int) -> int:
    """The share of 32768 that looks like `position` / 65280 of full: CIE 1931 lightness."""
    if position < 5222:
        return (position + 17) // 18
    root = (position + 10445) * 4096 // 75725  # (L + 16) / 116
    return (root * root >> 8) * root >> 13


class Dimmer:
    def __init__(self, panel: "Panel", name: str) -> None:
        self.name = name  # of its input
        self._panel = panel
        self._position = -1  # in 1/256 of a step

    def glide(self, value: int) -> None:
        """Go a quarter of the way, or at first all of it."""
        gap = (max(0, min(255, value)) << 8) - self._position
        if gap:
            self._position += gap if self._position < 0 or abs(gap) < 32 else gap // 4
            self._panel.dimmer = _even(self._position)
