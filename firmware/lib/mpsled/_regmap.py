"""What a register map holds where, and how it shows faults and resets.

Each driver has a module with its own subclass, which is loaded when something reads the chip.
"""

from micropython import const

from ._loader import load

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from ._chip import Chip

# The place of a register is `channel << 2 | part`, or 0 if it belongs to no channel.
ANALOG = const(1)
LOW = const(2)
HIGH = const(3)  # on the MPQ7225, the whole duty

_known: "dict[str, RegMap]" = {}


def regmap(chip: "Chip") -> "RegMap":
    if chip._MAP not in _known:
        _known[chip._MAP] = load(chip._MAP_MODULE).Map(chip)
    return _known[chip._MAP]


def full_ua(chip: "Chip") -> int:
    """k / kohm in uA, or 0 without r_iset. A code gives (code + offset) / steps of it."""
    k, _, _, limit = chip._CURRENT
    r_iset = chip.r_iset
    if not r_iset:
        return 0 if k else limit * 1000
    return (k * 500_000 + r_iset // 2) // r_iset * 2  # in two steps, to stay a small int


class RegMap:
    """One for each map. What a clean pass needs is on the instance, where it is found fastest."""

    max_hz = 0  # of an I2C clock
    one_shot = False  # a flag is raised only once, and a latch outlasts the enable bit
    paired = 0  # mask of settings registers that go together, and do not tell of a reset
    fault_pin: "dict[str, Any]" = {}  # settings that make the fault pin mean "fault"

    def __init__(self, chip: "Chip", first: int, count: int, flag_bits: "dict[int, int]") -> None:
        self.first, self.count = first, count  # the read that covers the flags after the settings
        self.flag_bits = flag_bits  # by register
        self.flagged = sum(1 << register for register in flag_bits)
        self.settings = len(chip._regs)
        self.control = chip._CONTROL
        self.writable = chip._WRITABLE
        _, _, low_bits, sinks = self.duty = chip._DUTY
        analog, stride, plain, top = chip._ANALOG
        low_mask = (1 << low_bits) - 1
        # By part: the bits that are not reserved, and their value after a reset.
        self.masks = (0, top, low_mask, 0xFF if low_bits else 0xFFF)
        self.power_on = (0, plain, chip.max_duty & low_mask, chip.max_duty >> low_bits)
        found = {}
        for sink in range(len(chip) * sinks):
            channel = sink // sinks << 2
            duty = self.duty[0] + sink * self.duty[1]
            found[analog + sink * stride] = channel | ANALOG
            found[duty] = channel | LOW
            found[duty + 1 if low_bits else duty] = channel | HIGH
        self.places = bytes(found.get(register, 0) for register in range(max(found) + 1))
        self.plain = bytes([plain] * len(chip))

    if TYPE_CHECKING:

        def enable_bits(self, channel: int) -> tuple[int, int]:
            """The register that enables a channel, and its bits there."""

        def decode(self, register: int, value: int, found: array[int]) -> None:
            """Put a flag register into `found`: open, short, and the bits of _flags.KINDS."""

        def adopt(self, chip: Any, regs: array[int]) -> None:
            """Correct the settings registers that were read from a running chip."""

    def other_settings(self, chip: "Chip", regs: "array[int]") -> "dict[str, Any]":
        """The driver's _OTHER_SETTINGS, as these registers hold them."""
        return {}

    def excuses(self, chip: "Any", register: int, values: "array[int]") -> bool:
        """True if a settings register may differ from the driver's copy as it does."""
        return False
