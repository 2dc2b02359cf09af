# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""Inner loops of wired DMX and of pieces. Pointers are unchecked: those make every buffer."""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any as object  # viper knows no other name for it

_BREAK = const(0xFFFF)
_STOP_BIT = const(0x100)

RING = const(1024)  # words: 45 ms of the line
ADRIFT = const(999)  # in place of how far a frame has come, while a break is awaited

# A zone's counts, for gather().
FILLED = const(0)  # words of this frame so far, with the start code
FIRST = const(1)  # the word that is the zone's first slot
END = const(2)  # the word after its last
SHOWN = const(3)  # how far this frame had come when the zone last got it
SHORT = const(4)  # the words of the last frame that ended before the zone did
TAKEN = const(5)  # frames, in the last call
DROPPED = const(6)
MISSED = const(7)


@micropython.viper
def gather(ring: ptr16, base: int, at: int, words: int, buffers: object):
    """Take words from the ring, and give a zone each frame as soon as its slots have come.

    If frames end within the zone, that is where the one before ended, or else at the break.
    """
    frame_buffer, slot_buffer, count_buffer = buffers
    frame, slots, counts = ptr8(frame_buffer), ptr8(slot_buffer), ptr32(count_buffer)
    filled, first, end = counts[FILLED], counts[FIRST], counts[END]
    shown, short = counts[SHOWN], counts[SHORT]
    taken = dropped = missed = 0
    while words:
        word = ring[base + (at & (RING - 1))]
        at += 1
        words -= 1
        if word == _BREAK:
            if filled > 1 and filled != ADRIFT:
                short = filled
                if filled <= first:
                    missed += 1
        elif filled == ADRIFT:
            continue
        elif word < _STOP_BIT or filled == 0 and word != _STOP_BIT:  # noise, or not levels
            filled = ADRIFT
            dropped += 1
            continue
        else:
            if filled >= first:
                frame[filled - first] = word & 0xFF
            filled += 1
            if filled != end and filled != short:
                continue
        if filled > first and filled > shown and filled != ADRIFT:
            taken += 1
            shown = filled
            i = filled - first
            while i:
                i -= 1
                slots[i] = frame[i]
        if word == _BREAK:
            filled = shown = 0
        elif filled == end:
            filled = ADRIFT
            short = 0
    i = 0  # some releases miscompile a store at a constant index
    counts[i + FILLED] = filled
    counts[i + SHOWN] = shown
    counts[i + SHORT] = short
    counts[i + TAKEN] = taken
    counts[i + DROPPED] = dropped
    counts[i + MISSED] = missed


@micropython.viper
def pick(into: ptr8, source: ptr8, offsets: ptr16, count: int):
    while count:
        count -= 1
        into[count] = source[offsets[count]]
