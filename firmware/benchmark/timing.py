"""What the benchmark's scripts share. Each prints its figures as one `name value` a line."""

import gc
from time import ticks_diff, ticks_us

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

RUNS = 2

_ballast: "list[object]" = [None]


def heap_used() -> int:
    """Bytes that are alive."""
    gc.collect()
    return gc.mem_alloc()


def wear_heap() -> None:
    """Leave the heap as long use does: its start full of holes, which each allocation must pass."""
    _ballast[0] = None
    gc.collect()
    kept = dropped = None
    for _ in range(1000):
        kept, dropped = (kept, 0), (dropped, 0)  # type: ignore[assignment]
    _ballast[0] = kept
    dropped = None
    gc.collect()


def mean_us(
    work: "Callable[[], object]", prepare: "Callable[[int], object]" = lambda run: None
) -> int:
    """The mean time of `work` in a used heap. `prepare(run)` comes before each run, untimed.

    A first run loads what is needed, and a last one has the heap locked, so garbage is an error.
    That one is not timed: MicroPython's calls are faster under the lock.
    """
    prepare(0)
    work()
    wear_heap()
    total = 0
    for run in range(1, RUNS + 1):
        prepare(run)
        start = ticks_us()
        result = work()
        total += ticks_diff(ticks_us(), start)
        assert result is not False, "a chip was out of reach"
    prepare(RUNS + 1)
    micropython.heap_lock()
    try:
        work()
    finally:
        micropython.heap_unlock()
    return total // RUNS
