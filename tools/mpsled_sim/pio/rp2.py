"""Stands in for MicroPython's `rp2` module: a state machine that reads a pin, and DMA from it.

The machine runs its program, at 1 MHz only, when the DMA channel is looked at. It knows wait,
set, in_, jmp, mov and push; a program with any other instruction is a NameError.
"""

from math import ceil

from ..runtime import current_sim, relock_heap, unlock_heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable
    from typing import Any

    from ..machine.pin import Pin

_OPERANDS = ("pin", "pins", "x", "x_dec", "null", "isr")
_ALL = 0xFFFFFFFF
_BUFFER_ADDRESS = 0x20001230  # as on a heap, aligned to 16 bytes and no more


class PIO:
    SHIFT_RIGHT = 1
    JOIN_RX = 2


class _Program:
    def __init__(self) -> None:
        self.steps: list[list[Any]] = []  # the instruction, its operands, and its delay
        self.labels: dict[str, int] = {}

    def __getitem__(self, delay: int) -> None:
        self.steps[-1][2] = delay

    def names(self) -> "dict[str, Any]":
        """What a program's source may use."""
        names: dict[str, Any] = {name: name for name in _OPERANDS}
        for instruction in ("wait", "set", "in_", "jmp", "mov", "push"):
            names[instruction] = self._adder(instruction)
        names["label"] = lambda name: self.labels.update({name: len(self.steps)})
        names["invert"] = lambda source: "~" + source
        return names

    def _adder(self, instruction: str) -> "Callable[..., _Program]":
        def add(*operands: object) -> "_Program":
            self.steps.append([instruction, operands, 0])
            return self

        return add


def asm_pio(*, in_shiftdir: int, fifo_join: int = 0) -> "Callable[[Any], _Program]":
    if in_shiftdir != PIO.SHIFT_RIGHT:
        raise NotImplementedError("the simulator's PIO only shifts right")

    def assemble(source: "Any") -> _Program:
        program, names = _Program(), source.__globals__
        before = dict(names)
        names.update(program.names())
        try:
            source()
        finally:
            names.clear()
            names.update(before)
        return program

    return assemble


class StateMachine:
    _active = False

    def __new__(cls, id: int) -> "Any":
        if id not in range(8):
            raise ValueError("invalid StateMachine")
        return current_sim().peripheral(cls, id)

    def __init__(self, id: int) -> None:
        self.dreq = 4 + id % 4 + 8 * (id // 4)  # of its receive FIFO: RP2040 datasheet, 2.5.3.1

    def init(self, program: _Program, *, freq: int, in_base: "Pin", jmp_pin: "Pin") -> None:
        if freq != 1_000_000 or in_base is not jmp_pin:
            raise NotImplementedError("the simulator's PIO reads one pin at 1 MHz")
        self._sim = current_sim()
        self._desk = self._sim.dmx(in_base.id)
        self._program = program
        self._at = self._x = self._isr = 0
        self._active = False

    def active(self, on: object = None) -> bool:
        if on is not None:
            self._active = bool(on)
            self._us = self._sim.now_us
        return self._active

    def run(self, push: "Callable[[int], None]") -> None:
        """Catch up with the clock."""
        steps, now = self._program.steps, self._sim.now_us
        while self._active and self._us <= now:
            instruction, operands, delay = steps[self._at]
            level = self._desk.level(self._us)
            if instruction == "wait" and level != operands[0]:
                edge = self._desk.next_edge_us()
                self._us = now + 1 if edge is None else ceil(edge)
                continue
            self._at = (self._at + 1) % len(steps)
            self._us += 1 + delay
            if instruction == "in_":
                bits = operands[1]
                self._isr = self._isr >> bits | self._source(operands[0], level) << 32 - bits & _ALL
            elif instruction == "jmp":
                if len(operands) == 1 or self._holds(operands[0], level):
                    self._at = self._program.labels[operands[-1]]
            elif instruction == "set":
                self._x = operands[1]
            elif instruction == "mov":
                self._isr = self._source(operands[1], level)
            elif instruction == "push":
                push(self._isr)
                self._isr = 0

    def _source(self, name: str, level: int) -> int:
        return {"pins": level, "x": self._x, "null": 0, "~null": _ALL}[name]

    def _holds(self, condition: str, level: int) -> bool:
        if condition == "pin":
            return bool(level)
        self._x = self._x - 1 & _ALL
        return self._x != _ALL


class DMA:
    """Moves 16-bit words from a state machine into a ring within an array("H")."""

    channel = 0

    def __init__(self) -> None:
        self._machine: StateMachine | None = None
        self._address = self._count = 0

    @property
    def write(self) -> int:
        return self._address

    @write.setter
    def write(self, buffer: "array[int]") -> None:
        self._buffer, self._address = buffer, _BUFFER_ADDRESS

    @property
    def count(self) -> int:
        depth = unlock_heap()
        try:
            if self._machine:
                self._machine.run(self._store)
            return self._count
        finally:
            relock_heap(depth)

    def pack_ctrl(self, **fields: int) -> dict[str, int]:
        return fields

    def config(
        self, *, read: StateMachine, write: int, count: int, ctrl: dict[str, int], trigger: bool
    ) -> None:
        if ctrl["size"] != 1 or ctrl["inc_read"] or not ctrl["ring_sel"] or not trigger:
            raise NotImplementedError("the simulator's DMA only fills a ring with 16-bit words")
        self._machine = read if ctrl["treq_sel"] == read.dreq else None
        self._address, self._count = write, count
        self._mask = (1 << ctrl["ring_size"]) - 1

    def active(self, on: object = None) -> bool:
        if on:
            raise NotImplementedError("the simulator's DMA starts only through config()")
        if on is not None:
            self._machine = None
        return bool(self._machine and self.count)

    def close(self) -> None:
        self._machine = None

    def _store(self, word: int) -> None:
        if self._count:
            self._count -= 1
            index = (self._address - _BUFFER_ADDRESS) // 2
            if index < 0:
                raise IndexError("DMA wrote below its buffer: the ring is not aligned")
            self._buffer[index] = word & 0xFFFF
            self._address = self._address & ~self._mask | self._address + 2 & self._mask
