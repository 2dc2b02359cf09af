"""The Xtensa instructions that viper uses, which Unicorn lacks. Any other is a Crash.

A function has its window of 16 registers to itself, since all that it calls is a trap.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from mpsled_dev.kernels.cpus import (
    MOST_STEPS,
    PERIPHERALS,
    PERIPHERALS_SIZE,
    RAM,
    RETURN,
    RUBBISH,
    Crash,
    Peripherals,
)

_WORD = 0xFFFF_FFFF


def signed(value: int, bits: int = 32) -> int:
    return value - (value >> (bits - 1) << bits)


# By an instruction's top byte: a register from the registers s and t, and the shift amount.
_ARITHMETIC: dict[int, Callable[[int, int, int], int]] = {
    0x10: lambda s, t, _: s & t,
    0x20: lambda s, t, _: s | t,
    0x30: lambda s, t, _: s ^ t,
    0x60: lambda s, t, _: -t,
    0x80: lambda s, t, _: s + t,
    0x90: lambda s, t, _: 2 * s + t,
    0xA0: lambda s, t, _: 4 * s + t,
    0xC0: lambda s, t, _: s - t,
    0x82: lambda s, t, _: s * t,
    0x91: lambda s, t, shift: t >> shift,
    0xA1: lambda s, t, shift: s << 32 >> shift,
    0xB1: lambda s, t, shift: signed(t) >> shift,
}

# By the low bits of the field r, whose top bit asks for the opposite: BEQ, BLT and BLTU.
_CONDITIONS: dict[int, Callable[[int, int], bool]] = {
    1: operator.eq,
    2: lambda s, t: signed(s) < signed(t),
    3: operator.lt,
}


class Xtensa:
    def __init__(self, ram: bytearray, peripherals: Peripherals) -> None:
        self._ram, self._peripherals = ram, peripherals
        self._a = [0] * 16
        self._pc = self._shift = 0

    def enter(self, address: int, arguments: Sequence[int], stack: int) -> None:
        self._a = [RETURN, stack, *arguments] + [RUBBISH] * 10
        self._pc = address

    def answer(self, result: int) -> None:
        self._a[8:] = [RUBBISH, RUBBISH, result] + [RUBBISH] * 5

    def save(self) -> Any:
        return self._pc, self._a[:]

    def restore(self, saved: Any) -> None:
        self._pc, self._a = saved[0], saved[1][:]

    def run(self) -> tuple[int, Sequence[int]]:
        a = self._a
        for _ in range(MOST_STEPS):
            at = self._offset(self._pc)
            word = int.from_bytes(self._ram[at : at + 3], "little")
            if word & 0xFFFF == 0xF01D:  # RETW.N
                if a[0] != RETURN:
                    raise Crash("it loses its return address")
                return RETURN, a[2:6]
            if word & 0xFFF0FF == 0xE0:  # CALLX8
                self._pc += 3
                return a[word >> 8 & 15], a[10:14]
            if word & 8:
                self._narrow(word)
            else:
                self._wide(word)
        raise Crash("it hangs")

    def _narrow(self, word: int) -> None:
        a, op, t, s, r = self._a, word & 15, word >> 4 & 15, word >> 8 & 15, word >> 12 & 15
        self._pc += 2
        if op == 8:  # L32I.N
            a[t] = self._load(a[s] + 4 * r, 4)
        elif op == 9:  # S32I.N
            self._store(a[s] + 4 * r, 4, a[t])
        elif op == 10:  # ADD.N
            a[r] = a[s] + a[t] & _WORD
        elif op == 12 and t < 8:  # MOVI.N, from -32 to 95
            a[s] = ((t << 4 | r) + 32) % 128 - 32 & _WORD
        elif op == 13 and r == 0:  # MOV.N
            a[t] = a[s]
        else:
            raise Crash(f"unknown instruction {word & 0xFFFF:04x}")

    def _wide(self, word: int) -> None:
        a, op, t, s, r = self._a, word & 15, word >> 4 & 15, word >> 8 & 15, word >> 12 & 15
        top, pc = word >> 16, self._pc
        self._pc += 3
        if op == 0 and top in _ARITHMETIC:
            a[r] = _ARITHMETIC[top](a[s], a[t], self._shift) & _WORD
        elif op == 0 and top == 0x40 and r < 2:  # SSL, SSR
            self._shift = 32 - a[s] % 32 if r else a[s] % 32
        elif word & 0xFFF0FF == 0xA0:  # JX
            self._pc = a[s]
        elif op == 1:  # L32R
            a[t] = self._load((pc + 3 & ~3) + 4 * ((word >> 8) - 0x10000), 4)
        elif op == 2 and r in (0, 1, 2):  # L8UI, L16UI, L32I
            a[t] = self._load(a[s] + (top << r), 1 << r)
        elif op == 2 and r in (4, 5, 6):  # S8I, S16I, S32I
            self._store(a[s] + (top << r - 4), 1 << r - 4, a[t])
        elif op == 2 and r == 10:  # MOVI
            a[t] = signed(s << 8 | top, 12) & _WORD
        elif op == 2 and r == 12:  # ADDI
            a[t] = a[s] + signed(top, 8) & _WORD
        elif word & 0x3F == 0x05:  # CALL0, by which viper finds its own address
            a[0], self._pc = pc + 3, (pc & ~3) + 4 + 4 * signed(word >> 6, 18)
        elif word & 0x3F == 0x06:  # J
            self._pc = pc + 4 + signed(word >> 6, 18)
        elif word & 0xFF in (0x16, 0x56):  # BEQZ, BNEZ
            if bool(a[s]) == bool(word & 0x40):
                self._pc = pc + 4 + signed(word >> 12, 12)
        elif word & 0xFF == 0x36:  # ENTRY
            a[1] = a[s] - 8 * (word >> 12)
        elif op == 7 and r & 7 in _CONDITIONS:
            if _CONDITIONS[r & 7](a[s], a[t]) != bool(r & 8):
                self._pc = pc + 4 + signed(top, 8)
        else:
            raise Crash(f"unknown instruction {word:06x}")

    def _offset(self, address: int, size: int = 1) -> int:
        if address % size or not 0 <= address - RAM < len(self._ram):
            raise Crash(f"invalid memory access at {address:#x}")
        return address - RAM

    def _load(self, address: int, size: int) -> int:
        if 0 <= address - PERIPHERALS < PERIPHERALS_SIZE:
            return self._peripherals.read(address)
        at = self._offset(address, size)
        return int.from_bytes(self._ram[at : at + size], "little")

    def _store(self, address: int, size: int, value: int) -> None:
        if 0 <= address - PERIPHERALS < PERIPHERALS_SIZE:
            self._peripherals.write(address, value)
        else:
            at = self._offset(address, size)
            self._ram[at : at + size] = value.to_bytes(4, "little")[:size]
