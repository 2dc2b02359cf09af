"""machine.Pin"""

from ..runtime import current_sim, relock_heap, unlock_heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def pin_number(pin: "Any") -> "Any":
    """Return the id of a pin given as a Pin or as a number."""
    return (pin if isinstance(pin, Pin) else Pin(pin)).id


class Pin:
    """A GPIO. There is one object for each id."""

    IN = 0
    OUT = 1
    OPEN_DRAIN = 2
    PULL_UP = 1
    PULL_DOWN = 2
    IRQ_FALLING = 4  # each Sim sets these two for its port
    IRQ_RISING = 8

    _mode = IN
    _output = 0
    _handler: "Callable[[Pin], object] | None" = None

    def __new__(cls, id: int | str, *args: "Any", **kwargs: "Any") -> "Any":
        sim = current_sim()
        if id not in range(sim.gpios) and not (sim.rp2 and id == "LED"):
            raise ValueError("invalid pin")
        return sim.peripheral(cls, id)

    def __init__(self, id: int | str, *args: "Any", **kwargs: "Any") -> None:
        self.id = id
        self._sim = current_sim()
        self._line = self._sim.line(id)
        if args or kwargs:
            self.init(*args, **kwargs)

    def __repr__(self) -> str:
        return f"Pin({self.id})"

    def init(self, mode: int | None = None, pull: int | None = -1, *, value: object = None) -> None:
        if mode is not None and mode != -1:
            self._mode = mode
        if pull != -1:
            self._line.pull_up = pull == Pin.PULL_UP
            self._line.pull_down = pull == Pin.PULL_DOWN
        self.value(self._output if value is None else value)

    def value(self, _level: object = None) -> int | None:
        depth = unlock_heap()
        try:
            if _level is None:
                self._sim.clock.advance_to(self._sim.clock.now_us + 1)
                return self._line.level()
            self._output = 1 if _level else 0
            drives = self._mode == Pin.OUT or (self._mode == Pin.OPEN_DRAIN and not _level)
            self._line.drive = self._output if drives else None
            self._line.refresh()
            return None
        finally:
            relock_heap(depth)

    def __call__(self, _level: object = None) -> int | None:
        return self.value(_level)

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def irq(
        self,
        handler: "Callable[[Pin], object] | None" = None,
        trigger: int | None = None,
        **options: object,
    ) -> None:
        for name in options:
            if name != ("hard" if self._sim.rp2 else "wake"):
                raise TypeError("extra keyword arguments given")
        depth = unlock_heap()
        try:
            self._listen(handler, trigger)
        finally:
            relock_heap(depth)

    def glitch(self) -> None:
        """Not MicroPython's. Pull a high pin low so briefly that only its interrupt shows it."""
        if self._handler and self._line.level():
            self._sim.clock.interrupt(self._handler, self)

    def _listen(self, handler: "Callable[[Pin], object] | None", trigger: int | None) -> None:
        self._handler = handler
        if handler is None:
            self._line.listen(None)
            return
        edges = Pin.IRQ_FALLING | Pin.IRQ_RISING if trigger is None else trigger

        def on_edge(level: int) -> None:
            if edges & (Pin.IRQ_RISING if level else Pin.IRQ_FALLING):
                self._sim.clock.interrupt(handler, self)

        self._line.listen(on_edge)
