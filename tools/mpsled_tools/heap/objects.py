"""What the objects of a program on the host would take on a 32-bit MicroPython."""

import gc
from array import array
from types import BuiltinMethodType, FunctionType, MethodType

BLOCK = 16  # the heap is handed out in these


def blocks(size: int) -> int:
    return -(-size // BLOCK) * BLOCK


def data_bytes(*roots: object) -> int:
    """All that can be reached from `roots`, but for code, short texts and the simulator."""
    total, waiting = 0, list(roots)
    met: dict[int, object] = {}
    while waiting:
        value = waiting.pop()
        if id(value) not in met:
            met[id(value)] = value
            size, parts = _size_and_parts(value)
            total += size
            waiting += parts
    return total


def _size_and_parts(value: object) -> tuple[int, list[object]]:
    if isinstance(value, bytes | bytearray | array):
        return BLOCK + blocks(memoryview(value).nbytes), []
    if isinstance(value, str):  # a short one is most likely among the names already
        return (BLOCK + blocks(len(value.encode()) + 1)) * (len(value) > 10), []
    if isinstance(value, tuple):
        return blocks(8 + 4 * len(value)), list(value)
    if isinstance(value, list | set):
        return BLOCK + blocks(4 * max(4, len(value))), list(value)
    if isinstance(value, dict):
        return BLOCK + blocks(9 * len(value)), [*value, *value.values()]
    if isinstance(value, memoryview):
        return BLOCK, [value.obj]
    if isinstance(value, MethodType | BuiltinMethodType):
        return BLOCK, [value.__self__]
    if isinstance(value, FunctionType) and value.__closure__:
        return 3 * BLOCK, gc.get_referents(*value.__closure__)
    if type(value).__module__.startswith("mpsled.") and hasattr(value, "__dict__"):
        return BLOCK + blocks(9 * len(vars(value))), list(vars(value).values())
    return BLOCK * isinstance(value, float | range), []
