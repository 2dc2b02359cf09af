# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""Inner loops of zones and effects. `buffers` are a Zone's, and Canvas describes a cell.

Pointers are unchecked: a zone checks its channels when it is made, and the length of the panel's
`levels` before each call. An argument is an index only within a sum: some releases would shift it.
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

_ONE = const(32768)
_TOP = const(1 << 29)  # of a wave
_CURVE = const(0xFF0000)
_FAINT = const(1 << 24)
_SKIP = const(31 << 25)  # in what was saved: leave this channel as it is drawn


@micropython.viper
def flood(count: int, buffers: object, fine: int):
    """Give the first `count` channels one fine level."""
    channels, coarse, words, mark = buffers
    where = ptr16(channels)
    levels = ptr8(coarse)
    cells = ptr32(words)
    level = (fine + 255) >> 8
    fine |= int(mark)
    while count:
        channel = where[count - 1]
        count -= 1
        cells[channel] = fine
        levels[channel] = level


@micropython.viper
def load(i: int, channels: object, buffers: object, data: object, wide: int):
    """Take the levels of `i` channels from bytes, or if `wide` from big-endian pairs of them."""
    _, coarse, words, marks = buffers
    where = ptr16(channels)
    levels = ptr8(coarse)
    cells = ptr32(words)
    slots = ptr8(data)
    mark = int(marks)
    while i:
        i -= 1
        high = slots[i << wide]
        fine = high << 8
        if wide:
            fine += slots[(i << 1) + 1] - high  # 0xFFFF becomes level 255
        channel = where[i + 0]
        cells[channel] = fine | mark
        levels[channel] = (fine + 255) >> 8


@micropython.viper
def wave(i: int, zone: object, shape: ptr32, low: int, high: int):
    """Draw a trapezoid that repeats every 32768, on LED `i` of each of a zone's items.

    `shape` holds the first pixel's position; the step to the next, times 256; where the rise
    ends, the fall begins and the fall ends; and whether to scatter positions and speeds.
    """
    channels, coarse, words, marks = zone.buffers
    where = ptr16(channels)
    levels = ptr8(coarse)
    cells = ptr32(words)
    mark = int(marks)
    stride = int(zone.width)
    count = int(zone.size)
    step = shape[1]
    risen, falling, fallen = shape[2], shape[3], shape[4]
    up = _TOP // risen if risen else 0
    down = _TOP // (fallen - falling) if fallen > falling else 0
    noise = shape[5]
    left = position = 0
    while i < count:
        if not left:  # each row begins anew
            left = int(zone.columns)
            position = shape[0] << 8
        left -= 1
        x = position >> 8
        if noise:
            noise *= 75  # modulo 65537, without a division
            noise = (noise & 0xFFFF) - (noise >> 16)
            if noise < 0:
                noise += 65537
            x = x * (4 + (noise & 3)) + (noise >> 1)
        x &= _ONE - 1
        value = 0
        if x < risen:
            value = x * up
        elif x < falling:
            value = _TOP
        elif x < fallen:
            value = (fallen - x) * down
        value = low + (((high - low) * (value >> 15)) >> 14)
        channel = where[i + 0]
        cells[channel] = value | mark
        levels[channel] = (value + 255) >> 8
        position = (position + step) & 0x7FFFFF
        i += stride


@micropython.viper
def blend(count: int, buffers: object, saved: ptr32, mix: int):
    """Go `mix` / 65536 of the way from `saved` to what is drawn.

    At -1, save what is drawn. Below that, save it only where `saved` has the note -1 - `mix`.
    """
    channels, coarse, words, _ = buffers
    where = ptr16(channels)
    levels = ptr8(coarse)
    cells = ptr32(words)
    half = mix >> 1  # the whole of it would overflow a product
    odd = mix & 1
    note = mix ^ -1
    last = source = result = -1
    i = count
    while i:
        i -= 1
        before = saved[i]
        if note < 0:
            if before >= _SKIP:
                continue
        elif note and before >> 25 != note:
            continue
        channel = where[i]
        cell = cells[channel]
        if (((cell & 0xFFFF) + 255) >> 8) ^ levels[channel]:
            cell = levels[channel] << 8
        if note >= 0:
            saved[i] = cell & 0x1FFFFFF | note << 25 if note else cell
            continue
        if (cell ^ last) | (before ^ source):  # neighbours are often alike
            last, source = cell, before
            fine, end = before & 0xFFFF, cell & 0xFFFF
            if fine:  # darkness has no curve or colour, so the lit side gives them
                cell = before & (cell | _CURVE) if end else before
            end -= fine
            result = fine + ((end * half + (end >> 1) * odd) >> 15) | (cell & (_CURVE | _FAINT))
        cells[channel] = result
        levels[channel] = ((result & 0xFFFF) + 255) >> 8
