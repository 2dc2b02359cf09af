# mypy: disable-error-code="misc"
"""The methods of UartCan that drivers do not need. They join it at the first use of one."""

from micropython import const

from ._check import pick, whole
from ._errors import BusError

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ._mpq7225 import MPQ7225
    from ._uartcan import UartCan

_READ = const(0x04)
_BROADCAST = const(0x08)
_LAST_REGISTER = const(0x33)


class Methods:
    def scan(self: "UartCan") -> "list[int]":
        """The addresses that answer. A fault other than silence is a BusError."""
        found = []
        for address in range(16):
            try:
                self._exchange(None, address << 4 | _READ | 1, 0)
                found.append(address)
            except BusError as error:
                if error.cause != "no reply":
                    raise
        return found

    def read(self: "UartCan", address: int, register: int, count: int = 1) -> "list[int]":
        """Read 1, 2 or 4 registers in one exchange. A driver keeps the fault flags among them."""
        self._command(register, count)
        chip = self._chips.get(whole("address", address, 0, 15))
        if chip is None:
            return list(self._read(None, address, register, count)[:count])
        return list(chip._read_keeping_flags(register, count)[:count])

    def write(self: "UartCan", address: int, register: int, values: "int | Sequence[int]") -> None:
        """Write 1, 2 or 4 registers in one exchange, and keep the chip's driver in step."""
        chip = self._chips.get(whole("address", address, 0, 15))
        self._write_for([] if chip is None else [chip], address << 4, register, values)

    def broadcast(self: "UartCan", register: int, values: "int | Sequence[int]") -> None:
        """Write 1, 2 or 4 registers of every chip at once, and keep all drivers in step.

        No chip replies, so one that missed it is found only by a FaultMonitor.
        """
        self._write_for(list(self._chips.values()), _BROADCAST, register, values)

    def fill(self: "UartCan", duty: int) -> None:
        """Broadcast one duty to every channel of every chip."""
        words = [whole("duty", duty, 0, 4095)] * (4 if self._burst else 1)
        for chip in self._chips.values():  # if a broadcast fails, the later ones are pending too
            for register in range(0x07, 0x17):
                chip._store(register, duty)
        for register in range(0x07, 0x17, len(words)):
            self.broadcast(register, words)

    def _command(self: "UartCan", register: int, count: int) -> int:
        command = pick("the number of registers", count, (1, 2, 4) if self._burst else (1,)) + 1
        whole("register", register, 0, _LAST_REGISTER + 1 - count)
        return command

    def _write_for(
        self: "UartCan",
        chips: "list[MPQ7225]",
        head: int,
        register: int,
        values: "int | Sequence[int]",
    ) -> None:
        words = [values] if isinstance(values, (int, float)) else list(values)
        head |= self._command(register, len(words))
        for i, word in enumerate(words):
            self._words[i] = whole("value", word, 0, 0xFFFF)
        for chip in chips:
            for i, word in enumerate(words):
                chip._vet(register + i, word)
        for chip in chips:
            for i, word in enumerate(words):
                chip._store(register + i, word)
        self._exchange(chips[0] if chips and not head & _BROADCAST else None, head, register)
        for chip in chips:
            for i in range(len(words) if chip.online else 0):
                chip._acknowledge(register + i)
