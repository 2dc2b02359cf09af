"""Virtual time, timed callbacks and the queue of soft interrupts."""

from heapq import heappop, heappush

from .runtime import relock_heap, unlock_heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

NEVER = 1 << 60

_TURN_US = 20
_SCHEDULER_DEPTH = 8


class Clock:
    """Microseconds since the Sim began. They pass only when something spends them."""

    def __init__(self, wrap_ms: int, idle_tick_us: int) -> None:
        self.now_us = 0
        self.next_us = NEVER
        self.wrap_ms = wrap_ms
        self.masked = False  # true inside a call that soft interrupts cannot cut into
        self._idle_tick_us = idle_tick_us
        self._events: list[tuple[int, int, Callable[[], object]]] = []
        self._serial = 0
        self._interrupts: list[tuple[Callable[[Any], object], object]] = []

    def call_at(self, at_us: int, callback: "Callable[[], object]") -> None:
        """Run `callback` when the clock passes `at_us`; ties run in the order given."""
        self._serial += 1
        heappush(self._events, (at_us, self._serial, callback))
        self.next_us = self._events[0][0]

    def advance_to(self, at_us: int) -> None:
        """Move forward to `at_us`, running what falls due on the way."""
        if at_us >= self.next_us:
            self._run_events(at_us)
        if at_us > self.now_us:
            self.now_us = at_us

    def idle(self, wait_us: int | None, woken: "Callable[[], object]") -> None:
        """Spend one event-loop wait: `wait_us` (None is for ever), or until `woken()`."""
        if wait_us is not None and wait_us <= 0:
            self.advance_to(self.now_us + _TURN_US)
            return
        end = NEVER
        if wait_us is not None:
            end = self.now_us + wait_us
            end += -end % self._idle_tick_us
        while self.now_us < end and not woken():
            step = min(end, self.next_us)
            if step == NEVER:
                raise RuntimeError("deadlock: every task is waiting, and nothing can wake one")
            self.advance_to(step)

    def interrupt(self, handler: "Callable[[Any], object]", source: object) -> None:
        """Queue a soft interrupt. As on a board, those that overflow the queue vanish."""
        if len(self._interrupts) < _SCHEDULER_DEPTH:
            self._interrupts.append((handler, source))
        if not self.masked:
            self.unmask()

    def unmask(self) -> None:
        """Run the queued soft interrupts, which never nest, and allow new ones."""
        self.masked = True
        try:
            while self._interrupts:
                handler, source = self._interrupts.pop(0)
                handler(source)
        finally:
            self.masked = False

    def _run_events(self, until_us: int) -> None:
        depth = unlock_heap()
        try:
            events = self._events
            while self.next_us <= until_us:
                at_us, _, callback = heappop(events)
                self.next_us = events[0][0] if events else NEVER
                if at_us > self.now_us:
                    self.now_us = at_us
                callback()
        finally:
            relock_heap(depth)
