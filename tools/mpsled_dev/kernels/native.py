"""Calls compiled kernels from CPython, by standing in for MicroPython's runtime.

Native code reaches the runtime through one table of functions, which is the same from 1.23 on
(MicroPython's py/nativeglue.h). Here each entry is a trap, and CPython's objects get handles.
"""

import builtins
import operator
import struct
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from mpsled_dev.kernels import cpus
from mpsled_dev.kernels.cpus import RAM, RAM_SIZE, RETURN, TRAPS, Crash
from mpsled_dev.kernels.xtensa import Xtensa, signed
from mpsled_tools.mpy_file import FUNCTION_TABLE, MpyFile

CPUS: dict[str, Callable[[bytearray, cpus.Peripherals], cpus.Cpu]] = {
    "armv6m": cpus.Arm,
    "armv7m": cpus.Arm,
    "armv7emsp": cpus.Arm,
    "xtensawin": Xtensa,
    "rv32imc": cpus.RiscV,
}

_WORD = 0xFFFF_FFFF
_OBJECT, _BOOL, _INT, _UINT, _NAME = 0, 1, 2, 3, 8  # viper's types; those between are pointers
_LOAD = 4  # in place of the value of a subscript
_TABLE_SIZE = 50
_FIRST_HANDLE = 0x100
_STACK_BYTES = 0x800  # for each call
_MOST_TRAPS = 20_000
_FENCE = b"\xa5" * 64  # on both sides of a buffer

_UNARY = (operator.pos, operator.neg, operator.invert, operator.not_)
_SUMS = "or_ xor and_ lshift rshift add sub mul matmul floordiv truediv mod pow".split()
_BINARY: list[Callable[[Any, Any], object]] = [
    *(getattr(operator, name) for name in "lt gt eq le ge ne".split()),
    lambda item, group: item in group,
    operator.is_,
    isinstance,  # for `except`
    *(getattr(operator, "i" + name.rstrip("_")) for name in _SUMS),
    *(getattr(operator, name) for name in _SUMS),
]


class Machine:
    """Holds one module's kernels. `names` are its globals."""

    def __init__(
        self,
        arch: str,
        mpy: MpyFile,
        built_in: Mapping[int, str],
        names: dict[str, Any],
        peripherals: cpus.Peripherals,
    ) -> None:
        self._ram = bytearray(RAM_SIZE)
        self._cpu = CPUS[arch](self._ram, peripherals)
        self._globals = names
        self._names = [built_in.get(n, "") if isinstance(n, int) else n for n in mpy.names]
        self._objects: list[Any] = []
        self._handles: dict[int, int] = {}  # by id()
        self._buffers: dict[int, tuple[int, memoryview]] = {}  # by id(): its address, its bytes
        self._handlers: list[tuple[int, Any]] = []  # of the running kernel
        self._stack = RAM + RAM_SIZE
        self._free = RAM
        self._entries = [self._place(code) for code in mpy.kernels]
        self._free += 0x1000  # Unicorn is slow to write to a page that holds code

        constants = [self._handle(value) for value in (None, False, True)]
        thumb = arch.startswith("arm")
        table = self._place_words(
            constants + [TRAPS + 4 * n + thumb for n in range(3, _TABLE_SIZE)]
        )
        constants = [table if c is FUNCTION_TABLE else self._handle(c) for c in mpy.constants]
        numbers = self._place(struct.pack(f"<{len(mpy.names)}H", *range(len(mpy.names))))
        context = self._place_words([0, 0, numbers, self._place_words(constants)])
        self._function = self._place_words([0, context, 0, 0])
        self._services = self._runtime()

    def call(self, index: int, *arguments: object) -> object:
        """Run the module's kernel of this number."""
        outer = self._cpu.save(), self._handlers, self._stack
        self._handlers, self._stack = [], self._stack - _STACK_BYTES
        try:
            self._write(self._stack, [self._handle(argument) for argument in arguments])
            registers = self._function, len(arguments), 0, self._stack
            self._cpu.enter(self._entries[index], registers, self._stack)
            return self._run()
        finally:
            self._cpu.restore(outer[0])
            self._handlers, self._stack = outer[1:]

    def _run(self) -> object:
        for _ in range(_MOST_TRAPS):
            self._copy_in()
            trap, words = self._cpu.run()
            self._copy_out()
            if trap == RETURN:
                return self._object(words[0])
            service = self._services.get((trap - TRAPS) // 4)
            if not service:
                raise Crash(f"it calls entry {(trap - TRAPS) // 4}, which native.py lacks")
            try:
                result = service(*words[:3]) or 0
            except Exception as error:
                if isinstance(error, Crash) or not self._handlers:
                    raise
                record, saved = self._handlers.pop()
                self._write(record + 4, [self._handle(error)])
                self._cpu.restore(saved)
                result = 1
            self._cpu.answer(result & _WORD)
        raise Crash("it hangs")

    def _runtime(self) -> dict[int, Callable[[int, int, int], int | None]]:
        """By their places in the table. Each gets three registers, whatever it needs."""
        get, put, name = self._object, self._handle, self._names.__getitem__
        return {
            3: lambda handle, kind, _: self._to_native(handle, kind & 15),
            4: lambda word, kind, _: self._to_object(word, kind & 15),
            5: lambda *_: 1,  # swap the globals: say that they differed
            7: lambda n, *_: put((vars(builtins) | self._globals)[name(n)]),
            9: lambda base, n, _: put(getattr(get(base), name(n))),
            10: lambda base, n, at: self._write(at, [put(getattr(get(base), name(n))), put(None)]),
            13: lambda n, value, _: self._globals.__setitem__(name(n), get(value)),
            14: lambda base, n, value: setattr(get(base), name(n), get(value)),
            15: self._subscript,
            16: lambda handle, *_: bool(get(handle)),
            17: lambda op, handle, _: put(_UNARY[op](get(handle))),
            18: lambda op, left, right: put(_BINARY[op](get(left), get(right))),
            19: lambda count, at, _: put(tuple(self._read(at, count))),
            20: lambda count, at, _: put(self._read(at, count)),
            27: lambda function, counts, at: self._invoke(get(function), *divmod(counts, 256), at),
            28: lambda count, named, at: self._invoke(self._read(at, 1)[0], named, count, at + 8),
            30: lambda handle, at, _: self._write(at, [put(iter(get(handle)))]),
            31: lambda at, *_: next(map(put, self._read(at, 1)[0]), 0),
            32: lambda record, *_: self._handlers.append((record, self._cpu.save())),
            33: lambda *_: self._handlers.pop() and 0,
            34: lambda handle, *_: self._raise(handle),
            38: lambda *handles: put(slice(*map(get, handles))),
            39: self._unpack,
            44: lambda *_: self._raise(put(TypeError("the wrong number of arguments"))),
            46: lambda left, right, _: signed(left) // self._divisor(right),
            47: lambda left, right, _: signed(left) % self._divisor(right),
            # Xtensa follows entry 32 with setjmp(), and an exception comes back to there.
            49: lambda *_: self._handlers.append((self._handlers.pop()[0], self._cpu.save())),
        }

    def _to_native(self, handle: int, kind: int) -> int:
        if kind == _OBJECT:
            return handle
        value = self._object(handle)
        if kind == _BOOL:
            return bool(value)
        if kind in (_INT, _UINT) or isinstance(value, int):
            return operator.index(value)
        return self._address_of(value)

    def _to_object(self, word: int, kind: int) -> int:
        if kind == _OBJECT:
            return word
        if kind == _NAME:
            return self._handle(self._names[word])
        return self._handle(bool(word) if kind == _BOOL else signed(word) if kind == _INT else word)

    def _subscript(self, base: int, index: int, value: int) -> int:
        if value == _LOAD:
            return self._handle(self._object(base)[self._object(index)])
        self._object(base)[self._object(index)] = self._object(value)
        return 0

    def _invoke(self, function: Any, named: int, count: int, at: int) -> int:
        given = self._read(at, count + 2 * named) if count or named else []
        keywords = dict(zip(given[count::2], given[count + 1 :: 2]))
        return self._handle(function(*given[:count], **keywords))

    def _unpack(self, handle: int, count: int, at: int) -> None:
        items = list(self._object(handle))
        if len(items) != count:
            raise ValueError("the wrong number of values to unpack")
        self._write(at, [self._handle(item) for item in reversed(items)])

    def _raise(self, handle: int) -> None:
        if handle and self._object(handle) is not None:
            raise self._object(handle)

    def _divisor(self, word: int) -> int:
        if not word:
            raise Crash("it divides by zero, which viper does not check")
        return signed(word)

    def _handle(self, value: object) -> int:
        if type(value) is int and -(1 << 30) <= value < 1 << 30:
            return (value << 1 | 1) & _WORD
        if id(value) not in self._handles:
            self._handles[id(value)] = _FIRST_HANDLE + 8 * len(self._objects)
            self._objects.append(value)
        return self._handles[id(value)]

    def _object(self, handle: int) -> Any:
        if handle & 1:
            return signed(handle) >> 1
        index, rest = divmod(handle - _FIRST_HANDLE, 8)
        if rest or not 0 <= index < len(self._objects):
            raise Crash(f"it takes {handle:#x} for an object")
        return self._objects[index]

    def _place(self, content: bytes) -> int:
        address = self._free
        self._free += len(content) + -len(content) % 16
        if self._free > RAM + RAM_SIZE - 8 * _STACK_BYTES:
            raise Crash("the case's buffers are too large")
        self._ram[address - RAM : address - RAM + len(content)] = content
        return address

    def _place_words(self, words: Sequence[int]) -> int:
        return self._place(struct.pack(f"<{len(words)}I", *words))

    def _write(self, address: int, words: Sequence[int]) -> None:
        struct.pack_into(f"<{len(words)}I", self._ram, address - RAM, *words)

    def _read(self, address: int, count: int) -> list[Any]:
        return list(map(self._object, struct.unpack_from(f"<{count}I", self._ram, address - RAM)))

    # A buffer has a copy in the processor's memory, and the two are made alike at every trap.

    def _address_of(self, buffer: Any) -> int:
        if id(buffer) not in self._buffers:
            view = memoryview(buffer).cast("B")
            address = self._place(_FENCE + view + _FENCE) + len(_FENCE)
            self._buffers[id(buffer)] = address - RAM, view
        return self._buffers[id(buffer)][0] + RAM

    def _copy_in(self) -> None:
        for at, view in self._buffers.values():
            self._ram[at : at + len(view)] = view

    def _copy_out(self) -> None:
        ram, fence = self._ram, len(_FENCE)
        changed = []
        for at, view in self._buffers.values():
            end = at + len(view)
            if not ram[at - fence : at] == ram[end : end + fence] == _FENCE:
                raise Crash("it stores out of bounds")
            if ram[at:end] != view.tobytes():
                changed.append((view, ram[at:end]))
        for view, content in changed:  # only now, since two views may be of one buffer
            view[:] = content
