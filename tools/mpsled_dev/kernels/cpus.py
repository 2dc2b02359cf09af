"""The processors that kernels run on. Unicorn emulates Arm and RISC-V."""

import ctypes
from collections.abc import Sequence
from typing import Any, Protocol

import unicorn
from unicorn import arm_const, riscv_const

RAM, RAM_SIZE = 0x2000_0000, 0x4_0000
TRAPS = 0x1000_0000  # a jump into this page stops the processor: to call the runtime, or return
RETURN = TRAPS + 0x400
PERIPHERALS, PERIPHERALS_SIZE = 0x4000_0000, 0x10_0000
MOST_STEPS = 300_000  # between two traps
RUBBISH = 0xDEAD_BEE0  # what a call leaves in the registers that it may change


class Crash(Exception):
    """What would hang a board, or corrupt its memory."""


class Peripherals(Protocol):
    def read(self, address: int) -> int: ...
    def write(self, address: int, value: int) -> None: ...


class Cpu(Protocol):
    def enter(self, address: int, arguments: Sequence[int], stack: int) -> None:
        """Get ready to call a function, with RETURN as the place to return to."""

    def run(self) -> tuple[int, Sequence[int]]:
        """Run to a trap. Give its address, and the call's arguments or the function's result."""

    def answer(self, result: int) -> None:
        """Return from the call that run() stopped at."""

    def save(self) -> Any: ...
    def restore(self, saved: Any) -> None: ...


def _registers(constants: Any, prefix: str, names: str) -> list[int]:
    return [getattr(constants, prefix + name) for name in names.split()]


class _Unicorn:
    """A subclass names the registers by their use in its calling convention."""

    _KIND: tuple[int, int]
    _PC_SP_LINK: list[int]
    _ARGUMENTS: list[int]
    _SCRATCH: list[int]
    _KEPT: list[int]
    _THUMB = 0

    def __init__(self, ram: bytearray, peripherals: Peripherals) -> None:
        self._uc = uc = unicorn.Uc(*self._KIND)
        shared = (ctypes.c_char * len(ram)).from_buffer(ram)
        uc.mem_map_ptr(RAM, len(ram), unicorn.UC_PROT_ALL, shared)
        uc.mmio_map(
            PERIPHERALS,
            PERIPHERALS_SIZE,
            lambda _, at, size, __: peripherals.read(PERIPHERALS + at),
            None,
            lambda _, at, size, value, __: peripherals.write(PERIPHERALS + at, value),
            None,
        )
        self._pc = 0
        self._kept: dict[int, int] = {}

    def enter(self, address: int, arguments: Sequence[int], stack: int) -> None:
        _, sp, link = self._PC_SP_LINK
        self._kept = {register: RUBBISH + n for n, register in enumerate(self._KEPT)} | {sp: stack}
        values = self._kept | dict(zip(self._ARGUMENTS, arguments)) | {link: RETURN | self._THUMB}
        for register, value in values.items():
            self._uc.reg_write(register, value)
        self._pc = address

    def run(self) -> tuple[int, Sequence[int]]:
        read = self._uc.reg_read
        try:
            self._uc.emu_start(self._pc | self._THUMB, 0, count=MOST_STEPS)
            cause = "it hangs"
        except unicorn.UcError as error:  # as at a trap, where there is no memory
            cause = str(error)
        trap = read(self._PC_SP_LINK[0])
        if not TRAPS <= trap <= RETURN:
            raise Crash(cause)
        if trap == RETURN and any(read(name) != value for name, value in self._kept.items()):
            raise Crash("it does not keep its caller's registers")
        return trap, [read(register) for register in self._ARGUMENTS]

    def answer(self, result: int) -> None:
        self._pc = self._uc.reg_read(self._PC_SP_LINK[2])
        for register in self._ARGUMENTS[1:] + self._SCRATCH:
            self._uc.reg_write(register, RUBBISH)
        self._uc.reg_write(self._ARGUMENTS[0], result)

    def save(self) -> Any:
        return self._uc.context_save(), self._kept

    def restore(self, saved: Any) -> None:
        self._uc.context_restore(saved[0])
        self._kept = saved[1]


class Arm(_Unicorn):
    _KIND = unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS
    _PC_SP_LINK = _registers(arm_const, "UC_ARM_REG_", "PC SP LR")
    _ARGUMENTS = _registers(arm_const, "UC_ARM_REG_", "R0 R1 R2 R3")
    _SCRATCH = _registers(arm_const, "UC_ARM_REG_", "R12")
    _KEPT = _registers(arm_const, "UC_ARM_REG_", "R4 R5 R6 R7 R8 R9 R10 R11")
    _THUMB = 1


class RiscV(_Unicorn):
    _KIND = unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32
    _PC_SP_LINK = _registers(riscv_const, "UC_RISCV_REG_", "PC SP RA")
    _ARGUMENTS = _registers(riscv_const, "UC_RISCV_REG_", "A0 A1 A2 A3")
    _SCRATCH = _registers(riscv_const, "UC_RISCV_REG_", "A4 A5 A6 T0 T1 T2 T3")
    _KEPT = _registers(riscv_const, "UC_RISCV_REG_", "S0 S1 S2 S3 S4 S5 S6 S7 S8 S9 S10 S11")
