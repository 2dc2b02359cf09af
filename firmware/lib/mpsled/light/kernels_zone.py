# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""Inner loops of effects. Pointers are unchecked: a zone checks its channels when it is made,
and the length of the panel's `levels` before each call.
"""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any as object  # viper knows no other name for it

    ptr16 = array[int]
    ptr32 = array[int]

_ONE = const(32768)


@micropython.viper
def wave(buffers: object, first: int, stride: int, count: int, shape: ptr32, low: int, high: int):
    """Draw a trapezoid that repeats every 32768, on each `stride`th of `count` channels.

    `shape` holds the first pixel's position; the step to the next, times 256; where the rise
    ends, the fall begins and the fall ends; and whether to scatter positions and speeds.
    """
    channels, coarse, fractional = buffers
    where = ptr16(channels)
    levels = ptr8(coarse)
    fine = ptr16(fractional)
    position = shape[0] << 8
    risen, falling, fallen = shape[2], shape[3], shape[4]
    up = 0x20000000 // risen if risen else 0
    down = 0x20000000 // (fallen - falling) if fallen > falling else 0
    noise = shape[5]
    i = first
    while i < count:
        x = position >> 8
        if noise:
            noise = (noise * 75) % 65537
            x = x * (4 + (noise & 3)) + (noise >> 1)
        x &= _ONE - 1
        value = low
        if x < risen:
            value += ((high - low) * ((x * up) >> 15)) >> 14
        elif x < falling:
            value = high
        elif x < fallen:
            value += ((high - low) * (((fallen - x) * down) >> 15)) >> 14
        channel = where[i]
        fine[channel] = value
        levels[channel] = (value + 255) >> 8
        position = (position + shape[1]) & 0x7FFFFF
        i += stride


@micropython.viper
def blend(buffers: object, saved: ptr16, count: int, mix: int):
    """Go `mix` / 32768 of the way from `saved` to what is drawn; or, below 0, save that."""
    channels, coarse, fractional = buffers
    where = ptr16(channels)
    levels = ptr8(coarse)
    fine = ptr16(fractional)
    i = 0
    while i < count:
        channel = where[i]
        value = fine[channel]
        if (value + 255) >> 8 != levels[channel]:
            value = levels[channel] << 8
        if mix < 0:
            saved[i] = value
        else:
            value = saved[i] + (((value - saved[i]) * mix) >> 15)
            fine[channel] = value
            levels[channel] = (value + 255) >> 8
        i += 1
