"""Inner loops of deep dimming. Pointers are unchecked: pass only a State's own buffers."""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any as object  # viper knows no other name for it

    ptr8 = bytearray
    ptr16 = array[int]


@micropython.viper
def split(values: ptr16, first: int, buffers: object, count: int, per: int) -> int:
    """Turn values, `per` to a step of duty, into codes and duties. Return a mask of the changed.

    Between two steps of duty, take the higher one with a lower code, if that comes nearer from
    below. So the duty never falls as the value rises, and from a duty of 2 the code is at least
    half its ceiling: no mix of two frames is more than twice as bright as the brighter.
    """
    kept, user_codes, wanted_codes, buffered_duties, shown_duties = buffers
    last = ptr16(kept)
    ceilings = ptr8(user_codes)
    codes = ptr8(wanted_codes)
    buffered = ptr16(buffered_duties)
    shown = ptr16(shown_duties)
    changed = 0
    i = 0
    while i < count:
        value = values[first + i]
        last[i] = value
        code = ceilings[i]
        duty = value // per
        if duty < code:
            finer = value * code // (per * (duty + 1))
            if finer * (duty + 1) > code * duty:
                code = finer
                duty += 1
            elif duty == 0:
                code = 1
                duty = 1 if value else 0
        buffered[i] = duty
        if duty != shown[i] or code != codes[i]:
            shown[i] = duty
            codes[i] = code
            changed |= 1 << i
        i += 1
    return changed


@micropython.viper
def pack(out: ptr8, duties: ptr16, codes: ptr8, layout: ptr8, unsent: int) -> int:
    """As kernels.pack(), but one burst has the codes and duties of all unsent channels.

    `layout` is the first code register, the channels whose codes lie together before all the
    duties (0 if each lies before its own), the low bits of a duty, and the sinks in a channel.
    """
    register = layout[0]  # one by one: viper would unpack a tuple into objects
    together = layout[1]
    low_bits = layout[2]
    sinks = layout[3]
    size = 1
    while size <= together:
        out[size] = codes[size - 1]
        size += 1
    channel = 0
    while not together and channel < 15 and (unsent >> channel & 1) == 0:
        channel += 1
    out[0] = register + 3 * sinks * channel
    while unsent >> channel:
        sink = 0
        while sink < sinks:
            if not together:
                out[size] = codes[channel]
                size += 1
            out[size] = duties[channel] & ((1 << low_bits) - 1)
            out[size + 1] = duties[channel] >> low_bits
            size += 2
            sink += 1
        channel += 1
    return unsent << 8 | size
