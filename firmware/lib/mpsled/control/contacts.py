"""A contact on a pin, debounced."""

from time import sleep_us, ticks_diff, ticks_us

from micropython import const

from ..checks import pick, refuse, whole

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from asyncio import ThreadSafeFlag
    from collections.abc import Callable

    from machine import Pin

# A pin with more edges than this, and no rest among them, has its interrupt switched off for a
# while. That while doubles for as long as the chatter lasts. Only a read ends it, so a contact that
# wakes no reader is allowed more.
_MOST_EDGES = const(16)
_MOST_EDGES_UNWATCHED = const(400)
_LEAST_US = const(500)  # that counts as a rest
_LEAST_DEAF_US = const(1000)
_MOST_DEAF_US = const(64_000)


class Switch:
    """`value` is 1 while the pin has been at its `active` level for `debounce_ms`, and else 0.

    `pull` is "up", "down" or "none"; by default it pulls away from the active level.
    """

    eager = False  # it needs no reading by the clock

    def __init__(
        self, pin: "Pin", active: str = "low", debounce_ms: int = 5, pull: "str | None" = None
    ) -> None:
        if not hasattr(pin, "irq"):
            raise refuse("pin", pin, "a Pin")
        self._active = pick("active", active, ("low", "high"))
        self._debounce_us = max(_LEAST_US, 1000 * whole("debounce_ms", debounce_ms, 0, 1000))
        way = self._active if pull is None else pick("pull", pull, ("up", "down", "none"))
        pin.init(pin.IN, (pin.PULL_UP, pin.PULL_DOWN, None)[way])  # type: ignore[arg-type]
        sleep_us(100)  # for the pull to charge the wire
        self.wake: "ThreadSafeFlag | None" = None  # is set at every edge
        self._pin = pin
        self._closed = self._level = pin.value() == self._active  # debounced, and as last seen
        self.closings = self._edges = self._deaf_us = 0
        self._since = ticks_us()
        self._moving = self._deaf = self._busy = self._missed = False
        self._handler: "Callable[[Pin], None] | None" = self._edge
        self._hard = True  # so that a frame on its way does not delay the debouncing
        try:
            self._listen()
        except TypeError:  # an esp32 has only soft interrupts
            self._hard = False
            self._listen()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.value}>"

    @property
    def value(self) -> int:
        self.settling_us()
        return int(self._closed)

    def close(self) -> None:
        """Switch the pin's interrupt off."""
        self._handler = None
        self._listen()

    def settling_us(self) -> int:
        """Bring the value up to date. Return how long it is until it may change, or 0."""
        self._busy = True  # an edge must not cut in here
        self._look(False)
        self._busy = False
        if self._missed:
            self._missed = False
            self._moving, self._since = True, ticks_us()
        if not self._moving:
            return 0
        wait_us = self._deaf_us if self._deaf else self._debounce_us
        return max(1, wait_us - ticks_diff(ticks_us(), self._since))

    def _listen(self) -> None:
        if self._hard:
            self._pin.irq(handler=self._handler, hard=True)
        else:
            self._pin.irq(handler=self._handler)

    def _edge(self, pin: "Pin") -> None:
        if not self._hard and self._level == self._active and pin.value():
            return  # still high: an esp32's ADC fires such interrupts on pins 36 and 39
        try:
            if self._busy:
                self._missed = True
            else:
                self._look(True)
        except RuntimeError:  # the stack is full, and to raise would end the interrupts for good
            self._missed = True
        self._edges += 1
        if self._edges > (_MOST_EDGES if self.wake else _MOST_EDGES_UNWATCHED) and not self._deaf:
            self._deaf = True
            self._pin.irq(handler=None)
            self._deaf_us = min(_MOST_DEAF_US, 2 * self._deaf_us or _LEAST_DEAF_US)
        if self.wake:
            self.wake.set()

    def _look(self, edge: bool) -> None:
        level = self._pin.value() == self._active
        if self._moving or self._deaf:
            age_us = ticks_diff(ticks_us(), self._since)
            if self._deaf:
                if edge or 0 <= age_us < self._deaf_us:
                    return
                self._edges, self._deaf = 0, False
                self._listen()
                edge = True  # who knows what the pin has done meanwhile
            elif (edge or level == self._level) and not 0 <= age_us < self._debounce_us:
                if self._level and not self._closed:  # the level last seen has lasted
                    self.closings = self.closings + 1 & 0xFFFFFF
                self._closed, self._moving = self._level, False
                self._edges = self._deaf_us = 0
        if edge or level != self._level:
            self._level, self._moving, self._since = level, True, ticks_us()
