"""Frames for a panel's I2C chips. Pointers are unchecked: pass only a State's own buffers."""

import micropython
from micropython import const

from ...bus.i2c import buffer, views

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any as object  # viper knows no other name for it

    ptr8 = bytearray

# For Link.stumbled.
_READ_FAILED = const(1)
_WRITE_FAILED = const(2)


@micropython.viper
def send_frames(states: object, at: int, values: object, first: int) -> int:
    """See State.shortcut. A wary guard's witness is read here, and left to it only if suspect."""
    bus = states[at].shortcut[0]
    depth = states[at].shortcut[4]
    out = ptr8(buffer)
    sized = views
    end = int(len(states))
    unsent = 0
    trying = 0
    try:
        while at < end:
            state = states[at]
            shortcut = state.shortcut
            if not shortcut or shortcut[0] is not bus:
                break
            _, address, shown, count, take, a, b, c, pack, codes, layout = shortcut
            if take is not depth:
                break
            unsent = int(take(values, first, a, b, c))  # commit(), or deep dimming's split()
            witness = int(state.witness) if unsent else 0
            register = witness & 0xFF
            power_on = witness >> 8
            if register:
                trying = _READ_FAILED
                out[0] = 0xFF  # what stays if rp2 hides that the register was refused
                bus.readfrom_mem_into(address, register, sized[1])
                if (out[0] & power_on) == power_on:
                    break
            trying = _WRITE_FAILED
            while unsent:
                packed = int(pack(buffer, shown, codes, layout, unsent))
                if int(bus.writeto(address, sized[packed & 0xFF])) != packed & 0xFF:
                    raise OSError
                unsent &= 0xFFFF ^ (packed >> 8)
                index = register - out[0] + 1
                if index > 0 and index < packed & 0xFF and (out[index] & power_on) == power_on:
                    register = 0  # it can no longer tell of a reset
            if witness and register == 0:
                state.guard.after_send()
            at += 1
            first += int(count)
    except OSError:
        states[at].link.stumbled = trying
    finally:
        if unsent:
            states[at].doubt(unsent)
    return at
