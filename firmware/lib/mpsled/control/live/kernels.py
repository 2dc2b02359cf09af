# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""Inner loops of wired DMX. Pointers are unchecked: dmx.py makes every buffer."""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any as object  # viper knows no other name for it

_RING = const(1024)
_BREAK = const(0xFFFF)
_STOP_BIT = const(0x100)
ADRIFT = const(999)  # in place of how full a frame is, while a break is awaited


@micropython.viper
def gather(ring: ptr16, first: int, at: int, words: int, buffers: object):
    """Take words from the ring, and lay each frame that ends over the universe.

    `counts` keeps how full the frame is, and gets how many frames this call took and dropped.
    """
    frame_buffer, universe_buffer, count_buffer = buffers
    frame, universe, counts = ptr8(frame_buffer), ptr8(universe_buffer), ptr32(count_buffer)
    filled = counts[0]
    taken = dropped = 0
    end = at + words
    while at < end:
        word = ring[first + (at & (_RING - 1))]
        at += 1
        if word != _BREAK:
            if filled == ADRIFT:
                continue
            if word < _STOP_BIT or filled == 0 and word != _STOP_BIT:  # noise, or not levels
                filled = ADRIFT
                dropped += 1
                continue
            frame[filled] = word & 0xFF
            filled += 1
            if filled < 513:  # a full frame need not wait for the break
                continue
        if filled > 1 and filled != ADRIFT:
            taken += 1
            slot = 1
            while slot < filled:
                universe[slot - 1] = frame[slot]
                slot += 1
        filled = 0 if word == _BREAK else ADRIFT
    # Some releases miscompile a constant index, and others one of the first three locals.
    slot = 0
    counts[slot] = filled
    counts[slot + 1] = taken
    counts[slot + 2] = dropped


@micropython.viper
def copy(into: ptr8, source: ptr8, first: int, count: int):
    i = 0
    while i < count:
        into[i] = source[first + i]
        i += 1
