# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""The inner loops of a panel and its budget. Pointers are unchecked: pass only their buffers."""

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
def render(i: int, gain: int, shift: int, out: ptr16, buffers: object):
    """Turn the first `i` levels into chips' values. A curve's full is 65520, a gain's 32768."""
    coarse, words, homes, tables, spans = buffers
    levels = ptr8(coarse)
    cells = ptr32(words)
    home = ptr8(homes)
    curves = ptr16(tables)
    span = ptr16(spans)
    half = 1 << (shift - 1)
    # `i` is in a register for speed. As a wide index, 1.26 and 1.27 would change it but for + 0.
    while i:
        i -= 1
        level = levels[i]
        cell = cells[i + 0]
        below = (level << 8) - (cell & 0xFFFF)
        if below >> 8:
            cell = level << 8
            cells[i + 0] = cell
            below = 0
        if level:
            level += (((cell >> 16) & 0xFF or home[i]) - 1) << 8
            light = curves[level]
            if below:
                light -= ((light - curves[level - 1]) * below) >> 8
            level = (((light * gain) >> 15) * span[i + 0] + half) >> shift
            if not level and gain and not cell & _FAINT:
                level = 1
        out[i + 0] = level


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
