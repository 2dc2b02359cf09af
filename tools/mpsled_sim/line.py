"""GPIO nets, and the link that carries a chip's timed changes onto them."""

from .clock import NEVER, Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .models.base import Model


class Line:
    """One GPIO, with the EN inputs and open-drain fault outputs tied to it."""

    def __init__(self, clock: Clock) -> None:
        self.drive: int | None = None  # what the MCU puts on it
        self.pull_up = self.pull_down = False
        self.tied: int | None = None  # by a closed contact
        self.idle = 0  # with no pull in the MCU: a contact is taken to have its own resistor
        self.enables: list[Model] = []
        self.faults: list[Model] = []
        self._clock = clock
        self._on_edge: Callable[[int], None] | None = None
        self._level = 0
        self._wake_us = NEVER

    def level(self) -> int:
        """Return the level now."""
        if self.drive is not None:
            return self.drive
        if self.tied is not None:
            return self.tied
        for model in self.faults:
            if model.fault_low:
                return 0
        return 1 if self.faults or self.pull_up else 0 if self.pull_down else self.idle

    def listen(self, on_edge: "Callable[[int], None] | None") -> None:
        """Have `on_edge` called with the new level at every edge from now on."""
        self._level = self.level()
        self._on_edge = on_edge
        self.refresh()

    def refresh(self) -> None:
        """Pass a possible change of level on to whatever is listening."""
        for model in self.enables:
            model.set_enable(self.level())
        if self._on_edge is None:
            return
        for model in self.faults:
            edge_us = model.next_edge_us()
            if edge_us < self._wake_us:
                self._wake_us = edge_us
                self._clock.call_at(edge_us, self._wake)
        level = self.level()
        if level != self._level:
            self._level = level
            self._on_edge(level)

    def _wake(self) -> None:
        if self._wake_us <= self._clock.now_us:
            self._wake_us = NEVER
        self.refresh()


class Watch:
    """Wakes a model when its next change is due, so that nobody has to poll it."""

    def __init__(self, clock: Clock, model: "Model", fault: Line | None) -> None:
        self._clock = clock
        self._model = model
        self._fault = fault
        self._wake_us = NEVER

    def changed(self) -> None:
        """Take note that the model's pin or its next due time may have changed."""
        if self._model.due_us < self._wake_us:
            self._wake_us = self._model.due_us
            self._clock.call_at(self._wake_us, self._wake)
        if self._fault is not None:
            self._fault.refresh()

    def _wake(self) -> None:
        if self._wake_us <= self._clock.now_us:
            self._wake_us = NEVER
        self._model.update()
        self.changed()
