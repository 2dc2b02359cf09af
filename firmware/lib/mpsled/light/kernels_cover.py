# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""Inner loops of effects above priority 0. Pointers are unchecked, as in kernels_zone."""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any as object  # viper knows no other name for it

    ptr8 = bytearray
    ptr16 = array[int]
    ptr32 = array[int]

_COVERED = const(1 << 25)


@micropython.viper
def cover(count: int, buffers: object):
    """Mark what is drawn. Whatever writes a channel next takes its mark away."""
    channels, coarse, words, _ = buffers
    where = ptr16(channels)
    levels = ptr8(coarse)
    cells = ptr32(words)
    while count:
        count -= 1
        channel = where[count]
        cell = cells[channel]
        if (((cell & 0xFFFF) + 255) >> 8) ^ levels[channel]:
            cell = levels[channel] << 8
        cells[channel] = cell | _COVERED


@micropython.viper
def uncover(count: int, buffers: object, beneath: ptr32):
    """Put back what lay beneath, in the channels that a program has not set meanwhile."""
    channels, coarse, words, _ = buffers
    where = ptr16(channels)
    levels = ptr8(coarse)
    cells = ptr32(words)
    while count:
        count -= 1
        channel = where[count]
        cell = cells[channel]
        if cell & _COVERED and not (((cell & 0xFFFF) + 255) >> 8) ^ levels[channel]:
            cell = beneath[count]
            cells[channel] = cell
            levels[channel] = ((cell & 0xFFFF) + 255) >> 8
