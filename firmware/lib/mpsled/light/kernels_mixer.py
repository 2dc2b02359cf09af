# A viper function that returns nothing cannot say so.
# mypy: allow-untyped-defs
"""The mixer's inner loops. Pointers are unchecked, as in kernels_zone.

The mixer keeps a note in a cell's top bits. One from 1 to 29 names the moving effect that drew it.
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

_NOTE = const(25)  # its first bit
_CELL = const((1 << 25) - 1)
_SHOWN = const(30)  # on the canvas: nobody has set this channel since the frame
_SKIP = const(31)  # in a fade's start: this channel is not the fade's to move

# As in mixer.py, where they are explained.
_NEW = const(1)
_PLAYING = const(2)
_ENDED = const(3)
_LEAVING = const(4)

_RANK = const(0x1FFF)
_BEGINS = const(1 << 13)  # the track of that rank is the new top
_WANTED = const(1 << 14)  # a new track shows here
_GLOWS = const(1 << 15)  # a brighter one that has ended shows here


@micropython.viper
def stamp(zone: object, note: int):
    """Put a note on what is drawn. Whatever writes a channel next takes it away."""
    channels, coarse, words, _ = zone.buffers
    where, levels, cells = ptr16(channels), ptr8(coarse), ptr32(words)
    note <<= _NOTE
    i = int(zone.size) if len(coarse) == len(words) else 0  # show() says what is wrong
    while i:
        i -= 1
        channel = where[i]
        cell = cells[channel] & _CELL
        if (((cell & 0xFFFF) + 255) >> 8) ^ levels[channel]:
            cell = levels[channel] << 8
        cells[channel] = cell | note


@micropython.viper
def lift(base: ptr32, zone: object, everywhere: bool):
    """Put the base back where a frame is shown, or everywhere. Any other light becomes the base."""
    channels, coarse, words, _ = zone.buffers
    where, levels, cells = ptr16(channels), ptr8(coarse), ptr32(words)
    i = int(zone.size) if len(coarse) == len(words) else 0
    while i:
        i -= 1
        channel = where[i]
        cell = cells[channel]
        if (((cell & 0xFFFF) + 255) >> 8) ^ levels[channel]:
            cell = levels[channel] << 8
        if everywhere or cell >> _NOTE == _SHOWN:
            cell = base[channel]
            cells[channel] = cell
            levels[channel] = ((cell & 0xFFFF) + 255) >> 8
        else:
            base[channel] = cell


@micropython.viper
def clear(claims: object, count: int):
    words = ptr16(claims)
    for i in range(count):
        words[i] = 0


@micropython.viper
def claim(claims: ptr16, seen: ptr32, track: object):
    """Work out who moves each channel. Call it for each track, from the bottom up, once drawn.

    A claim has the rank of that track, and the bits above. `seen` gets the light to move from.
    """
    channels, _, words, _ = track.zone.buffers
    where, cells, start = ptr16(channels), ptr32(words), ptr32(track.start or words)
    rank, state, brighter = int(track.rank), int(track.state), int(track.brighter)
    for i in range(int(track.zone.size)):
        channel = where[i]
        old = claims[channel]
        if state == _PLAYING:  # it hides the changes beneath it, unless it is a brighter one
            claims[channel] = old & (_RANK | _WANTED | _GLOWS) if brighter else 0
        elif state != _LEAVING or start[i] >> _NOTE != _SKIP:
            if brighter:  # it moves only its own light
                claims[channel] = old | (_WANTED if state == _NEW else _GLOWS)
            elif state == _NEW:
                claims[channel] = rank | _BEGINS | _WANTED
            elif old & _BEGINS or state == _LEAVING and old & _RANK:
                claims[channel] = old & (_RANK | _BEGINS | _WANTED)
            else:
                claims[channel] = rank | old & _WANTED
            if claims[channel] & _WANTED or not brighter:
                seen[channel] = cells[channel]


@micropython.viper
def take(claims: ptr16, seen: ptr32, track: object) -> int:
    """Set a fade's start by the claims. Return a bit for each note in it."""
    where, start = ptr16(track.zone.channels), ptr32(track.start)
    rank, state, brighter = int(track.rank), int(track.state), int(track.brighter)
    notes = 0
    for i in range(int(track.zone.size)):
        won = claims[where[i]]
        won = won & (_WANTED if state == _NEW else _GLOWS) if brighter else int(won & _RANK == rank)
        if won and (state == _NEW or state == _ENDED and not brighter):
            start[i] = seen[where[i]]
        elif not won and state != _NEW:
            start[i] = _SKIP << _NOTE
        if start[i] >> _NOTE != _SKIP:
            notes |= 1 << (start[i] >> _NOTE)
    return notes
