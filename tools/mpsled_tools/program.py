"""Runs the controller, or a user's script, as `python FILE` would."""

import os
import runpy
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import mpsled_sim
from mpsled_tools import mqtt, shows
from mpsled_tools.paths import main_py
from mpsled_tools.stage import Stage

_OURS = (os.path.dirname(__file__) + os.sep, os.path.dirname(mpsled_sim.__file__) + os.sep)


@dataclass
class Outcome:
    status: int = 0
    error: str = ""  # for stderr
    interrupted: bool = False


def perform(stage: Stage, board_json: bytes, script: Path | None) -> Outcome:
    """Run the script, or else main.py, until it ends or the stage presses Ctrl-C."""
    home = os.getcwd()
    with scratch_memory() as folder:
        try:
            outcome = _run_script(script) if script else _run_main(stage, folder, board_json)
        finally:
            os.chdir(home)
    stage.measure()
    if outcome.interrupted or stage.timed_out or not script:
        for model in stage.models:
            model.excuse()  # Ctrl-C may have cut a write short
    if not script:  # main.py's parting advice is about a REPL that is not there
        stage.notes = [note for note in stage.notes if not note.text.startswith("mpsled: stopped")]
    return outcome


@contextmanager
def scratch_memory() -> Iterator[Path]:
    """A temporary folder, which takes the inputs' remembered values in place of the user's own."""
    from mpsled.control import remember

    usual = remember.PATH
    with tempfile.TemporaryDirectory() as folder:
        remember.PATH = os.path.join(folder, os.path.basename(usual))
        try:
            yield Path(folder)
        finally:
            remember.PATH = usual


def _run_main(stage: Stage, folder: Path, board_json: bytes) -> Outcome:
    """In a folder that holds what a board's file system does."""
    (folder / "board.json").write_bytes(board_json)
    shows.unpack(stage.shows, folder)
    (folder / "wifi.txt").write_text("simulated\n\n", newline="\n")  # any network's name will do
    (folder / "mqtt.txt").write_bytes(mqtt.from_environment())
    code = compile(main_py().read_bytes(), main_py(), "exec")
    stage.names["__name__"] = "__main__"
    os.chdir(folder)
    return _run(lambda: exec(code, stage.names))


def _run_script(script: Path) -> Outcome:
    path, argv = sys.path, sys.argv
    sys.path, sys.argv = [str(script.resolve().parent), *path], [str(script)]
    try:
        return _run(lambda: runpy.run_path(str(script), run_name="__main__"))
    finally:
        sys.path, sys.argv = path, argv


def _run(program: Callable[[], object]) -> Outcome:
    try:
        program()
        return Outcome()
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
