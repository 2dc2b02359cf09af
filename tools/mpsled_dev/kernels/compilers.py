"""Every release of mpy-cross, each in a folder of its own under build/, fetched on first use."""

import subprocess
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from mpsled_dev import ROOT
from mpsled_tools import UserError
from mpsled_tools.mpy import compile_file, holds_viper
from mpsled_tools.paths import package_dir

# A new release goes here first and, once its output has passed, into mpy.KNOWN_RIGHT.
RELEASES = {
    "1.23": "1.23.0.post2",
    "1.24": "1.24.1.post3",
    "1.25": "1.25.0.post2",
    "1.26": "1.26.1.post2",
    "1.27": "1.27.0.post2",
    "1.28": "1.28.0.post2",
    "1.29": "1.29.0.post2",
}

_HOME = ROOT / "build/mpy-cross"


@cache
def compiler(release: str) -> Path:
    """The program of a release such as "1.27"."""
    folder = _HOME / RELEASES[release]
    if not folder.exists():
        _fetch(f"mpy-cross=={RELEASES[release]}", folder)
    program = next(folder.glob("mpy_cross/mpy-cross*"))
    program.chmod(0o755)
    return program


def _fetch(requirement: str, folder: Path) -> None:
    _HOME.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=_HOME) as scratch:
        target = Path(scratch, "target")
        options = ["--no-deps", "--no-compile", "--target", str(target), requirement]
        pip = subprocess.run(
            [sys.executable, "-m", "pip", "install", *options], capture_output=True, text=True
        )
        if pip.returncode:
            raise UserError(f"could not fetch {requirement}: {pip.stderr}")
        try:
            target.rename(folder)
        except OSError:  # tests run side by side, and another may have been quicker
            if not folder.exists():
                raise


def builds(source: Path, arch: str, releases: Iterable[str]) -> dict[bytes, list[str]]:
    """Each different .mpy that these releases make of a file, with the releases that make it."""
    found: dict[bytes, list[str]] = {}
    for release in releases:
        try:
            found.setdefault(compile_file(source, arch, compiler(release)), []).append(release)
        except UserError as error:
            raise UserError(f"{release} for {arch}: {error}") from None
    return found


def packages() -> dict[str, dict[str, bytes]]:
    """The package for a Pico, by its makers: the releases that agree, or the board's compiler.

    That one gets only the kernels, as the emulator takes many minutes to compile the rest. Put
    beside the usual files, a source hides its .mpy.
    """
    sources = {
        f"lib/mpsled/{path.relative_to(package_dir()).as_posix()}": path
        for path in sorted(package_dir().rglob("*.py"))
    }
    makers: dict[tuple[bytes, ...], list[str]] = {}
    for release in RELEASES:
        files = tuple(compile_file(path, "armv6m", compiler(release)) for path in sources.values())
        makers.setdefault(files, []).append(release)
    names = [name[:-2] + "mpy" for name in sources]
    found = {" ".join(releases): dict(zip(names, files)) for files, releases in makers.items()}
    kernels = {name: path.read_bytes() for name, path in sources.items() if holds_viper(path)}
    return found | {"the board": kernels}
