"""Zone: a named row of a panel's channels."""

from array import array

from micropython import const

from .canvas import check_level
from .kernels_panel import put
from .kernels_zone import blend, flood, load, wave

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from .canvas import Canvas
    from .colour import Parsed

_BYTES = (bytearray, memoryview, bytes)
_shape = array("i", [0] * 6)  # see the wave kernel


class Zone:
    """Made by Panel.add_zone(). Its items are levels. Only slices allocate.

    `channels` are its indexes in the panel, `width` to an item, and `letters` names a pixel's.
    A grid has `columns` items in each row, and any other zone is one row.
    """

    kelvin: "tuple[int, ...] | None" = None
    white: "tuple[int, ...] | None" = None
    reserve = False

    def __init__(
        self, canvas: "Canvas", name: str, channels: "Iterable[int]", curve: int, letters: str = ""
    ) -> None:
        self.name = name
        self.canvas = canvas
        self.curve = curve  # its number in the canvas
        self.letters = letters
        self.width = len(letters) or 1
        self.channels = array("H", channels)
        self.size = len(self.channels)
        self.columns = self.size // self.width
        self.buffers = (self.channels, canvas.levels, canvas.cells, curve << 16)
        bits = bytearray(canvas.count + 7 >> 3)
        for channel in self.channels:
            bits[channel >> 3] |= 1 << (channel & 7)
        self.mask = int.from_bytes(bits, "little")  # makes overlaps quick to find

    def __len__(self) -> int:
        return self.size // self.width

    def __repr__(self) -> str:
        return f"<Zone {self.name}: {self.size} channels>"

    def __getitem__(self, i: "Any") -> "Any":
        try:
            return self.canvas.levels[self.channels[i]]
        except Exception:  # a slice or a mistake, which the slow way tells apart
            return self._read(i)

    __setitem__ = put

    def fill(self, level: "Any") -> None:
        """Give every item this level."""
        self.flood(check_level(level) << 8, None)

    def load(self, data: "Any", bits: int = 8) -> None:
        """Set all its channels from the first slots of a buffer: of 8 bits, or 16 big-endian."""
        if type(data) not in _BYTES or bits not in (8, 16) or len(data) * 8 < self.size * bits:
            from .slices import loadable

            data = loadable(self, data, bits)
        self.canvas.check()
        load(self.size, self.order(), self.buffers, data, bits >> 4)

    # The rest is for effects and the player. A fine level is in 1/256 of a level.

    def order(self) -> "array[int]":
        """The channels as load() fills them. The whole panel takes its pixels as R, G, B too."""
        if self.curve or self.size < self.canvas.count:
            return self.channels
        return self.canvas.order or self.channels

    def within(self, other: "Zone") -> bool:
        return self.mask | other.mask == other.mask

    def assign(self, where: object, value: object) -> None:
        """What __setitem__ does with all but a plain level."""
        from .slices import assign, is_one

        assign(self, where, value, is_one(value), check_level)

    def _read(self, where: object) -> "list[Any]":
        from .slices import read

        return read(self, where)

    def accept(self, color: "Parsed") -> None:
        """Refuse a colour that the zone cannot show."""
        raise ValueError(f"zone {self.name} has no colours: give it an order, such as RGB")

    def flood(self, fine: int, color: "Parsed | None") -> None:
        """Give every item a fine level, of a colour or of all its LEDs."""
        if color:
            self.accept(color)
        self.canvas.check()
        flood(self.size, self.buffers, fine)

    def set_shape(self, position: int, step: int, noise: int = 0) -> None:
        """Place the trapezoid that draw() draws: see the wave kernel."""
        _shape[0], _shape[1], _shape[5] = position & 0x7FFF, step, noise

    def set_edges(self, risen: int, falling: int, fallen: int) -> None:
        _shape[2], _shape[3], _shape[4] = risen, falling, fallen

    def draw(self, low: int, high: int, color: "Parsed | None") -> None:
        """Draw the shape between two fine levels."""
        if color:
            self.accept(color)
        self.draw_led(0, low, high)

    def draw_led(self, led: int, low: int, high: int) -> None:
        """The same, on one LED of each item."""
        self.canvas.check()
        wave(led, self, _shape, low, high)

    def room(self) -> "array[int]":
        """A buffer for save()."""
        return array("i", bytes(4 * self.size))

    def save(self, saved: "array[int]", note: int = 0) -> None:
        """Copy what is drawn, to as much as `saved` has room for, or only where it has a note."""
        self.canvas.check()
        blend(len(saved), self.buffers, saved, -1 - note)

    def blend(self, saved: "array[int]", mix: int) -> None:
        """Go `mix` / 65536 of the way from what was saved to what is drawn."""
        canvas = self.canvas
        canvas.check()
        if canvas.convert:
            canvas.convert(self, saved)
        blend(len(saved), self.buffers, saved, mix)
