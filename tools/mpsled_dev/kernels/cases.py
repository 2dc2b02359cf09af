"""Finds the kernels and their cases, and runs a case on the source or on compiled code.

host_tests/kernels/kernel_rig.py says what a case is.
"""

import ast
import importlib
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from types import CodeType, SimpleNamespace
from typing import Any

import mpsled_sim
from mpsled_dev import ROOT
from mpsled_dev.kernels.compilers import builds
from mpsled_dev.kernels.native import Machine
from mpsled_tools.mpy_file import MpyFile, built_in_names

LIBRARY = ROOT / "firmware/lib"
CASES = ROOT / "host_tests/kernels"


@dataclass(frozen=True)
class Case:
    source: Path  # of the kernel
    kernel: str
    file: str  # the module of the case
    name: str

    def __str__(self) -> str:
        return f"{self.source.parent.name}/{self.source.name}: {self.kernel}()"


def sources() -> list[Path]:
    return sorted(LIBRARY.glob("mpsled/**/kernels*.py"))


def module_name(source: Path) -> str:
    parts = source.with_suffix("").parts
    return ".".join(parts[max(n for n, part in enumerate(parts) if part == "mpsled") :])


def _functions(source: Path) -> list[ast.FunctionDef]:
    body = ast.parse(source.read_text()).body
    return [node for node in body if isinstance(node, ast.FunctionDef)]


def kernels_of(source: Path) -> list[ast.FunctionDef]:
    return [
        function
        for function in _functions(source)
        if "micropython.viper" in map(ast.unparse, function.decorator_list)
    ]


@cache
def written() -> list[tuple[str, str]]:
    """The module and the name of every case."""
    return [
        (path.stem, function.name)
        for path in sorted(CASES.glob("cases_*.py"))
        for function in _functions(path)
        if ast.unparse(function.args) == "call"
    ]


def cases_of(source: Path) -> list[Case]:
    found = []
    for kernel in kernels_of(source):
        plain = [(file, name) for file, name in written() if name == kernel.name]
        worded = [
            (file, name)
            for file, name in written()
            if name.startswith(kernel.name + "__") and name.split("__")[-1] in module_name(source)
        ]
        found += [Case(source, kernel.name, *place) for place in worded or plain]
    return found


class _Peripherals:
    """Passes on to the registers that a case gives, once it has."""

    def __init__(self, call: Any) -> None:
        self._call = call

    def read(self, address: int) -> int:
        return int(self._call.registers.read(address))

    def write(self, address: int, value: int) -> None:
        self._call.registers.write(address, value)


@dataclass
class _Pointer:
    """What ptr32() makes of an address."""

    peripherals: _Peripherals
    address: int

    def __getitem__(self, index: int) -> int:
        return self.peripherals.read(self.address + 4 * index)

    def __setitem__(self, index: int, value: int) -> None:
        self.peripherals.write(self.address + 4 * index, value)


@cache
def _code(source: Path) -> CodeType:
    return compile(source.read_text().replace("@micropython.viper", "@_viper"), source, "exec")


def _run(case: Case, decorator: Callable[[dict[str, Any], _Peripherals], Any]) -> Any:
    """Load the module afresh with another decorator for its kernels, and run the case on it."""
    mpsled_sim.install()
    if str(CASES) not in sys.path:
        sys.path.append(str(CASES))
    call = importlib.import_module("kernel_rig").Call()
    peripherals = _Peripherals(call)
    name = module_name(case.source)
    names: dict[str, Any] = {"__name__": name, "__package__": name.rpartition(".")[0]}
    names["ptr32"] = lambda to: _Pointer(peripherals, to) if isinstance(to, int) else to
    names["_viper"] = decorator(names, peripherals)
    with mpsled_sim.Sim():
        exec(_code(case.source), names)
        function = getattr(importlib.import_module(case.file), case.name)
        call.run(function, SimpleNamespace(**names), case.kernel)
    return call


@cache
def as_python(case: Case) -> Any:
    """The case's Call, after it has run on the source."""
    return _run(case, lambda *_: lambda function: function)


def as_compiled(case: Case, arch: str, content: bytes) -> Any:
    """The case's Call, after it has run on a .mpy file."""
    mpy = MpyFile(content)

    def decorator(names: dict[str, Any], peripherals: _Peripherals) -> Any:
        machine = Machine(arch, mpy, built_in_names(case.source.read_text()), names, peripherals)
        compiled = [partial(machine.call, n) for n in range(len(mpy.kernels))]
        return lambda _: compiled.pop(0)

    return _run(case, decorator)


def lines_run(cases: Iterable[Case]) -> set[int]:
    """The lines of their module that these cases reach."""
    lines, before = set(), sys.gettrace()
    for case in cases:

        def trace(frame: Any, *_: object, file: str = str(case.source)) -> Any:
            if frame.f_code.co_filename == file:
                lines.add(frame.f_lineno)
                return trace

        sys.settrace(trace)
        try:
            as_python.__wrapped__(case)
        finally:
            sys.settrace(before)
    return lines


_passed: set[tuple[Case, bytes]] = set()  # the Arm architectures share much of their code


def mistakes(source: Path, arch: str, releases: Iterable[str]) -> Iterator[str]:
    """A line for each kernel and build that does not do as the source does in Python."""
    for content, makers in builds(source, arch, releases).items():
        for case in cases_of(source):
            if (case, content[4:]) in _passed:
                continue
            expected = as_python(case).seen
            try:
                wrong = _difference(as_compiled(case, arch, content).seen, expected)
            except Exception as error:
                wrong = repr(error)
            if wrong:
                yield f"{case} from mpy-cross {', '.join(makers)} for {arch}: {wrong}"
            else:
                _passed.add((case, content[4:]))


def _difference(found: list[str], expected: list[str]) -> str:
    for number, (got, wanted) in enumerate(zip(found, expected), 1):
        for mine, theirs in zip(got.split(), wanted.split() + [""]):
            if mine != theirs:
                return f"call {number} leaves {mine[:80]}, and in Python {theirs[:80]}"
    return "" if found == expected else "it makes other calls than in Python"
