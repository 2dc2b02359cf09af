"""Zone: a named row of a panel's channels."""

from array import array

from micropython import const

from ..checks import whole
from .kernels_zone import blend, wave

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from .canvas import Canvas

_shape = array("i", [0] * 6)  # see the wave kernel


class Zone:
    """Made by Panel.add_zone(). Its items are levels. Nothing here allocates."""

    def __init__(
        self, canvas: "Canvas", name: str, channels: "Iterable[int]", letters: str = ""
    ) -> None:
        self.name = name
        self.canvas = canvas
        self.letters = letters  # the LEDs of a pixel, in the order of `channels`
        self.width = len(letters) or 1  # channels for each item
        self.channels = array("H", channels)
        self._count = len(self.channels) // self.width
        self._buffers = (self.channels, canvas.levels, canvas.fine)

    def __len__(self) -> int:
        return self._count

    def __repr__(self) -> str:
        return f"<Zone {self.name}: {self._count} channels>"

    def __getitem__(self, i: int) -> "Any":
        return self.canvas.levels[self.channels[i]]

    def __setitem__(self, i: int, level: "Any") -> None:
        if not 0 <= level <= 255:
            whole("level", level, 0, 255)
        channels, levels, fine = self._buffers
        i = channels[i]
        levels[i] = level
        fine[i] = level << 8

    def fill(self, level: "Any") -> None:
        """Give every item this level."""
        self.flood(whole("level", level, 0, 255) << 8, None)

    def need_pixels(self, white: int) -> None:
        raise ValueError(f"zone {self.name} has no colours: give it an order, such as RGB")

    def set_shape(
        self, position: int, step: int, risen: int, falling: int, fallen: int, noise: int = 0
    ) -> None:
        _shape[0], _shape[1], _shape[2] = position & 0x7FFF, step, risen
        _shape[3], _shape[4], _shape[5] = falling, fallen, noise

    def draw_part(self, part: int, low: int, high: int) -> None:
        """Draw the shape on one colour, between two fine levels."""
        self.canvas.check()
        wave(self._buffers, part, self.width, len(self.channels), _shape, low, high)

    def draw(self, low: int, high: int, color: "Sequence[int] | None") -> None:
        for part in range(self.width):
            share = color[part] if color else 255
            self.draw_part(part, low * share // 255, high * share // 255)

    def flood(self, fine: int, color: "Sequence[int] | None") -> None:
        self.set_shape(0, 0, 0, 0, 0)
        self.draw(fine, fine, color)

    def blend(self, saved: "array[int]", mix: int) -> None:
        """See the blend kernel. `saved` must be a copy of `channels`, for its size."""
        self.canvas.check()
        blend(self._buffers, saved, len(saved), mix)
