# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""Blends that have to go by light, as levels do not add up and differ from curve to curve.

Pointers are unchecked, as in kernels_zone. `saved` is from Zone.save(), and sets the count.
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

_FAINT = const(1 << 24)
_SKIP = const(31 << 25)  # in what was saved: leave this channel as it is drawn


@micropython.viper
def _light(cell: int, curves: ptr16, home: int) -> int:
    """What a cell gives, in a channel whose own curve is `home`."""
    level = ((cell & 0xFFFF) + 255) >> 8
    if not level:
        return 0
    at = level + ((((cell >> 16) & 0xFF or home) - 1) << 8)
    return curves[at] - (((curves[at] - curves[at - 1]) * ((0 - cell) & 0xFF)) >> 8)


@micropython.viper
def _fine_for(light: int, curves: ptr16, number: int) -> int:
    """The fine level at which a curve gives this light, or else the nearest below it."""
    if not light:
        return 0
    first = (number - 1) << 8
    at = first
    bit = 128
    while bit:
        if curves[at + bit] <= light:
            at += bit
        bit >>= 1
    fine = (at - first) << 8
    light -= curves[at]
    if light:
        fine += (light << 8) // (curves[at + 1] - curves[at])
    return fine


@micropython.viper
def convert(zone: object, saved: object):
    """Put what is drawn on the curve of what was saved, so that their levels can be blended."""
    canvas = zone.canvas
    curves = canvas.curves
    where = ptr16(zone.channels)
    levels = ptr8(canvas.levels)
    cells = ptr32(canvas.cells)
    homes = ptr8(canvas.home)
    before = ptr32(saved)
    last = result = made_for = -1
    for i in range(int(len(saved))):
        channel = where[i]
        cell, home = cells[channel], homes[channel]
        if ((cell & 0xFFFF) + 255) >> 8 != levels[channel]:
            cell = levels[channel] << 8
        curve = (before[i] >> 16) & 0xFF or home
        if before[i] & 0xFFFF and curve != ((cell >> 16) & 0xFF or home):
            if (cell ^ last) | ((curve << 8 | home) ^ made_for):  # neighbours are often alike
                last, made_for = cell, curve << 8 | home
                result = int(_fine_for(_light(cell, curves, home), curves, curve))
                result |= (curve << 16) | (cell & _FAINT)
            cells[channel] = result
            levels[channel] = ((result & 0xFFFF) + 255) >> 8


@micropython.viper
def choose(zone: object, saved: object, sign: int):
    """Bring back what was saved wherever it gives more light or, with a `sign` of -1, less."""
    canvas = zone.canvas
    curves = canvas.curves
    where = ptr16(zone.channels)
    levels = ptr8(canvas.levels)
    cells = ptr32(canvas.cells)
    homes = ptr8(canvas.home)
    before = ptr32(saved)
    for i in range(int(len(saved))):
        channel = where[i]
        cell, old = cells[channel], before[i]
        if ((cell & 0xFFFF) + 255) >> 8 != levels[channel]:
            cell = levels[channel] << 8
        more = (old & 0xFFFF) - (cell & 0xFFFF)
        if (old ^ cell) & 0xFF0000 and old & 0xFFFF and cell & 0xFFFF:  # on two curves
            home = homes[channel]
            more = int(_light(old, curves, home)) - int(_light(cell, curves, home))
        if more * sign > 0:
            cells[channel] = old & (_FAINT | _FAINT - 1)
            levels[channel] = ((old & 0xFFFF) + 255) >> 8


@micropython.viper
def mix_light(zone: object, saved: object, drawn: object, slow: int, fast: int):
    """Blend each pixel from `saved` to `drawn`, so that its total light lies between theirs.

    `slow` and `fast` are the way gone, of 65536, by a fade up from dark and one down to it. A
    pixel goes a share of each, by the light at its two ends, which makes it even to the eye.
    """
    canvas = zone.canvas
    curves = canvas.curves
    where = ptr16(zone.channels)
    levels = ptr8(canvas.levels)
    cells = ptr32(canvas.cells)
    homes = ptr8(canvas.home)
    before, after = ptr32(saved), ptr32(drawn)
    width, curve = int(zone.width), int(zone.curve)
    at, count = 0, int(len(saved))
    while at < count:
        i = at
        while at and i < at + width:
            if (before[i] ^ before[i - width]) | (after[i] ^ after[i - width]):
                break
            i += 1
        alike = i == at + width  # as is usual, and then the pixel before has the answer
        start = end = mix = 0
        if not alike:
            for i in range(at, at + width):
                if before[i] < _SKIP:
                    start += int(_light(before[i], curves, homes[where[i]]))
                    end += int(_light(after[i], curves, homes[where[i]]))
            share = (start << 8) // (start + end or 1)
            mix = (fast * share + slow * (256 - share)) >> 8
        for i in range(at, at + width):
            if before[i] >= _SKIP:
                continue
            channel = where[i]
            if alike:
                cell = cells[where[i - width]]
            else:
                start = int(_light(before[i], curves, homes[channel]))
                end = int(_light(after[i], curves, homes[channel]))
                faint = (before[i] if start else _FAINT) & (after[i] if end else _FAINT) & _FAINT
                end -= start
                start += (end * (mix >> 1) + (end >> 1) * (mix & 1)) >> 15
                cell = int(_fine_for(start, curves, curve)) | (curve << 16) | faint
            cells[channel] = cell
            levels[channel] = ((cell & 0xFFFF) + 255) >> 8
        at += width
