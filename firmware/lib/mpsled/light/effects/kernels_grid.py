# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""Inner loops of effects on a grid. `shades` has a byte for each item, in rows from the top left.

Pointers are unchecked, as in kernels_zone.
"""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any as object  # viper knows no other name for it

    ptr8 = bytearray
    ptr16 = array[int]
    ptr32 = array[int]


@micropython.viper
def shade(zone: object, shades: ptr8, level: int, stops: object, leds: int):
    """Draw the shades on the first `leds` LEDs of each item.

    For each LED, `stops` has its level at the shades 0, 64, 128, 192 and 255, and a spare byte.
    """
    channels, coarse, words, marks = zone.buffers
    where = ptr16(channels)
    levels = ptr8(coarse)
    cells = ptr32(words)
    palette = ptr8(stops)
    mark, stride, count = int(marks), int(zone.width), int(zone.size)
    for led in range(leds):
        item = 0
        i = led
        while i < count:
            value = shades[item]
            value += value >> 7
            stop = led * 6 + (value >> 6)
            value = (palette[stop] << 8) + (palette[stop + 1] - palette[stop]) * (value & 63) * 4
            value *= level
            value = (value + (value >> 8) + (value >> 16) + 1) >> 8  # divided by 255
            channel = where[i]
            cells[channel] = value | mark
            levels[channel] = (value + 255) >> 8
            item += 1
            i += stride


@micropython.viper
def write(shades: ptr8, columns: int, lettering: object, first: int):
    """Show a strip of text from its column `first` on, which may lie outside it."""
    strip, row_bits = lettering
    dots = ptr8(strip)
    bits = ptr8(row_bits)
    length = int(len(strip))
    item = 0
    for y in range(int(len(row_bits))):
        bit = bits[y]
        for x in range(first, first + columns):
            lit = 0
            if x >= 0 and x < length and dots[x] & bit:
                lit = 255
            shades[item] = lit
            item += 1
