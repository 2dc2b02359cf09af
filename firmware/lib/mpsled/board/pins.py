"""Hands out the MCU's pins and blocks, each to one key of a board file."""

from micropython import const

from ..checks import whole
from .keys import MCUS
from .section import name_of, plain

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .section import Section


class Pins:
    """`taken` has each pin that was claimed, and the first key that named it."""

    def __init__(self, mcu: str) -> None:
        self.mcu = mcu
        self.rp2 = mcu.startswith("rp2")
        self.taken: "dict[int, str]" = {}
        self.shared: "dict[int, str]" = {}
        self._blocks: "dict[str, str]" = {}

    def claim(
        self, section: "Section", key: str, value: object, output: bool = True, shared: str = ""
    ) -> int:
        """The number of a pin given as 4, "GP4" or "GPIO4". Uses that are `shared` may meet."""
        mcu = self.mcu
        if isinstance(value, str):
            name = value.strip().upper()
            for prefix in ("GPIO", "GP", "IO"):
                if name.startswith(prefix) and name[len(prefix) :].strip().isdigit():
                    value = name[len(prefix) :]
        pin = section.call(key, whole, "a pin of the " + mcu, plain(value), 0, MCUS[mcu].top_pin)
        if pin in MCUS[mcu].not_free:
            raise section.error(key, f"the {mcu} has no free pin {pin}")
        if mcu == "esp32" and pin >= 34 and output:
            raise section.error(key, f"pin {pin} of the esp32 is input only")
        if pin not in self.taken:
            self.taken[pin] = name_of(section.path + (key,) if key else section.path)
            self.shared[pin] = shared
        elif not shared or shared != self.shared[pin]:
            raise section.error(key, f"pin {pin} is already taken by {self.taken[pin]}")
        return pin

    def claim_block(self, section: "Section", key: str, kind: str, block: int) -> None:
        """`kind` is "i2c" or "uartcan"."""
        mcu = MCUS[self.mcu]
        section.choose(key, block, range(mcu.i2c_blocks if kind == "i2c" else mcu.uarts))
        if kind != "i2c" and block == 0 and not self.rp2:
            free = ("1", "1 or 2")[mcu.uarts > 2]
            raise section.error(key, f"UART 0 carries the {self.mcu}'s REPL: use {free}")
        name = kind + " " + str(block)
        if name in self._blocks:
            raise section.error(key, f"{name} is already taken by {self._blocks[name]}")
        self._blocks[name] = name_of(section.path)

    def rp2_function(self, kind: str, pin: int) -> "tuple[int, int]":
        """The block that an RP2's pin can serve, and as what: 0 is SDA or TX, 1 is SCL or RX."""
        if kind == "i2c":
            return pin >> 1 & 1, pin & 1
        return pin + 4 >> 3 & 1, pin & (3 if self.mcu == "rp2040" else 1)
