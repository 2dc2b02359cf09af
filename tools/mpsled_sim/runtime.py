"""Which Sim is current, and the differences between the two interpreters."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .sim import Sim

MICROPYTHON = sys.implementation.name == "micropython"
_micropython = __import__("micropython") if MICROPYTHON else None

current: "Sim | None" = None


def current_sim() -> "Sim":
    """Return the current Sim, for code that cannot work without one."""
    if current is None:
        raise RuntimeError("no Sim is current: create one before using the machine module")
    return current


def unlock_heap() -> int:
    """Let the shim allocate where the real call would not. Give the result to `relock_heap`."""
    if _micropython is None:
        return 0
    # Unlocking is the only way to learn the depth, and must never take it below zero.
    _micropython.heap_lock()
    depth: int = _micropython.heap_unlock()
    for _ in range(depth):
        _micropython.heap_unlock()
    return depth


def relock_heap(depth: int) -> None:
    """Undo `unlock_heap`."""
    if depth and _micropython is not None:
        for _ in range(depth):
            _micropython.heap_lock()


def os_error(code: int) -> OSError:
    """Build an OSError shaped like MicroPython's: one argument, which is also `errno`."""
    error = OSError(code)
    if not MICROPYTHON:
        error.errno = code
    return error
