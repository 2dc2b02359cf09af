"""Compiles source for a board with mpy-cross."""

import re
import subprocess
from collections.abc import Container
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mpy_cross

from mpsled_tools import UserError

# In the order of MicroPython's py/persistentcode.h, where 0 is "runs no native code".
_ARCHITECTURES = (
    None, "x86", "x64", "armv6", "armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp",
    "xtensa", "xtensawin", "rv32imc",
)  # fmt: skip

# The releases of mpy-cross on PyPI whose output for each architecture the tests have run. Those of
# 1.24 and 1.25 give RISC-V a broken prologue.
_ALL = ("1.23", "1.24", "1.25", "1.26", "1.27", "1.28", "1.29")
KNOWN_RIGHT = {
    "armv6m": _ALL,
    "armv7m": _ALL,
    "armv7emsp": _ALL,
    "xtensawin": _ALL,
    "rv32imc": _ALL[3:],
}


@dataclass(frozen=True)
class Target:
    """The .mpy files that a board can load."""

    arch: str | None
    version: int = 6
    sub_version: int = 3

    @classmethod
    def from_board(cls, mpy: int) -> "Target":
        """Decode a board's `sys.implementation._mpy`."""
        index = mpy >> 10 & 0x3F
        arch = _ARCHITECTURES[index] if index < len(_ARCHITECTURES) else None
        return cls(arch, mpy & 0xFF, mpy >> 8 & 3)

    def loads(self, compiled: bytes) -> bool:
        """Bytecode needs only the version to match; native code needs the sub-version too."""
        native = compiled[2] >> 2
        return compiled[1] == self.version and (not native or compiled[2] & 3 == self.sub_version)


def compile_file(source: Path, arch: str | None, compiler: Path | None = None) -> bytes:
    """The .mpy of one file. Tracebacks will name the file, and not the host's folders."""
    with TemporaryDirectory() as folder:
        output = Path(folder, "out.mpy")
        options = [f"-march={arch}"] if arch else []
        options += ["-s", source.name, "-o", str(output), str(source)]
        status, message = _run(compiler, *options)
        # Up to 1.25, a jump too far for Xtensa is only printed, and the file is written anyway.
        if status or "ERROR" in message:
            raise UserError(f"mpy-cross failed on {source}: {' '.join(message.split())}")
        return output.read_bytes()


def _run(compiler: Path | None, *options: str) -> tuple[int, str]:
    pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    if compiler:
        process = subprocess.Popen([compiler, *options], **pipes)
    else:
        process = mpy_cross.run(*options, **pipes)
    message = process.communicate()[0].decode(errors="replace")
    return process.returncode, message


@cache
def release() -> str:
    """That of the installed mpy-cross, such as "1.29"."""
    found = re.search(r"MicroPython v?(\d+\.\d+)", _run(None, "--version")[1])
    return found[1] if found else "of an unknown release"


def _check_compiler(arch: str) -> None:
    """Wrong native code hangs a board past Ctrl-C."""
    if arch not in KNOWN_RIGHT:
        raise UserError(f"mpsled's native code has not been tried on {arch}")
    if release() not in KNOWN_RIGHT[arch]:
        raise UserError(
            f"mpy-cross {release()} is not known to compile mpsled right for {arch}; "
            f"run: pip install 'mpy-cross=={KNOWN_RIGHT[arch][-1]}.*'"
        )


def holds_viper(source: Path) -> bool:
    """Such a module compiles only for an architecture. The package marks it by its name."""
    return source.name.startswith("kernels")


def build_file(source: Path, target: Target) -> tuple[str, bytes]:
    """The name and content to put on the board: a .mpy if it can load one, else the source."""
    if target.arch and holds_viper(source):
        _check_compiler(target.arch)
    if target.arch or not holds_viper(source):
        compiled = compile_file(source, target.arch)
        if target.loads(compiled):
            return source.stem + ".mpy", compiled
    return source.name, source.read_bytes()


def build_folder(
    folder: Path, target: Target, prefix: str, but: Container[str] = ()
) -> dict[str, bytes]:
    """Every module under `folder`, keyed by its path on the board, which starts with `prefix`."""
    files = {}
    for source in sorted(folder.rglob("*.py")):
        if source.name not in but:
            name, content = build_file(source, target)
            files[prefix + source.relative_to(folder).with_name(name).as_posix()] = content
    return files
