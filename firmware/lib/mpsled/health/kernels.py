"""A monitor's whole visit to an MPQ7225 in one call. Pointers are unchecked."""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any as object  # viper knows no other name for it

    ptr8 = bytearray
    ptr16 = array[int]

_READ_FOUR = const(0x07)
_DEV_CFG_1 = const(0x01)
_DEV_CFG_2 = const(0x02)
_CH_EN = const(0x03)
_DIAG_STAT_1 = const(0x04)
_CH1_PWM = const(0x07)

# What read_mpq7225() adds to the outcome of an exchange that has failed.
_DIFFERS = const(0x10)
_FLAGS = const(0x20)  # with an outcome they were lost; without, some are set, in the port's words


@micropython.viper
def read_mpq7225(state: object, channel: int) -> int:
    """Read the settings, four channel registers and the flags. Return 0 if all is well.

    `channel` counts the duties, and on from 16 the codes. Each reply is compared while the next is
    on the wire. The flags go last, and only if the settings are right, as reading clears them.
    """
    port, address, _, _, shown, settings = state.shortcut
    wire = port.wire
    relay = port.relay
    words = port.words
    head = int(address) << 4 | _READ_FOUR
    outcome = int(relay(wire, 0, head, 0, words, 0))
    if outcome:
        return outcome
    got = ptr16(words)
    regs = ptr16(settings)
    duties = ptr16(shown)
    codes = ptr8(state.codes)

    outcome = int(relay(wire, head, head, _CH1_PWM + channel, words, 0))
    if outcome:
        return outcome
    wrong = (got[_DEV_CFG_1] ^ regs[_DEV_CFG_1]) & 0xFF03  # the bits that hold a setting
    wrong |= (got[_DEV_CFG_2] ^ regs[_DEV_CFG_2]) & 0xDF83
    wrong |= got[_CH_EN] ^ regs[_CH_EN]

    outcome = int(relay(wire, head, 0 if wrong else head, _DIAG_STAT_1, words, 0))
    if outcome or wrong:
        return outcome | _DIFFERS
    for i in range(4):
        if channel < 16:
            wrong |= (got[i] & 0xFFF) ^ duties[channel + i]
        else:
            wrong |= (got[i] & 0x3F) ^ codes[channel - 16 + i]

    outcome = int(relay(wire, head, 0, 0, words, 0))
    if outcome or got[0] | got[1] | got[2] & 0x7400:
        outcome |= _FLAGS
    return outcome | _DIFFERS if wrong else outcome
