"""What a hand does to a board: contacts to press, and knobs and encoders to turn."""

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
        self.settles_closed = False  # once its bounces are over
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

    def pulse(self, ms: float, hz: float, duty: float) -> None:
        """Close it for the share `duty` of each period, as PWM or a hum does. It ends open."""
        if not 0 < duty < 1:
            raise ValueError("duty must be between 0 and 1")
        closed_us, periods = round(1e6 * duty / hz), max(1, round(ms * hz / 1000))
        self._flip(True, 2 * periods - 1, closed_us, round(1e6 / hz) - closed_us)

    def _flip(self, closed: bool, more: int, us: int, then_us: int = 0) -> None:
        self._move += 1
        move = self._move

        def again() -> None:
            if move == self._move:
                self._flip(not closed, more - 1, then_us or us, us)

        if more:
            self._clock.call_at(self._clock.now_us + us, again)
        self.closed, self.settles_closed = closed, closed != more % 2
        self._line.tied = self._active if closed else None
        self._line.refresh()


class Wheel:
    """A rotary encoder: two contacts that close in turn. Nothing here lets time pass."""

    def __init__(self, clock: "Clock", a: Contact, b: Contact) -> None:
        self._clock = clock
        self._contacts = a, b
        self._free_us = 0  # when the turns so far will be over

    def turn(self, edges: int, hz: float = 100, bounces: int = 0) -> None:
        """Make that many edges, `hz` a second, after any that are still to come.

        The first contact leads if `edges` is positive. Most encoders have four to a detent.
        """
        for _ in range(abs(edges)):
            at_us = max(self._free_us, self._clock.now_us)
            self._clock.call_at(at_us, lambda: self._edge(edges > 0, bounces))
            self._free_us = at_us + round(1e6 / hz)

    def _edge(self, forwards: bool, bounces: int) -> None:
        a, b = self._contacts
        contact = a if (a.settles_closed == b.settles_closed) == forwards else b
        (contact.release if contact.settles_closed else contact.press)(bounces)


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
