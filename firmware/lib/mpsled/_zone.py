"""Zone: a named row of a panel's channels."""

from array import array

from micropython import const

from ._check import whole
from ._loader import load

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from ._panel import Panel

_kernels = load("_viper_zone")

_shape = array("i", [0] * 6)  # see the wave kernel


class Zone:
    """Made by Panel.add_zone(). Its items are levels. Nothing here allocates."""

    def __init__(self, panel: "Panel", name: str, channels: "Iterable[int]", width: int) -> None:
        self.name = name
        self._panel = panel
        self._width = width  # channels for each item
        self._map = array("H", channels)
        self._count = len(self._map) // width
        self._buffers = (self._map, panel._levels, panel._fine)

    def __len__(self) -> int:
        return self._count

    def __repr__(self) -> str:
        return f"<Zone {self.name}: {self._count} channels>"

    def __getitem__(self, i: int) -> "Any":
        return self._panel._levels[self._map[i]]

    def __setitem__(self, i: int, level: "Any") -> None:
        if not 0 <= level <= 255:
            whole("level", level, 0, 255)
        channels, levels, fine = self._buffers
        i = channels[i]
        levels[i] = level
        fine[i] = level << 8

    def fill(self, level: "Any") -> None:
        """Give every item this level."""
        self._flood(whole("level", level, 0, 255) << 8, None)

    def _need_pixels(self, white: int) -> None:
        raise ValueError(f"zone {self.name} has no colours: give it an order, such as RGB")

    def _set_shape(
        self, position: int, step: int, risen: int, falling: int, fallen: int, noise: int = 0
    ) -> None:
        _shape[0], _shape[1], _shape[2] = position & 0x7FFF, step, risen
        _shape[3], _shape[4], _shape[5] = falling, fallen, noise

    def _draw_part(self, part: int, low: int, high: int) -> None:
        """Draw the shape on one colour, between two fine levels."""
        self._panel._check_size()
        _kernels.wave(self._buffers, part, self._width, len(self._map), _shape, low, high)

    def _draw(self, low: int, high: int, color: "Any") -> None:
        for part in range(self._width):
            share = color[part] if color else 255
            self._draw_part(part, low * share // 255, high * share // 255)

    def _flood(self, fine: int, color: "Any") -> None:
        self._set_shape(0, 0, 0, 0, 0)
        self._draw(fine, fine, color)

    def _blend(self, saved: "array[int]", mix: int) -> None:
        """See the blend kernel. `saved` must be a copy of _map, for its size."""
        self._panel._check_size()
        _kernels.blend(self._buffers, saved, len(saved), mix)
