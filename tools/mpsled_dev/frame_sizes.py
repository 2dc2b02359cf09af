"""Lists the functions whose every call borrows heap: python -m mpsled_dev.frame_sizes FILE...

MicroPython puts a call's state on the C stack only up to 11 words. In a heap that has been used,
finding room for more takes a Pico some 0.4 ms. Native code and generators are not affected.
"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

from mpsled_tools.mpy import compile_file

LIMIT = 11
_HANDLER_WORDS = 3  # for each level of try or with
_BYTECODE = 0  # the kind of a function; the package's others are viper
_GENERATOR = 0x40  # in the second byte of a signature
_STR, _BYTES, _TUPLE = 5, 6, 10  # kinds of constant; those below _STR have no data


class _Reader:
    """Version 6 of the .mpy format, after py/persistentcode.c and py/bc.h."""

    def __init__(self, data: bytes) -> None:
        self._bytes = iter(data)

    def take(self, count: int) -> bytes:
        return bytes(next(self._bytes) for _ in range(count))

    def run(self) -> bytes:
        """Bytes up to one whose top bit is clear."""
        data = self.take(1)
        return data + self.run() if data[0] & 0x80 else data

    def number(self) -> int:
        return sum((byte & 0x7F) << 7 * i for i, byte in enumerate(reversed(self.run())))

    def skip_tables(self) -> None:
        self.take(4)
        names, constants = self.number(), self.number()
        for _ in range(names):
            size = self.number()
            self.take(0 if size & 1 else size // 2 + 1)  # odd: the number of a built-in name
        for _ in range(constants):
            self._skip_constant()

    def functions(self) -> Iterator[bytes]:
        """The bytecode of a function and of those within it."""
        head = self.number()
        code = self.take(head >> 3)
        if head & 3 == _BYTECODE:
            yield code
        else:
            self.number()  # its flags
        for _ in range(self.number() if head & 4 else 0):
            yield from self.functions()

    def _skip_constant(self) -> None:
        kind = self.take(1)[0]
        if kind == _TUPLE:
            for _ in range(self.number()):
                self._skip_constant()
        elif kind >= _STR:
            self.take(self.number() + (kind in (_STR, _BYTES)))


def _measure(code: bytes) -> tuple[int, int]:
    """A function's words of state, or 0 for a generator, and its last line."""
    prelude = _Reader(code)
    first, *more = prelude.run()
    state, handlers, positional, keywords = first >> 3 & 0xF, first >> 2 & 1, first & 3, 0
    for i, byte in enumerate(more):
        state |= (byte & 0x30) << 2 * i
        handlers |= (byte & 0x02) << i
        positional |= (byte & 0x04) << i
        keywords |= (byte >> 3 & 1) << i
    size = sum((byte >> 1 & 0x3F) << 6 * i for i, byte in enumerate(prelude.run()))
    info = _Reader(prelude.take(size))
    size -= sum(len(info.run()) for _ in range(1 + positional + keywords))
    steps, line = iter(info.take(size)), 1
    for byte in steps:
        line += (byte >> 4 & 7) << 8 | next(steps) if byte & 0x80 else byte >> 5
    generator = more and more[0] & _GENERATOR
    return 0 if generator else state + 1 + _HANDLER_WORDS * handlers, line


def borrowers(source: Path) -> dict[tuple[int, str], int]:
    """The words of each function that is over the limit, by its first line and its name."""
    tree = ast.parse(source.read_text(encoding="utf-8"))
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    module = _Reader(compile_file(source, "armv6m"))
    module.skip_tables()
    found: dict[tuple[int, str], int] = {}
    for words, line in map(_measure, module.functions()):
        around = [f for f in functions if f.body[0].lineno <= line <= (f.end_lineno or 0)]
        if words > LIMIT and around:
            innermost = around[-1]
            start = min([innermost.lineno] + [node.lineno for node in innermost.decorator_list])
            place = start, innermost.name  # a comprehension counts as its function
            found[place] = max(words, found.get(place, 0))
    return found


if __name__ == "__main__":
    for path in sys.argv[1:]:
        for (line, name), words in sorted(borrowers(Path(path)).items()):
            print(f"{path}:{line}: {name} has {words} words")
