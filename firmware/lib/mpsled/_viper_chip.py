"""Inner loops of a chip's show(). Pointers are unchecked: pass only a driver's own buffers.

A `frame` is an array of 17 words: the duties last shown, then a mask of the channels among
them that the chip has not acknowledged.
"""

import micropython
from micropython import const

_UNSENT = const(16)


@micropython.viper
def commit(source: ptr16, offset: int, duty: ptr16, frame: ptr16, count: int) -> int:
    """Make `count` duties from `source[offset]` the buffer and the frame; return the unsent."""
    unsent = frame[_UNSENT]
    i = 0
    while i < count:
        value = source[offset + i]
        duty[i] = value
        if value != frame[i]:
            frame[i] = value
            unsent |= 1 << i
        i += 1
    i = _UNSENT  # MicroPython 1.25 for Xtensa miscompiles a store at a constant index
    frame[i] = unsent
    return unsent


@micropython.viper
def pack(out: ptr8, frame: ptr16, analog: ptr8, layout: ptr8, reach: int) -> int:
    """Lay out one I2C burst from the first unsent channel; return `channels << 8 | size`.

    `layout` is the first duty register, registers a sink, low bits, and sinks a channel.
    The burst runs on while `reach`, a mask of the channels from here on, holds an unsent one.
    """
    unsent = frame[_UNSENT]
    channel = 0
    while channel < 15 and (unsent & 1) == 0:
        unsent >>= 1
        channel += 1
    stride = layout[1]
    low_bits = layout[2]
    out[0] = layout[0] + channel * stride * layout[3]
    size = 1
    channels = 0
    while unsent & reach:
        value = frame[channel]
        sinks = layout[3]
        while sinks:
            if stride == 3 and size > 1:  # the current register lies between two duties
                out[size] = analog[channel]
                size += 1
            out[size] = value & ((1 << low_bits) - 1)
            out[size + 1] = value >> low_bits
            size += 2
            sinks -= 1
        channels |= 1 << channel
        channel += 1
        unsent >>= 1
    return channels << 8 | size
