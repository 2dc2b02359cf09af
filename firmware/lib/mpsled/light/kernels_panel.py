# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""A panel's inner loops. Pointers are unchecked: see Canvas for the buffers."""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any as object  # viper knows no other name for it

    ptr8 = bytearray
    ptr16 = array[int]
    ptr32 = array[int]

_FAINT = const(1 << 24)


@micropython.viper
def put(row: object, item: object, value: object):
    """__setitem__ of a panel or zone. It indexes objects, so that they check what it is given."""
    channels, levels, words, mark = row.buffers
    try:
        level = int(value)
        if not level >> 8:
            channel = channels[item]
            levels[channel] = value
            ptr32(words)[int(channel)] = (level << 8) | int(mark)
            return
    except Exception:  # a slice or a mistake, which the slow way tells apart
        pass
    row.assign(item, value)


@micropython.viper
def render(out: ptr16, gain: int, shift: int, i: int, buffers: object):
    """Turn the first `i` levels into chips' values. A curve's full is 65520, a gain's 32768."""
    coarse, words, homes, tables, spans = buffers
    levels = ptr8(coarse)
    cells = ptr32(words)
    home = ptr8(homes)
    curves = ptr16(tables)
    span = ptr16(spans)
    half = 1 << (shift - 1)
    while i:
        i -= 1
        level = levels[i]
        cell = cells[i]
        below = (level << 8) - (cell & 0xFFFF)
        if below >> 8:
            cell = level << 8
            cells[i] = cell
            below = 0
        if level:
            curve = (cell >> 16) & 0xFF
            if not curve:
                curve = home[i]
            level += (curve - 1) << 8
            light = curves[level]
            if below:
                light -= ((light - curves[level - 1]) * below) >> 8
            level = (((light * gain) >> 15) * span[i] + half) >> shift
            if not level and gain and not cell & _FAINT:
                level = 1
        out[i] = level
