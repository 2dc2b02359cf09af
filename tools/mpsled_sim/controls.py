"""What a hand does to a board: contacts to press, and knobs to turn."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .clock import Clock
    from .line import Line

_BOUNCE_US = 150  # for each of a bounce's two edges


class Contact:
    """Ties a GPIO to its `active` level while it is closed. Nothing here lets time pass."""

    def __init__(self, clock: "Clock", line: "Line", active: str) -> None:
        if active not in ("low", "high"):
            raise ValueError('active must be "low" or "high"')
        self.closed = False
        self._clock = clock
        self._line = line
        self._active = int(active == "high")
        self._move = 0  # counts them, so that a new move ends the bounces of the last
        line.idle = 1 - self._active
        line.refresh()

    def press(self, bounces: int = 0) -> None:
        """Close it now. It then opens and closes again `bounces` times, every 0.3 ms."""
        self._flip(True, 2 * bounces, _BOUNCE_US)

    def release(self, bounces: int = 0) -> None:
        """Open it now, likewise."""
        self._flip(False, 2 * bounces, _BOUNCE_US)

    def tap(self, ms: float = 50) -> None:
        """Close it now, and open it `ms` later."""
        self._flip(True, 1, round(ms * 1000))

    def chatter(self, ms: float, hz: int = 5000) -> None:
        """Open and close it at that rate for `ms`, as a floating pin does, and end as it was."""
        self._flip(not self.closed, 2 * max(1, round(ms * hz / 1000)) - 1, 500_000 // hz)

    def _flip(self, closed: bool, more: int, every_us: int) -> None:
        self._move += 1
        move = self._move

        def again() -> None:
            if move == self._move:
                self._flip(not closed, more - 1, every_us)

        if more:
            self._clock.call_at(self._clock.now_us + every_us, again)
        self.closed = closed
        self._line.tied = self._active if closed else None
        self._line.refresh()


class Potentiometer:
    """The voltage on an ADC pin. `noise` is the most that a reading is off, as a share of full."""

    def __init__(self) -> None:
        self.fraction = 0.0
        self.noise = 0.0
        self._seed = 1

    def turn(self, fraction: float) -> None:
        """Put the wiper at that share of the supply."""
        if not 0 <= fraction <= 1:
            raise ValueError("fraction must be from 0 to 1")
        self.fraction = fraction

    def read_12_bits(self) -> int:
        self._seed = self._seed * 16807 % 2147483647
        error = self.noise * (self._seed / 1073741824 - 1)
        return max(0, min(4095, round((self.fraction + error) * 4095)))
