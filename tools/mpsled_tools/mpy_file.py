"""Reads a .mpy file of version 6, which MicroPython's docs/reference/mpyfiles.rst describes."""

import ast
import io
import keyword
import re
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from mpsled_tools.mpy import compile_file

FUNCTION_TABLE = object()  # among the constants: where native code finds the runtime

_SINGLETONS = (FUNCTION_TABLE, None, False, True, ...)
_STR, _BYTES, _TUPLE = 5, 6, 10
_BYTECODE, _VIPER = 0, 2


class MpyFile:
    """`names` has a number for each name that every firmware holds, and the text of the others.

    `kernels` is the machine code of the viper functions, in the order of the source, and
    `bytecode` that of the module and its other functions.
    """

    def __init__(self, content: bytes) -> None:
        self._file = io.BytesIO(content[4:])
        self.kernels: list[bytes] = []
        self.bytecode: list[bytes] = []
        names, constants = self._number(), self._number()
        self.names = [self._name() for _ in range(names)]
        self.constants = [self._constant() for _ in range(constants)]
        self._function()
        assert not self._file.read(), "the .mpy file has a part that is not understood"

    def _number(self) -> int:
        value = 0
        while (byte := self._file.read(1)[0]) & 0x80:
            value = (value | byte & 0x7F) << 7
        return value | byte

    def _name(self) -> str | int:
        size, built_in = divmod(self._number(), 2)
        return size if built_in else self._file.read(size + 1)[:-1].decode()

    def _constant(self) -> object:
        kind = self._file.read(1)[0]
        if kind < len(_SINGLETONS):
            return _SINGLETONS[kind]
        size = self._number()
        if kind == _TUPLE:
            return tuple(self._constant() for _ in range(size))
        if kind in (_STR, _BYTES):
            text = self._file.read(size + 1)[:-1]
            return text.decode() if kind == _STR else text
        digits = self._file.read(size).decode()
        return float(digits) if digits.isalpha() else ast.literal_eval(digits)

    def _function(self) -> None:
        head = self._number()
        kind, has_children, code = head & 3, head & 4, self._file.read(head >> 3)
        assert kind in (_BYTECODE, _VIPER), "native code that is not viper"
        (self.kernels if kind == _VIPER else self.bytecode).append(code)
        if kind == _VIPER:
            self._number()  # its flags
        for _ in range(self._number() if has_children else 0):
            self._function()


@cache
def built_in_names(source: str) -> dict[int, str]:
    """What the numbers among a file's names stand for, learnt by compiling the source's words."""
    words = sorted(set(re.findall(r"\b[A-Za-z_]\w*", source)) - set(keyword.kwlist))
    with TemporaryDirectory() as folder:
        probe = Path(folder, "probe.py")
        probe.write_text("\n".join(f"().{word}" for word in words))
        names = MpyFile(compile_file(probe, None)).names[-len(words) :]
    return {name: word for name, word in zip(names, words) if isinstance(name, int)}
