"""The register map of the MPQ7225: enables and flags."""

from micropython import const

from ._mpq7225 import MARK, UNMARKED
from ._regmap import RegMap

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from ._chip import Chip

_DEV_CFG_2 = const(0x02)
_CH_EN = const(0x03)
_DIAG_STAT_1 = const(0x04)
_DIAG_STAT_2 = const(0x05)
_DIAG_STAT_3 = const(0x06)


class Map(RegMap):
    one_shot = True
    fault_pin = {"fs_mask_led": False, "fs_mask_temp": False}

    def __init__(self, chip: "Chip") -> None:
        flag_bits = {_DIAG_STAT_1: 0xFFFF, _DIAG_STAT_2: 0xFFFF, _DIAG_STAT_3: 0x7400}
        super().__init__(chip, _DIAG_STAT_1, 4, flag_bits)  # there is no read of three

    def enable_bits(self, channel: int) -> "tuple[int, int]":
        return _CH_EN, 1 << channel

    def decode(self, register: int, value: int, found: "array[int]") -> None:
        if register == _DIAG_STAT_3:  # OT_SD, OT_WARN, then ISET_PIN_OPEN and ISET_PIN_SHORT
            value = value >> 10 & 1 | value >> 13 & 2 | value >> 10 & 0b1100
        found[register - _DIAG_STAT_1] = value

    def adopt(self, chip: "Any", regs: "array[int]") -> None:
        if regs[_DEV_CFG_2] & UNMARKED == MARK:
            regs[_DEV_CFG_2] ^= MARK
