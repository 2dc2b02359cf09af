"""`mpsled sim`: runs the controller, a script or a REPL on simulated chips."""

import argparse
import contextlib
import math
import sys
import time
from collections import Counter
from pathlib import Path

from mpsled_tools import UserError, allowances, boardfile, injection, outputs, program
from mpsled_tools.stage import TICK_MS, Printed, Stage
from mpsled_tools.terminal import LiveView, is_terminal

_DEMO = "pico_demo"
_SECONDS = 10
_WALL_SECONDS = 14  # the demo ends on time on a slow computer too
_MOST_SECONDS = 86_400
_MOST_GIF_SECONDS = 120  # Pillow holds every frame in memory


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("board", nargs="?", metavar="BOARD", help=f"default: {_DEMO}")
    add("--seconds", type=_seconds, metavar="N", help=f"simulated time (default: {_SECONDS})")
    add("--no-faults", action="store_true", help="do not open an LED or brown a chip out")
    add("--gif", type=Path, metavar="FILE", help="record the light")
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
    stage = Stage(board_file)
    if args.script:
        allowances.tie_idle_enables(stage)
    if (args.script or args.repl) and args.board is None:
        allowances.add_spare(stage)
    try:
        if not args.repl:
            return _play(stage, board_file.utf8, args)
        from mpsled_tools.repl import interact

        interact(stage)
        return _judge(stage)
    finally:
        stage.sim.close(check=False)


def _vet(args: argparse.Namespace) -> None:
    if args.repl and (args.gif or args.seconds):
        raise UserError("--repl goes with neither --gif nor --seconds")
    if args.script:
        args.script.open("rb").close()
    if args.gif:
        if (args.seconds or 0) > _MOST_GIF_SECONDS:
            raise UserError(f"a GIF can be at most {_MOST_GIF_SECONDS} seconds long")
        outputs.vet("--gif", args.gif, "a GIF", b"GIF8")


def _play(stage: Stage, board_json: bytes, args: argparse.Namespace) -> int:
    seconds = args.seconds or _SECONDS
    wants_faults = not (args.script or args.no_faults)
    faults = None
    if wants_faults and seconds >= injection.LEAST_SECONDS:
        faults = injection.Injection(stage, seconds)
    if args.gif:
        from mpsled_tools.gif import Recorder

        gif, recorder = args.gif.absolute(), Recorder(stage)
    elif not (args.seconds or args.script):
        deadline = time.monotonic() + _WALL_SECONDS
        stage.watchers.append(lambda: stage.stop() if time.monotonic() > deadline else None)
    stage.start(seconds)

    outcome = _perform(stage, board_json, args.script)

    _describe(stage)
    if wants_faults and not faults:
        _say("faults", f"none injected in less than {injection.LEAST_SECONDS} s")
    crashed = _describe_run(stage, outcome, args.script, faults.victim if faults else None)
    status = _judge(stage)
    if args.gif:
        recorder.save(gif)
        _say("recorded", f"{args.gif}, {gif.stat().st_size / 1000:.0f} kB")
    sys.stdout.flush()
    sys.stderr.write(outcome.error)
    return outcome.status or status or int(crashed)


def _perform(stage: Stage, board_json: bytes, script: Path | None) -> program.Outcome:
    with contextlib.ExitStack() as stack:
        if is_terminal(sys.stdout):
            stack.callback(LiveView(stage, sys.stdout).close)
        stack.enter_context(contextlib.redirect_stdout(stack.enter_context(Printed(stage))))
        outcome = program.run_script(script) if script else program.run_controller(board_json)
        stage.look()
    if outcome.interrupted or stage.timed_out or not script:
        for model in stage.models:
            model.excuse()  # Ctrl-C may have cut a write short
    if not script:  # main.py's parting advice is about a REPL that is not there
        stage.notes = [note for note in stage.notes if not note.text.startswith("mpsled: stopped")]
    return outcome


def _describe(stage: Stage) -> None:
    parts = Counter(model.name for model in stage.models[: len(stage.board.chips)])
    _say("board", f"{stage.title}: chip models, no hardware")
    chips = ", ".join(f"{count} x {name}" for name, count in parts.items())
    _say("chips", f"{chips}; {len(stage.board.panel)} channels")


def _describe_run(
    stage: Stage, outcome: program.Outcome, script: Path | None, victim: int | None
) -> bool:
    """Say what happened, and return whether an effect crashed."""
    seconds = stage.sim.now_us / 1e6
    controller = None if script else outcome.names.get("controller")
    if controller:
        player = controller.board.player
        rate = f"{player.frames / seconds:.1f} a second, {player.skipped} skipped"
        _say("frames", f"{player.frames} in {seconds:.2f} s: {rate}")
    else:
        end = "stopped by Ctrl-C" if outcome.interrupted else "ended"
        end = "stopped by the time limit (--seconds)" if stage.timed_out else end
        _say("script", f"{script or 'main.py'} {end} after {seconds:.2f} s")
    if stage.notes:
        print("output" if script else "events", *stage.notes, sep="\n")
    if controller and victim is not None:
        same = injection.matches(stage.models[victim], controller.board.chips[victim])
        verdict = "matches its driver again" if same else "does not match its driver"
        _say("recovery", f"the model of {stage.labels[victim]} {verdict}")
    when = f"at {stage.peak_us / 1e6:.2f} s (sampled every {TICK_MS} ms)"
    _say("peak current", f"{stage.peak_ma:.0f} mA {when}")
    if controller and controller.crash:
        _say("crash", f"an effect raised {controller.crash!r}")
        return True
    return False


def _judge(stage: Stage) -> int:
    rules, bites = stage.sim.forgive(), stage.sim.watchdog_bites
    _say("broken rules", f"{len(rules)} of the datasheets'" if rules else "none")
    for rule in rules:
        _say("", rule)
    _say("watchdog", f"bites: {bites}" if bites else "no bites")
    return int(bool(rules or bites))


def _say(label: str, text: str) -> None:
    print(f"{label:13} {text}")
