"""MPQ3326B, MP3324 and MPQ3324 (datasheets of revision 1.0), which share one register map.

The 3324s join the sixteen sinks in pairs: a channel has two register triples and two enable
bits, and the lower of two flag bits.
"""

from micropython import const

from ._check import number
from ._i2c import I2CChip

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any

_ILED_FRE = const(0x00)
_DEV_CON = const(0x01)
_REFRESH_1 = const(0x02)
_REFRESH_2 = const(0x03)
_CHN_EN2 = const(0x05)  # channels 1-8; as with the flags, the address before holds the rest
_FAU_OP1 = const(0x06)
_FT_OTP = const(0x04)

_SWITCH = (False, True)
_PWM_HZ = (220, 250, 280, 330)
_REFRESH_FACTOR = const(510)  # refresh = 127500 / FRFSH * pwm / 250


class _Family(I2CChip):
    _ADDRESSES = range(0x30, 0x3A)
    _MAX_HZ = 1_000_000
    _WAKE_US = 1000  # assumed: no datasheet gives it
    _WRITABLE = (0x03, 0xFF, 0x03, 0xFF, 0xFF, 0xFF)
    _CONTROL = _DEV_CON
    _EN = 0x01
    _STANDBY_ONLY = 1 << _ILED_FRE
    _ANALOG = (0x0A, 3, 63, 63)
    _FLAG_REGISTERS = 1 << _REFRESH_1 | 0b1111 << _FAU_OP1
    _FLAGS = (_FAU_OP1, 4)
    _UNTELLING = 3 << _REFRESH_1
    _SETTINGS = {
        "pwm_hz": (_ILED_FRE, 0, _PWM_HZ),
        "fault_indicator": (_DEV_CON, 7, _SWITCH),
        "latch": (_DEV_CON, 6, _SWITCH),
        "short_v": (_DEV_CON, 4, (2, 3, 4, 5)),
        "slew_us": (_DEV_CON, 2, (0, 5, 10, 20)),
        "phase_shift": (_DEV_CON, 1, _SWITCH),
    }
    _OTHER_SETTINGS = ("refresh_hz",)
    _FAULT_PIN = {"fault_indicator": True, "refresh_hz": 0}

    def _encode(self, regs: "array[int]", analog: bytearray, settings: "dict[str, Any]") -> int:
        # The refresh rate follows the PWM rate, so a new PWM rate needs a new divider.
        hz = settings.get("refresh_hz", self._decode(regs)["refresh_hz"])
        super()._encode(regs, analog, settings)
        clock = _REFRESH_FACTOR * _PWM_HZ[regs[_ILED_FRE]]
        code = 0
        if hz != 0:
            code = round(clock / number("refresh_hz, unless 0,", hz, clock / 1023.4, clock))
        elif "refresh_hz" not in settings:
            return 0
        same = code == regs[_REFRESH_2] << 2 | regs[_REFRESH_1]
        regs[_REFRESH_1] = code & 3
        regs[_REFRESH_2] = code >> 2
        # It takes effect on the high register. And a 0 cannot be read back, so always write it.
        return 0 if same and code else 3 << _REFRESH_1

    def _decode(self, regs: "array[int]") -> "dict[str, Any]":
        code = regs[_REFRESH_2] << 2 | regs[_REFRESH_1]
        return {"refresh_hz": code and _REFRESH_FACTOR * _PWM_HZ[regs[_ILED_FRE]] / code}

    def _excuses(self, register: int, values: "array[int]") -> bool:
        # A refresh divider of 0 reads back as 0x1A9.
        zero = not self._regs[_REFRESH_1] | self._regs[_REFRESH_2]
        return zero and register >> 1 == 1 and values[2] & 3 == 1 and values[3] == 0x6A

    def _adopting(self, regs: "array[int]") -> None:
        if regs[_REFRESH_1] == 1 and regs[_REFRESH_2] == 0x6A:  # 0x1A9 may stand for 0
            regs[_REFRESH_1] = self._POWER_ON[_REFRESH_1]
            regs[_REFRESH_2] = self._POWER_ON[_REFRESH_2]

    def _write(self, register: int, value: int, settle_us: int = 0) -> None:
        super()._write(register, value, 10 if register == _ILED_FRE else 0)

    def _enable_bits(self, channel: int) -> "tuple[int, int]":
        sinks = self._DUTY[3]
        sink = channel * sinks
        return _CHN_EN2 - sink // 8, (1 << sinks) - 1 << sink % 8

    def _decode_flags(self, register: int, value: int, found: "array[int]") -> None:
        if register == _REFRESH_1:
            found[2] |= (value & _FT_OTP) >> 2
            return
        sinks = value if register & 1 else value << 8
        for channel in range(self._CHANNELS):
            found[register - _FAU_OP1 >> 1] |= (sinks >> channel * self._DUTY[3] & 1) << channel


class MPQ3326B(_Family):
    """16 channels of up to 80 mA, at addresses 0x30 to 0x39. It powers up at full duty."""

    _MAP = "MPQ3326B"
    _CHANNELS = 16
    _POWER_ON = (0x01, 0x91, 0x00, 0x00, 0xFF, 0xFF)
    _DUTY = b"\x0b\x03\x04\x01"
    _CURRENT = (1200, 0, 63, 80)


class MP3324(_Family):
    """8 channels of up to 100 mA, at addresses 0x30 to 0x39."""

    _MAP = "MP3324"
    _CHANNELS = 8
    _POWER_ON = (0x01, 0x40, 0x01, 0x6A, 0xFF, 0xFF)
    _DUTY = b"\x0b\x03\x04\x02"
    _CURRENT = (1000, 0, 63, 100)


class MPQ3324(MP3324):
    """The automotive MP3324.

    Its equation 5 gives half the current of its own table; the table is assumed to be right.
    """
