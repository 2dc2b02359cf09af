"""A rotary encoder on two pins."""

from time import sleep_us, ticks_diff, ticks_us

from micropython import const

from ..checks import pick, refuse, whole
from .virtual import Virtual

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import Pin

# Pins with more edges than this, and no rest among them, have their interrupts off for a while.
_MOST_EDGES = const(200)
_LEAST_US = const(500)  # that counts as a rest
_DEAF_US = const(64_000)


class Encoder(Virtual):
    """`value` is 0 to 255, and can be set. It rises by `step` a detent when pin `a` leads.

    A detent has 4, 2 or 1 `edges`. `pull` is "up", "down" or "none".
    """

    # The pins go round four phases. A bounce is one phase forth and one back, and so needs no
    # debouncing: a detent counts once the phases since the last one add up to it.

    steps = 256
    eager = True  # waking the controller would leave garbage at each detent

    def __init__(
        self, a: "Pin", b: "Pin", step: int = 8, start: int = 0, edges: int = 4, pull: str = "up"
    ) -> None:
        super().__init__(start)
        self._step = whole("step", step, 1, 255)
        self._detent = 4 >> pick("edges", edges, (4, 2, 1))
        way = pick("pull", pull, ("up", "down", "none"))
        if not (hasattr(a, "irq") and hasattr(b, "irq")) or a is b:
            raise refuse("a and b", (a, b), "two different Pins")
        for pin in (a, b):
            pin.init(pin.IN, (pin.PULL_UP, pin.PULL_DOWN, None)[way])  # type: ignore[arg-type]
        sleep_us(100)  # for the pulls to charge the wires
        self._a, self._b = a, b
        self._phase = b.value() << 1 | a.value() ^ b.value()
        self._moved = 0  # phases since the last detent
        if self._phase & 1 and edges > 1:  # between two detents: one is where both pins are open
            self._moved = self._phase - 2 if pull != "down" else 2 - self._phase
        self._edges, self._since = 0, ticks_us()
        self._handler: "Callable[[Pin], None] | None" = self._edge
        self._hard = True  # so that no edge waits for a frame
        try:
            self._listen(self._handler)
        except TypeError:  # an esp32 has only soft interrupts
            self._hard = False
            self._listen(self._handler)

    def close(self) -> None:
        """Switch the pins' interrupts off."""
        self._handler = None
        self._listen(None)

    def _listen(self, handler: "Callable[[Pin], None] | None") -> None:
        if self._hard:
            self._a.irq(handler=handler, hard=True)
            self._b.irq(handler=handler, hard=True)
        else:
            self._a.irq(handler=handler)
            self._b.irq(handler=handler)

    def _catch_up(self) -> None:
        if self._edges > _MOST_EDGES and not 0 <= ticks_diff(ticks_us(), self._since) < _DEAF_US:
            self._edges = 0
            self._listen(self._handler)

    def _edge(self, pin: "Pin") -> None:
        b = self._b.value()
        move = (b << 1 | self._a.value() ^ b) - self._phase & 3
        if move:
            # If both pins have moved, this is the interrupt of the one that moved first.
            backwards = move == 3 or move == 2 and (pin is self._a) == self._phase & 1
            self._phase = self._phase + move & 3
            self._moved += move - 4 if backwards else move
            while self._moved >= self._detent:
                self._moved -= self._detent
                self._value = min(255, self._value + self._step)
            while self._moved <= -self._detent:
                self._moved += self._detent
                self._value = max(0, self._value - self._step)
        now = ticks_us()
        if self._edges <= _MOST_EDGES:
            self._edges = self._edges + 1 if 0 <= ticks_diff(now, self._since) < _LEAST_US else 0
            self._since = now
            if self._edges > _MOST_EDGES:
                self._listen(None)
