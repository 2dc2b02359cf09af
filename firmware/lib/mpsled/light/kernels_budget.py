# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""The inner loops of a budget. Pointers are unchecked: pass only a Budget's own buffers."""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    ptr16 = array[int]
    ptr32 = array[int]


@micropython.viper
def scale(count: int, where: ptr16, out: ptr16, weights: ptr32, factor: int, least: int) -> int:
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
def copy(count: int, source: ptr16, target: ptr16):
    """As a slice would, but that allocates before MicroPython 1.26."""
    while count:
        count -= 1
        target[count] = source[count]
