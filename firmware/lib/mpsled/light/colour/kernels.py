# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""Inner loops of a zone of pixels. Pointers are unchecked, as in kernels_zone."""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any as object  # viper knows no other name for it

    ptr8 = bytearray
    ptr16 = array[int]
    ptr32 = array[int]

_FULL = const(255 << 8)
_HAS_A_STEP = const(8)  # the least level that gives every chip a step of duty by itself


@micropython.viper
def are_levels(r: object, g: object, b: object, w: object) -> bool:
    """In viper, as `try` would make a Python function of four arguments borrow heap."""
    try:
        return int(r | g | b | w) >> 8 == 0
    except TypeError:
        return False


@micropython.viper
def tint(at: int, end: int, fine: int, buffers: object):
    """Give the pixels between two places a colour, at a fine level.

    Below 0, each pixel's level is that of its first channel. `buffers` are a Zone's, then the
    colour's levels, their number, and the bit for its weak parts.
    """
    channels, coarse, words, marks, colour, size, weak = buffers
    where = ptr16(channels)
    levels = ptr8(coarse)
    cells = ptr32(words)
    parts = ptr8(colour)
    width = int(size)
    top = 0
    for part in range(width):
        if parts[part] > top:
            top = parts[part]
    part = width
    while part:  # the first channel last, as the others read it
        part -= 1
        share = parts[part]
        mark = int(marks)
        # Under half the light of the strongest. A part that is tiny as given stays lit at full.
        if share and share * 4 < top * 3 and (share >= _HAS_A_STEP or fine != _FULL):
            mark |= int(weak)
        i, cell, level = at + part, 0, -1
        while i < end:
            if fine < 0 or level < 0:
                value = share * (fine if fine >= 0 else cells[where[i - part]] & 0xFFFF)
                value = (value + (value >> 8) + (value >> 16) + 1) >> 8  # divided by 255
                cell, level = value | mark, (value + 255) >> 8
            channel = where[i]
            cells[channel] = cell
            levels[channel] = level
            i += width


@micropython.viper
def spread(width: int, count: int, buffers: object):
    """Copy the first pixel to all the others."""
    channels, coarse, words, _ = buffers
    where = ptr16(channels)
    levels = ptr8(coarse)
    cells = ptr32(words)
    for i in range(width, count):
        source, channel = where[i - width], where[i]
        cells[channel] = cells[source]
        levels[channel] = levels[source]
