"""A DMX512 sender (ANSI E1.11), as the waveform that its receiver puts on a GPIO."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..clock import Clock

    Waveform = list[tuple[int, float]]  # levels, each with its microseconds


def waveform(
    slots: "Iterable[int]",
    start_code: int = 0,
    break_us: float = 92,
    mark_us: float = 12,
    gap_us: float = 0,
    bit_us: float = 4,
) -> "Waveform":
    """A break, the mark after it, then the start code and slots as 8N2, lowest bit first."""
    levels = [(0, break_us), (1, mark_us)]
    for byte in [start_code] + list(slots):
        levels.append((0, bit_us))
        levels += [(byte >> bit & 1, bit_us) for bit in range(8)]
        levels.append((1, 2 * bit_us + gap_us))
    return levels


class Desk:
    """`sim.dmx(pin)`. What it is given goes out after all that it was given before."""

    def __init__(self, clock: "Clock") -> None:
        self._clock = clock
        self._edges: list[tuple[float, int]] = []  # when, and the new level
        self._passed = 0
        self._level = 1
        self.free_us: float = 0  # when the last level ends

    def send(self, slots: "Iterable[int]", start_code: int = 0, **timing: float) -> None:
        """Send a frame. `timing` is as for waveform()."""
        self.drive(waveform(slots, start_code, **timing))

    def drive(self, levels: "Waveform") -> None:
        """Send any waveform. The line stays at its last level."""
        self._edges, self._passed = self._edges[self._passed :], 0
        self.free_us = max(self.free_us, self._clock.now_us + 1)
        for level, us in levels:
            self._edges.append((self.free_us, level))
            self.free_us += us

    def level(self, at_us: int) -> int:
        """The line at a time, which must not be before that of the last call."""
        edges = self._edges
        while self._passed < len(edges) and edges[self._passed][0] <= at_us:
            self._level = edges[self._passed][1]
            self._passed += 1
        return self._level

    def next_edge_us(self) -> float | None:
        """When the line may next change, after the time last asked about."""
        return self._edges[self._passed][0] if self._passed < len(self._edges) else None
