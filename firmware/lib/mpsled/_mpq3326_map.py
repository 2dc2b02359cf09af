"""The register map of the MPQ3326B, MP3324 and MPQ3324: refresh signal, enables and flags."""

from micropython import const

from ._check import number
from ._chip import Chip
from ._regmap import RegMap

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any

_ILED_FRE = const(0x00)
_REFRESH_1 = const(0x02)
_REFRESH_2 = const(0x03)
_CHN_EN2 = const(0x05)  # sinks 1-8; the address before holds the rest
_FAU_OP1 = const(0x06)  # then FAU_OP2, FAU_SH1 and FAU_SH2; the even ones hold sinks 9-16
_FT_OTP = const(0x04)


def _clock_hz(chip: Chip, regs: "array[int]") -> int:
    """The refresh rate is this over FRFSH: 127500 Hz, scaled by the PWM rate over 250 Hz."""
    return 510 * chip._SETTINGS["pwm_hz"][2][regs[_ILED_FRE]]


def _divider(regs: "array[int]") -> int:
    return regs[_REFRESH_2] << 2 | regs[_REFRESH_1]


def _refresh_hz(chip: Chip, regs: "array[int]") -> float:
    return _divider(regs) and _clock_hz(chip, regs) / _divider(regs)


def encode(chip: Chip, regs: "array[int]", analog: bytearray, settings: "Any") -> int:
    """Chip._encode(), and then the divider for the refresh rate that is given or was there."""
    hz = settings.get("refresh_hz", _refresh_hz(chip, regs))
    Chip._encode(chip, regs, analog, settings)
    clock = _clock_hz(chip, regs)
    code = 0
    if hz != 0:
        code = round(clock / number("refresh_hz, unless 0,", hz, clock / 1023.4, clock))
    same = code == _divider(regs)
    regs[_REFRESH_1] = code & 3
    regs[_REFRESH_2] = code >> 2
    # It takes effect on the high register. And a 0 cannot be read back, so always write it.
    return 0 if same and code else 3 << _REFRESH_1


def _may_be_zero(values: "array[int]") -> bool:
    """A refresh divider of 0 reads back as 0x1A9."""
    return values[_REFRESH_1] & 3 == 1 and values[_REFRESH_2] == 0x6A


class Map(RegMap):
    max_hz = 1_000_000
    paired = 3 << _REFRESH_1
    fault_pin = {"fault_indicator": True, "refresh_hz": 0}

    def __init__(self, chip: Chip) -> None:
        flag_bits = {_FAU_OP1 + i: 0xFF for i in range(4)}
        flag_bits[_REFRESH_1] = _FT_OTP
        super().__init__(chip, _FAU_OP1, 4, flag_bits)

    def other_settings(self, chip: Chip, regs: "array[int]") -> "dict[str, Any]":
        return {"refresh_hz": _refresh_hz(chip, regs)}

    def enable_bits(self, channel: int) -> "tuple[int, int]":
        sinks = self.duty[3]
        sink = channel * sinks
        return _CHN_EN2 - sink // 8, (1 << sinks) - 1 << sink % 8

    def decode(self, register: int, value: int, found: "array[int]") -> None:
        if register == _REFRESH_1:
            found[2] = 1
            return
        sinks = value if register & 1 else value << 8
        for channel in range(16):
            found[register - _FAU_OP1 >> 1] |= (sinks >> channel * self.duty[3] & 1) << channel

    def adopt(self, chip: "Any", regs: "array[int]") -> None:
        if _may_be_zero(regs):
            regs[_REFRESH_1] = chip._POWER_ON[_REFRESH_1]
            regs[_REFRESH_2] = chip._POWER_ON[_REFRESH_2]

    def excuses(self, chip: "Any", register: int, values: "array[int]") -> bool:
        refresh = _REFRESH_1 <= register <= _REFRESH_2
        return refresh and not _divider(chip._regs) and _may_be_zero(values)
