"""`mpsled sim`: runs the controller, a script or a REPL on simulated chips."""

import argparse
import contextlib
import math
import sys
import time
from functools import partial
from pathlib import Path

from mpsled_tools import (
    UserError,
    allowances,
    boardfile,
    injection,
    listening,
    mqtt,
    outputs,
    paths,
    picture,
    program,
    shows,
    summary,
)
from mpsled_tools.inputs import Inputs, Setting, setting
from mpsled_tools.keys import Keys
from mpsled_tools.stage import Printed, Stage
from mpsled_tools.terminal import Pace, Screen, is_terminal

_DEMO = "pico_demo"
_TOUR = (Setting("hazard", 1, 1.6), Setting("mode", 1, 7.4), Setting("hazard", 0, 8.6))
_SECONDS = 10
_WALL_SECONDS = 14  # the demo ends on time on a slow computer too
_MOST_SECONDS = 86_400
_MOST_GIF_SECONDS = 120  # Pillow holds every frame in memory


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("board", nargs="?", metavar="BOARD", help=f"default: {_DEMO}")
    add("--seconds", type=_seconds, metavar="N", help=f"simulated time (default: {_SECONDS})")
    add("--no-faults", action="store_true", help="do not open an LED or brown a chip out")
    add("--by-chip", action="store_true", help="draw each chip's channels in place of the zones")
    add(
        "--input",
        type=setting,
        action="append",
        default=[],
        metavar="NAME=VALUE@SECONDS",
        help="set an input at that time; may be repeated",
    )
    add("--gif", type=Path, metavar="FILE", help="record the light")
    add("--csv", type=Path, metavar="FILE", help="write each channel's mA, every 20 ms")
    add("--live", action="store_true", help="reach real streams and a real broker, until Ctrl-C")
    add(
        "--listen",
        type=listening.address,
        metavar="ADDRESS",
        help=f"where --live listens (default: {listening.LOOPBACK})",
    )
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--script", type=Path, metavar="FILE", help="run this in place of the controller")
    instead("--repl", action="store_true", help="open a Python prompt with the chips ready")


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= _MOST_SECONDS:
        raise argparse.ArgumentTypeError(f"must be above 0 and at most {_MOST_SECONDS}: {text!r}")
    return seconds


def run(args: argparse.Namespace) -> int:
    _vet(args)
    board_file = boardfile.load(_DEMO if args.board is None else args.board)
    sources = [board_file.path, *(show.source for show in board_file.shows)]
    outputs.vet(args.gif, args.csv, [*sources, *filter(None, [args.script])])
    stage = Stage(board_file, scripted=bool(args.script))
    try:
        if args.script:
            allowances.tie_idle_enables(stage)
        if (args.script or args.repl) and args.board is None:
            allowances.add_spare(stage)
        if not args.repl:
            return _play(stage, board_file, args)
        from mpsled_tools.repl import interact

        with program.scratch_memory() as folder:
            shows.unpack(stage.shows, folder)
            interact(stage, args.by_chip)
        return summary.of_rules(stage)
    finally:
        stage.sim.close(check=False)


def _vet(args: argparse.Namespace) -> None:
    for option in ("seconds", "input", "gif", "csv", "live"):
        if args.repl and getattr(args, option):
            raise UserError(f"--repl does not go with --{option}")
    if args.listen and not args.live:
        raise UserError("--listen needs --live")
    if args.script:
        args.script.open("rb").close()
    if args.gif and (args.seconds or 0) > _MOST_GIF_SECONDS:
        raise UserError(f"a GIF can be at most {_MOST_GIF_SECONDS} seconds long")


def _play(stage: Stage, board_file: boardfile.BoardFile, args: argparse.Namespace) -> int:
    until_stopped = _MOST_GIF_SECONDS if args.gif else math.inf
    seconds = args.seconds or (until_stopped if args.live else _SECONDS)
    rows = picture.rows(stage, args.by_chip)
    inputs = Inputs(stage)
    inputs.plan(args.input, seconds)
    if args.live:
        listening.listen(stage, args.listen or listening.LOOPBACK)
        stage.sim.unique_id = mqtt.simulated_id(board_file.path, stage.sim.network.address)
    elif board_file.path == paths.boards_dir() / f"{_DEMO}.json":
        if not (args.input or args.csv or args.script):
            inputs.show_off(_TOUR)
    wants_faults = not (args.script or args.no_faults or args.live)
    faults = None
    if wants_faults and seconds >= injection.LEAST_SECONDS:
        faults = injection.Injection(stage, seconds)
    if args.gif:
        from mpsled_tools.gif import Recorder

        recorder = Recorder(stage, rows, inputs.legend)
    stage.start(seconds)

    with contextlib.ExitStack() as stack:
        if args.csv:
            stack.enter_context(outputs.table(stage, args.csv))
        _show(stack, stage, rows, inputs, args)
        outcome = program.perform(stage, board_file.utf8, args.script)
    if stage.failure:
        raise stage.failure

    summary.of_board(stage)
    if wants_faults and not faults:
        summary.say("faults", f"none injected in less than {injection.LEAST_SECONDS} s")
    if inputs.by_name:
        summary.say("inputs", ", ".join(inputs.legend()))
    crashed = summary.of_run(stage, outcome, args.script, faults.victim if faults else None)
    broken = summary.of_rules(stage)
    if args.gif:
        recorder.save(args.gif)
    for path in filter(None, (args.gif, args.csv)):
        summary.say("recorded", f"{path}, {path.stat().st_size / 1000:.0f} kB")
    sys.stdout.flush()
    sys.stderr.write(outcome.error)
    listening.raise_refusals(stage)
    return outcome.status or broken or crashed


def _show(
    stack: contextlib.ExitStack,
    stage: Stage,
    rows: list[picture.Row],
    inputs: Inputs,
    args: argparse.Namespace,
) -> None:
    """Set up what the user sees, and can do, while the program runs."""
    out, legend = sys.stdout, inputs.legend
    # Unless a length was asked for, or implied by a recording, this run is only to be looked at.
    casual = not (args.seconds or args.gif or args.csv or args.script or args.live)
    if casual and not args.input:
        deadline = time.monotonic() + _WALL_SECONDS
        stage.watchers.append(lambda: stage.time_up() if time.monotonic() > deadline else None)

    def take_over() -> None:
        inputs.touring = False
        if casual:
            stage.endless = True

    if is_terminal(out):
        if not args.live:  # whose sockets set the pace
            Pace(stage)
        if sys.stdin and sys.stdin.isatty() and not args.script:  # which may read it itself
            legend = stack.enter_context(contextlib.closing(Keys(stage, inputs, take_over))).legend
        stack.callback(Screen(stage, rows, legend, out).close)
    elif args.live:
        stage.watchers.append(partial(stage.print_notes, out))
    stack.enter_context(contextlib.redirect_stdout(stack.enter_context(Printed(stage))))
