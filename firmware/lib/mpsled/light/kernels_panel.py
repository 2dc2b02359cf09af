# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""Inner loops of a panel's frame. Pointers are unchecked: callers check the length of `levels`.

Beside each level stands a fine one, in 1/256 of a level, which rounds up to it. A fine level
that does not was left by a fade, and has since been overruled by a write to `levels`.
"""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any as object  # viper knows no other name for it

    ptr16 = array[int]


@micropython.viper
def render(buffers: object, out: ptr16, count: int, gain: int):
    """Turn levels into duties. A curve's full is 65520, a full `gain` or span is 32768."""
    coarse, fractional, table, scales = buffers
    levels = ptr8(coarse)
    fine = ptr16(fractional)
    curve = ptr16(table)
    span = ptr16(scales)
    i = 0
    while i < count:
        level = levels[i]
        light = curve[level]
        below = (level << 8) - fine[i]
        if below >> 8:
            fine[i] = level << 8
        elif below:
            light -= ((light - curve[level - 1]) * below) >> 8
        duty = (((light * gain) >> 15) * span[i] + 0x40000) >> 19
        if duty == 0 and level and gain:
            duty = 1
        out[i] = duty
        i += 1


@micropython.viper
def scale(duties: ptr16, weights: ptr16, count: int, factor: int, least: int) -> int:
    """Scale duties by `factor` / 32768, a lit one to no less than `least`. Return the uA."""
    total = 0
    i = 0
    while i < count:
        duty = duties[i]
        if duty:
            duty = (duty * factor) >> 15
            if duty < least:
                duty = least
            duties[i] = duty
            total += (duty * weights[i] + 1023) >> 10
        i += 1
    return total
