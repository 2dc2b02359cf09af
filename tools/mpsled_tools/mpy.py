"""Compiles source for a board with mpy-cross."""

import subprocess
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import mpy_cross

from mpsled_tools import UserError

# In the order of MicroPython's py/persistentcode.h, where 0 is "runs no native code".
_ARCHITECTURES = (
    None, "x86", "x64", "armv6", "armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp",
    "xtensa", "xtensawin", "rv32imc",
)  # fmt: skip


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


def compile_file(source: Path, arch: str | None) -> bytes:
    """The .mpy of one file. Tracebacks will name the file, and not the host's folders."""
    with TemporaryDirectory() as folder:
        output = Path(folder, "out.mpy")
        options = [f"-march={arch}"] if arch else []
        options += ["-s", source.name, "-o", str(output), str(source)]
        process = mpy_cross.run(*options, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        message = process.communicate()[0].decode(errors="replace")
        if process.returncode:
            raise UserError(f"mpy-cross failed on {source}: {' '.join(message.split())}")
        return output.read_bytes()


def holds_viper(source: Path) -> bool:
    """Such a module compiles only for an architecture. The package marks it by its name."""
    return source.name.startswith("kernels")


def build_file(source: Path, target: Target) -> tuple[str, bytes]:
    """The name and content to put on the board: a .mpy if it can load one, else the source."""
    if target.arch or not holds_viper(source):
        compiled = compile_file(source, target.arch)
        if target.loads(compiled):
            return source.stem + ".mpy", compiled
    return source.name, source.read_bytes()


def build_folder(folder: Path, target: Target, prefix: str) -> dict[str, bytes]:
    """Every module under `folder`, keyed by its path on the board, which starts with `prefix`."""
    files = {}
    for source in sorted(folder.rglob("*.py")):
        name, content = build_file(source, target)
        files[prefix + source.relative_to(folder).with_name(name).as_posix()] = content
    return files
