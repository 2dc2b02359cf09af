"""Stands in for MicroPython's `rp2` module: a state machine that reads a pin, and DMA from it.

The machine runs its program, at 1 MHz only, when the DMA channel is looked at. It knows wait,
set, in_, jmp, mov and push; a program with any other instruction is a NameError. As up to
MicroPython 1.26, a DMA channel that is closed runs on.
"""

from errno import EINVAL, ENOMEM
from math import ceil

from ..machine.pin import Pin
from ..runtime import current_sim, os_error, relock_heap, unlock_heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable
    from typing import Any

_OPERANDS = ("pin", "pins", "x", "x_dec", "null", "isr")
_ALL = 0xFFFFFFFF
_BUFFER_ADDRESS = 0x20001230  # as on a heap, aligned to 16 bytes and no more
_INSTRUCTIONS = 32  # that a block holds
_CHANNELS = 12
_EBUSY = 16  # which MicroPython's errno lacks


def soft_reset() -> None:
    """As on a board: machines stop, programs go and DMA channels are free, but none is stopped."""
    for id in range(8):
        StateMachine(id).active(0)
        PIO(id // 4).programs = ()
    for channel in _channels():
        channel.claimed = False


class PIO:
    """A block of four machines. It sees 32 pins from `base`, which only an RP2350B can move."""

    SHIFT_RIGHT = 1
    JOIN_RX = 2

    base = 0
    programs: "tuple[_Program, ...]" = ()

    def __new__(cls, id: int) -> "Any":
        return current_sim().peripheral(cls, id)

    def __init__(self, id: int) -> None:
        if current_sim().gpios > 32:
            self.gpio_base = self._gpio_base

    def add_program(self, program: "_Program") -> None:
        if program not in self.programs:
            if sum(len(each.steps) for each in self.programs + (program,)) > _INSTRUCTIONS:
                raise os_error(ENOMEM)
            self.programs += (program,)

    def remove_program(self, program: "_Program") -> None:
        self.programs = tuple(each for each in self.programs if each is not program)

    def _gpio_base(self, pin: "Pin | None" = None) -> Pin:
        if pin is not None:
            if pin.id not in (0, 16):
                raise ValueError("invalid GPIO base")
            if self.programs:
                raise os_error(EINVAL)
            self.base = int(pin.id)
        return Pin(self.base)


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
        self._block = PIO(id // 4)
        self.dreq = 4 + id % 4 + 8 * (id // 4)  # of its receive FIFO: RP2040 datasheet, 2.5.3.1

    def init(self, program: _Program, *, freq: int, in_base: "Pin", jmp_pin: "Pin") -> None:
        if freq != 1_000_000 or in_base is not jmp_pin:
            raise NotImplementedError("the simulator's PIO reads one pin at 1 MHz")
        self._sim = current_sim()
        self._block.add_program(program)
        # A pin out of the block's reach is no error, and is never heard.
        heard = in_base.id in range(self._block.base, self._block.base + 32)
        self._desk = self._sim.dmx(in_base.id if heard else "nowhere")
        self._program = program
        self._at = self._x = self._isr = 0
        self._active = False

    def active(self, on: object = None) -> bool:
        if on is not None:
            self._active = bool(on)
            self._us = current_sim().now_us
        return self._active

    def run(self, push: "Callable[[int], None]") -> None:
        """Catch up with the clock."""
        steps, now = self._program.steps, self._sim.now_us
        while self._active and self._program in self._block.programs and self._us <= now:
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


class _Channel:
    """A DMA channel's hardware, which outlasts the objects that stand for it."""

    claimed = False
    machine: "StateMachine | None" = None  # whose words it moves, while it is busy
    address = count = mask = 0
    buffer: "array[int]"

    def store(self, word: int) -> None:
        if self.count:
            self.count -= 1
            index = (self.address - _BUFFER_ADDRESS) // 2
            if index < 0:
                raise IndexError("DMA wrote below its buffer: the ring is not aligned")
            self.buffer[index] = word & 0xFFFF
            self.address = self.address & ~self.mask | self.address + 2 & self.mask


def _channels() -> "list[_Channel]":
    return [current_sim().peripheral(_Channel, id) for id in range(_CHANNELS)]


class DMA:
    """Moves 16-bit words from a state machine into a ring within an array("H")."""

    def __init__(self) -> None:
        self._all = _channels()
        free = [id for id, channel in enumerate(self._all) if not channel.claimed]
        if not free:
            raise os_error(_EBUSY)
        self.channel = free[0]
        self._own = self._all[self.channel]
        self._own.claimed = True

    @property
    def write(self) -> int:
        return self._own.address

    @write.setter
    def write(self, buffer: "array[int]") -> None:
        self._own.buffer, self._own.address = buffer, _BUFFER_ADDRESS

    @property
    def count(self) -> int:
        """Of two channels that read one machine, the last gets its words."""
        depth = unlock_heap()
        try:
            for each in reversed(self._all):
                if each.machine and each.machine is self._own.machine:
                    each.machine.run(each.store)
            return self._own.count
        finally:
            relock_heap(depth)

    def pack_ctrl(self, **fields: int) -> dict[str, int]:
        return fields

    def config(
        self, *, read: StateMachine, write: int, count: int, ctrl: dict[str, int], trigger: bool
    ) -> None:
        """A busy channel takes the new addresses, but ignores the trigger and so the count."""
        if ctrl["size"] != 1 or ctrl["inc_read"] or not ctrl["ring_sel"] or not trigger:
            raise NotImplementedError("the simulator's DMA only fills a ring with 16-bit words")
        own = self._own
        if not (own.machine and own.count):
            own.count = count
        own.machine = read if ctrl["treq_sel"] == read.dreq else None
        own.address, own.mask = write, (1 << ctrl["ring_size"]) - 1

    def active(self, on: object = None) -> bool:
        if on:
            raise NotImplementedError("the simulator's DMA starts only through config()")
        if on is not None:
            self._own.machine = None
        return bool(self._own.machine and self.count)

    def close(self) -> None:
        self._own.claimed = False
