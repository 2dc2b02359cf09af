"""Runs MicroPython's own asyncio on the virtual clock."""

import sys
import time

from . import runtime

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any

_time: "Any" = time
_core: "Any" = __import__("asyncio").core
_real_wait = _core.IOQueue.wait_io_event

# The task queue is C code that stamps "run now" with the real clock. Keeping virtual time days
# ahead of the real one makes such tasks due at once, whichever clock runs faster.
_EPOCH = _time.ticks_add(_time.ticks_ms(), 1 << 28)


def install(virtual_time: "ModuleType") -> None:
    """Replace `time`, and redirect asyncio's clock and idle wait."""
    sys.modules["time"] = virtual_time
    _core.ticks = _ticks
    _core.IOQueue.wait_io_event = _wait


def drop_tasks() -> None:
    """Forget the tasks left by an earlier Sim, whose wake-up times mean nothing now."""
    _core.new_event_loop()


def _ticks() -> "Any":
    sim = runtime.current
    if sim is None:
        return _time.ticks_ms()
    return _time.ticks_add(_EPOCH, sim.clock.now_us // 1000)


def _wait(queue: "Any", ms: int) -> None:
    sim = runtime.current
    if sim is None:
        _real_wait(queue, ms)
        return
    depth = runtime.unlock_heap()
    try:
        _idle(sim.clock, queue, ms)
    finally:
        runtime.relock_heap(depth)


def _idle(clock: "Any", queue: "Any", ms: int) -> None:
    first = _core._task_queue.peek()

    def woken() -> bool:
        if queue.map:
            _real_wait(queue, 0)
        return _core._task_queue.peek() is not first

    clock.idle(None if ms < 0 else ms * 1000 - clock.now_us % 1000, woken)
    woken()
