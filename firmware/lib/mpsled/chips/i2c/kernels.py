"""The bytes of an I2C chip's frame. Pointers are unchecked: pass only a State's own buffers."""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    ptr8 = bytearray
    ptr16 = array[int]

# In a layout.
_REGISTER = const(0)
_STRIDE = const(1)
_LOW_BITS = const(2)
_SINKS = const(3)
_REACH = const(4)


@micropython.viper
def pack(out: ptr8, duties: ptr16, codes: ptr8, layout: ptr8, unsent: int) -> int:
    """Lay out one I2C burst from the first unsent channel; return `channels << 8 | size`.

    The burst runs on while the layout's reach, a mask of the next channels, holds an unsent one.
    """
    channel = 0
    while channel < 15 and (unsent & 1) == 0:
        unsent >>= 1
        channel += 1
    stride = layout[_STRIDE]
    low_bits = layout[_LOW_BITS]
    out[0] = layout[_REGISTER] + channel * stride * layout[_SINKS]
    size = 1
    channels = 0
    while unsent & layout[_REACH]:
        value = duties[channel]
        sinks = layout[_SINKS]
        while sinks:
            if stride == 3 and size > 1:  # the current register lies between two duties
                out[size] = codes[channel]
                size += 1
            out[size] = value & ((1 << low_bits) - 1)
            out[size + 1] = value >> low_bits
            size += 2
            sinks -= 1
        channels |= 1 << channel
        channel += 1
        unsent >>= 1
    return channels << 8 | size
