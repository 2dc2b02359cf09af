"""What the two runners of firmware/tests share: its modules, unittest, and the verdict."""

import hashlib
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from mpsled_dev import ROOT
from mpsled_tools import UserError

TESTS = ROOT / "firmware/tests"

_UNITTEST = ROOT / "build/unittest/unittest.py"
_UNITTEST_RELEASE = "micropython-unittest==0.4"
_UNITTEST_SHA256 = "cfb237dfa327fdab8c391a9b658a3323d4fb18b1bfd6836ebf31922e63a99835"
_COUNTS = re.compile(r"^run\.py counted (\d+) (\d+) (\d+)\s*\Z", re.MULTILINE)


def unittest_file() -> Path:
    """micropython-lib's unittest, fetched on first use."""
    if _is_unittest(_UNITTEST):
        return _UNITTEST
    _UNITTEST.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=_UNITTEST.parent) as folder:
        # The release has no setup.py, so pip fails, but only after unpacking it.
        options = ["--no-deps", "--no-clean", "--dest", folder, _UNITTEST_RELEASE]
        pip = subprocess.run(
            [sys.executable, "-m", "pip", "download", *options],
            env=os.environ | {"TMPDIR": folder},
            capture_output=True,
            text=True,
        )
        for found in filter(_is_unittest, Path(folder).rglob("unittest.py")):
            return found.replace(_UNITTEST)
    raise UserError(f"could not fetch {_UNITTEST_RELEASE} with its known hash: {pip.stderr}")


def _is_unittest(path: Path) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == _UNITTEST_SHA256


def run_modules(tests: Path, names: Sequence[str], run_one: Callable[[str], Iterable[str]]) -> int:
    """Run the named modules, or all, and return an exit status.

    `run_one` gives what firmware/tests/run.py printed in each of its runs of one module.
    """
    passed = failed = skipped = 0
    for name in names or sorted(path.stem for path in tests.glob("test_*.py")):
        good, bad, left_out = map(sum, zip(*(_counts(name, output) for output in run_one(name))))
        print(f"{name}: {good} passed, {bad} failed, {left_out} skipped", flush=True)
        passed, failed, skipped = passed + good, failed + bad, skipped + left_out
    print(f"{passed} passed, {failed} failed, {skipped} skipped")
    return 0 if passed and not failed else 1


def _counts(name: str, output: str) -> tuple[int, int, int]:
    """Passed, failed and skipped. A run that dies before its count, or has none, is a failure."""
    match = _COUNTS.search(output)
    good, bad, left_out = map(int, match.groups()) if match else (0, 1, 0)
    if not (good or bad or left_out):
        output, bad = f"{name} has no tests", 1
    if bad:
        print(output)
    return good, bad, left_out
