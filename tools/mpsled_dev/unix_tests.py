"""Runs firmware/tests under MicroPython's unix port: `python -m mpsled_dev.unix_tests [MODULE]`."""

import os
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path

from mpsled_dev import ROOT, suite
from mpsled_tools.cli import report_errors

MICROPYTHON = shutil.which("micropython", path=sysconfig.get_path("scripts")) or shutil.which(
    "micropython"
)
MISSING = "no `micropython` command: its wheels are for x86-64 Linux and Apple silicon only"


def micropython(
    *arguments: str | Path, path: Sequence[Path] = (), timeout: float = 600
) -> subprocess.CompletedProcess[str]:
    """Run the interpreter in the checkout, with `path`, the package and the simulator importable.

    Both output streams come back in `stdout`.
    """
    assert MICROPYTHON, MISSING
    folders = [*path, ROOT / "firmware/lib", ROOT / "tools", ".frozen"]
    return subprocess.run(
        [MICROPYTHON, *arguments],
        cwd=ROOT,
        env=os.environ | {"MICROPYPATH": ":".join(map(str, folders))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        timeout=timeout,
    )


def run(names: Sequence[str] = (), tests: Path = suite.TESTS, unittest: Path | None = None) -> int:
    """Run each module in a fresh interpreter, and return an exit status."""
    if not MICROPYTHON:
        print(f"firmware/tests skipped: {MISSING}")
        return 0
    path = [(unittest or suite.unittest_file()).parent, tests]
    return suite.run_modules(
        tests, names, lambda name: [micropython(suite.TESTS / "run.py", name, path=path).stdout]
    )


if __name__ == "__main__":
    sys.exit(report_errors(lambda: run(sys.argv[1:])))
