"""Runs the controller, or a user's script, as `python FILE` would."""

import os
import runpy
import sys
import tempfile
import traceback
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import mpsled_sim
from mpsled_tools.paths import main_py

_OURS = (os.path.dirname(__file__) + os.sep, os.path.dirname(mpsled_sim.__file__) + os.sep)


@dataclass
class Outcome:
    names: dict[str, Any] = field(default_factory=dict)  # its globals, if it ran to its end
    status: int = 0
    error: str = ""  # for stderr
    interrupted: bool = False


def run_controller(board_json: bytes) -> Outcome:
    """Run main.py in a folder that holds board.json, as a board's file system does."""
    home = os.getcwd()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "board.json").write_bytes(board_json)
        os.chdir(folder)
        try:
            return _run(main_py())
        finally:
            os.chdir(home)


def run_script(script: Path) -> Outcome:
    path, argv = sys.path, sys.argv
    sys.path, sys.argv = [str(script.resolve().parent), *path], [str(script)]
    try:
        return _run(script)
    finally:
        sys.path, sys.argv = path, argv


def _run(path: Path) -> Outcome:
    try:
        return Outcome(runpy.run_path(str(path), run_name="__main__"))
    except KeyboardInterrupt:
        return Outcome(interrupted=True)
    except SystemExit as stop:
        if stop.code is None or isinstance(stop.code, int):
            return Outcome(status=stop.code or 0)
        return Outcome(status=1, error=f"{stop.code}\n")
    except Exception as error:
        report = traceback.TracebackException.from_exception(error)
        _drop_our_frames(report)
        return Outcome(status=1, error="".join(report.format()))


def _drop_our_frames(report: traceback.TracebackException | None) -> None:
    if report:
        report.stack[:] = [
            frame
            for frame in report.stack
            if not frame.filename.startswith((*_OURS, "<frozen ", runpy.__file__))
        ]
        _drop_our_frames(report.__cause__)
        _drop_our_frames(report.__context__)
