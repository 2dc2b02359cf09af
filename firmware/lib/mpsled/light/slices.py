"""The slow ways into a panel or zone: slices, odd buffers, and telling a mistake from them."""

from micropython import const

from ..checks import refuse
from .canvas import check_level

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .panel import Panel
    from .zone import Zone


def _places(row: "Panel | Zone", where: object) -> range:
    """The indexes that a slice, or one index, stands for."""
    row.canvas.check()
    every = range(len(row))
    if isinstance(where, slice):
        return every[where]
    if not isinstance(where, int):
        raise refuse("an index", where, "a whole number or a slice")
    if not -len(row) <= where < len(row):
        raise IndexError(f"index {where} is out of range: there are {len(row)} items")
    return range(every[where], every[where] + 1)


def read(row: "Panel | Zone", where: object) -> "list[Any]":
    return [row[i] for i in _places(row, where)]


def assign(
    row: "Panel | Zone", where: object, value: "Any", one: bool, check: "Callable[[Any], Any]"
) -> None:
    """Give the items `where` a value each, or if `one` the same. `check` sees all of them first."""
    indexes = _places(row, where)
    if one or not isinstance(where, slice):
        values = [check(value)] * len(indexes)
    else:
        values = [check(item) for item in value]
    if len(values) != len(indexes):
        raise ValueError(f"a slice of {len(indexes)} items cannot take {len(values)} values")
    for i, item in zip(indexes, values):
        row[i] = item


def loadable(zone: "Zone", data: "Any", bits: int) -> bytes:
    """What Zone.load() can read, from a list, an array or a FrameBuffer."""
    if bits not in (8, 16):
        raise refuse("bits", bits, (8, 16))
    try:
        slots = bytes(
            map(check_level, data if isinstance(data, (list, tuple)) else memoryview(data))
        )
    except TypeError:
        raise refuse("data", data, "a buffer of levels, such as a bytearray")
    if len(slots) * 8 < zone.size * bits:
        needed = zone.size * bits // 8
        raise ValueError(f"zone {zone.name} needs {needed} bytes of data, not {len(slots)}")
    return slots


def is_one(value: object) -> bool:
    """Whether a value is meant for every item of a slice, and is not a row of them."""
    try:
        iter(value)  # type: ignore[call-overload]
    except TypeError:
        return True
    return isinstance(value, str)
