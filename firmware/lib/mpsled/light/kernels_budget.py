"""The inner loops of a budget. Pointers are unchecked: pass only a Budget's own buffers."""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any as object  # viper knows no other name for it

    ptr16 = array[int]
    ptr32 = array[int]


@micropython.viper
def scale(out: ptr16, where: ptr16, factor: int, count: int, weights: ptr32, least: int) -> int:
    """Scale the channels `where` by `factor` / 32768, if lit to at least `least`. Return the uA."""
    total = 0
    while count:
        count -= 1
        i = where[count]
        value = out[i]
        if value:
            value = (value * factor) >> 15
            if not value:
                value = least
            out[i] = value
            total -= (0 - value * weights[i]) >> 13  # which rounds up
    return total


@micropython.viper
def all_well(states: object, counts: object) -> bool:
    """True if every chip is online, and its count of edits is still the one in `counts`."""
    edits = ptr32(counts)
    n = 0
    for state in states:
        if int(state.edits) != edits[n] or not state.link.online:
            return False
        n += 1
    return True
