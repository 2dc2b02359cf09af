"""The register map of the MP3320A: enables, flags, and what it changes by itself."""

from micropython import const

from ._mp3320a import halts, other_settings
from ._regmap import RegMap

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from ._chip import Chip

_MODE = const(0x01)
_CHANNEL = const(0x03)
_BLK_TIMES = const(0x08)
_PROTECTION = const(0x09)
_FAULTS = const(0x16)
_DMBLK = const(0x10)
_EN = const(0x08)


class Map(RegMap):
    max_hz = 400_000

    def __init__(self, chip: "Chip") -> None:
        super().__init__(chip, _FAULTS, 1, {_FAULTS: 0xFF})

    def other_settings(self, chip: "Chip", regs: "array[int]") -> "dict[str, Any]":
        return other_settings(regs)

    def enable_bits(self, channel: int) -> "tuple[int, int]":
        return _CHANNEL, 1 << channel

    def decode(self, register: int, value: int, found: "array[int]") -> None:
        found[0] = value & 0x0F
        found[1] = value >> 4

    def adopt(self, chip: "Any", regs: "array[int]") -> None:
        chip._enabled = bool(regs[_MODE] & _EN)
        if not chip._enabled:
            chip._regs[_PROTECTION], wanted = regs[_PROTECTION], chip._regs[_PROTECTION]
            chip._halted = chip._by_fault(regs[_MODE], regs[_BLK_TIMES], regs[_PROTECTION])
            chip._regs[_PROTECTION] = wanted
        if not regs[_MODE] & 1:  # without the pump they are all direct, whatever the wiring
            regs[_CHANNEL] &= 0x0F

    def excuses(self, chip: "Any", register: int, values: "array[int]") -> bool:
        if register != _MODE:
            return False
        if chip._pending >> _MODE & 1:  # a standby of its own is then about to be overwritten
            return bool(values[_BLK_TIMES]) or halts(values[_PROTECTION])
        chip._notice_standby()
        regs = chip._regs
        # The datasheet does not say whether DMBLK stays set after a counted blink.
        mask = 0x1F & ~_DMBLK if regs[_BLK_TIMES] and regs[_MODE] & _DMBLK else 0x1F
        return not (values[_MODE] ^ regs[_MODE]) & mask
