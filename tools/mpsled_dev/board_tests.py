"""Runs firmware/tests on a connected board: `python -m mpsled_dev.board_tests [MODULE]`.

Everything goes into one scratch folder on the board, which is removed afterwards. Importing
through mpremote's mount instead would overflow a Pico's stack.
"""

import argparse
import itertools
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from mpremote.transport import TransportExecError
from mpremote.transport_serial import SerialTransport

from mpsled_dev import ROOT, suite
from mpsled_tools import device
from mpsled_tools.cli import report_errors
from mpsled_tools.mpy import Target, build_file, build_folder
from mpsled_tools.paths import package_dir

_SCRATCH = "/mpsled-test-scratch"
_SILENCE_S = 600
_ONLY_FOR_CPYTHON = ("on_cpython.py", "framebuf.py", "pytest_plugin.py")  # of the simulator

# A watchdog that the board's program started outlives a soft reset and cannot be stopped or, in
# any portable way, detected. So one is always started and fed; the closing restart ends it.
_FEED_WATCHDOG = """
import machine, sys
_watchdog = machine.WDT(timeout=8000)
_feeder = machine.Timer(0 if sys.platform == 'esp32' else -1)
_feeder.init(period=500, callback=lambda timer: _watchdog.feed())
"""

_COPY = f"""
def copy(folder, block=bytearray(240)):  # small enough for any port's input buffer
    os.mkdir({_SCRATCH!r} + folder)
    for entry in list(os.ilistdir('/remote' + folder)):  # the host keeps one listing at a time
        path = folder + '/' + entry[0]
        if entry[1] & 0x4000:
            copy(path)
            continue
        with open('/remote' + path, 'rb') as source, open({_SCRATCH!r} + path, 'wb') as target:
            while size := source.readinto(block):
                target.write(block[:size])
copy('')
"""

_REMOVE = f"""
import os
def remove(path):
    if os.stat(path)[0] & 0x4000:
        for name in os.listdir(path):
            remove(path + '/' + name)
        os.rmdir(path)
    else:
        os.remove(path)
if {_SCRATCH[1:]!r} in os.listdir('/'):
    remove({_SCRATCH!r})
"""

# The simulator's imports nest deeply, so they start from as shallow a stack as possible.
_PREPARE = f"""
sys.path[:] = [{_SCRATCH!r}, '.frozen']
import mpsled_sim, run
"""


def run(port: str, names: Sequence[str] = (), tests: Path = suite.TESTS) -> int:
    """Run each test after a soft reset, so that it has the whole heap; return an exit status."""
    unittest = suite.unittest_file()
    with TemporaryDirectory() as folder, device.connect(port) as board:
        _, target = device.identify(board)
        _stage(Path(folder), target, tests, unittest)
        board.exec(_FEED_WATCHDOG)
        _execute(board, _REMOVE)  # an interrupted run may have left it
        print(f"Copying to {_SCRATCH}", flush=True)
        board.mount_local(folder)
        _execute(board, _COPY)
        board.umount_local()
        status = suite.run_modules(tests, names, lambda name: _run_module(board, name))
        _soft_reset(board)
        _execute(board, _REMOVE)
        return status


def _stage(folder: Path, target: Target, tests: Path, unittest: Path) -> None:
    files = build_folder(package_dir(), target, "mpsled/")
    files |= build_folder(tests, target, "")
    files |= dict(build_file(source, target) for source in (unittest, suite.TESTS / "run.py"))
    files |= build_folder(ROOT / "tools/mpsled_sim", target, "mpsled_sim/", _ONLY_FOR_CPYTHON)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _execute(board: SerialTransport, code: str) -> None:
    """As board.exec(), which gives up after ten silent seconds."""
    output, traceback = board.exec_raw(code, timeout=_SILENCE_S)
    if traceback:
        raise TransportExecError(output, traceback.decode(errors="replace"))


def _soft_reset(board: SerialTransport) -> None:
    board.enter_raw_repl(soft_reset=True)
    board.exec(_FEED_WATCHDOG)


def _run_module(board: SerialTransport, name: str) -> Iterator[str]:
    """What one test loads stays in the heap, and a C3 has no room for that of a whole module."""
    for number in itertools.count():
        _soft_reset(board)
        code = f"{_PREPARE}run.run({name!r}, {number})"
        said = b"".join(board.exec_raw(code, timeout=_SILENCE_S)).decode(errors="replace")
        yield said.replace("\r\n", "\n")
        if "run.py has more" not in said:
            return


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Run firmware/tests on a connected board.")
    parser.add_argument("modules", nargs="*", metavar="MODULE", help="such as test_panel")
    device.add_port_argument(parser)
    args = parser.parse_args()
    sys.exit(report_errors(lambda: run(args.port, args.modules)))
