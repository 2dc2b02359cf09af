# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""The shades of fire and plasma, as in kernels_grid. `time` goes round in 32768."""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any as ptr8

_NEXT_COLUMN = const(37)  # so far on in `noise`, which has 256 bytes


@micropython.viper
def fire(shades: ptr8, columns: int, rows: int, noise: ptr8, time: int):
    """Heat that falls off with height, stirred by two layers of noise that rise at two speeds.

    A layer is a lattice of random points. Places in it are in 1/256 of the way between two.
    """
    across = 1280 // (rows if rows > 9 else 9)
    item = 0
    for y in range(rows):
        depth = ((y << 8) + 128) // rows
        for x in range(columns):
            heat = depth + (depth >> 1) - 310
            u = x * across
            v = depth * 2 + time * 2
            for layer in range(2):
                at = (u >> 8) * _NEXT_COLUMN + (v >> 8)
                left = noise[at & 255]
                left += ((noise[(at + 1) & 255] - left) * (v & 255)) >> 8
                at += _NEXT_COLUMN
                right = noise[at & 255]
                right += ((noise[(at + 1) & 255] - right) * (v & 255)) >> 8
                heat += (left + (((right - left) * (u & 255)) >> 8)) >> layer
                u = u * 2 + 3000
                v = depth * 4 + time * 6
            shades[item] = 0 if heat < 0 else 255 if heat > 255 else heat
            item += 1


@micropython.viper
def plasma(shades: ptr8, columns: int, rows: int, sine: ptr8, time: int):
    """The contours of three waves and a wandering cone. `sine` is one period in 256 bytes."""
    side = columns if columns < rows else rows
    step = 4096 // (side if side > 8 else 8)  # places are in 1/256 of the shorter side
    turn = time >> 7
    middle_x = (((columns * step) >> 4) * sine[turn]) >> 8
    middle_y = (((rows * step) >> 4) * sine[(turn * 2 + 64) & 255]) >> 8
    item = 0
    for y in range(rows):
        v = (y * step) >> 4
        down = sine[(v + (time >> 6)) & 255]
        for x in range(columns):
            u = (x * step) >> 4
            total = down + sine[(u - turn) & 255]
            total += sine[(((u + v) >> 1) + ((time * 3) >> 7)) & 255]
            far_x = u - middle_x if u > middle_x else middle_x - u
            far_y = v - middle_y if v > middle_y else middle_y - v
            # Within an eighth of the true distance.
            far = far_x + (far_y >> 1) if far_x > far_y else far_y + (far_x >> 1)
            total += far + (far >> 1)
            shades[item] = sine[((total >> 1) + (time >> 5)) & 255]
            item += 1
