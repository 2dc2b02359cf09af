"""What `mpsled sim` says after a run."""

from collections import Counter
from pathlib import Path

from mpsled_tools import injection, shows
from mpsled_tools.program import Outcome
from mpsled_tools.stage import TICK_MS, Stage


def say(label: str, text: str) -> None:
    print(f"{label:13} {text}")


def of_board(stage: Stage) -> None:
    parts = Counter(model.name for model in stage.models[: len(stage.board.chips)])
    say("board", f"{stage.title}: chip models, no hardware")
    chips = ", ".join(f"{count} x {name}" for name, count in parts.items())
    say("chips", f"{chips}; {len(stage.board.panel)} channels")
    for remark in shows.remarks(stage.shows):
        say("show", remark)


def of_run(stage: Stage, outcome: Outcome, script: Path | None, victim: int | None) -> int:
    """Say what happened. The status is 1 if an effect crashed."""
    seconds = stage.sim.now_us / 1e6
    controller = stage.controller()
    if controller:
        player = controller.board.player
        rate = f"{player.frames / seconds:.1f} a second, {player.skipped} skipped"
        say("frames", f"{player.frames} in {seconds:.2f} s: {rate}")
    else:
        end = "stopped by Ctrl-C" if outcome.interrupted else "ended"
        end = "stopped by the time limit (--seconds)" if stage.timed_out else end
        say("script", f"{script or 'main.py'} {end} after {seconds:.2f} s")
    if stage.notes:
        print("output" if script else "events", *stage.notes, sep="\n")
    if controller and victim is not None:
        same = injection.matches(stage.models[victim], controller.board.chips[victim])
        verdict = "matches its driver again" if same else "does not match its driver"
        say("recovery", f"the model of {stage.labels[victim]} {verdict}")
    for stream in controller.live.streams if controller and controller.live else ():
        say("stream", f"{stream}: {stream.taken} taken, {stream.dropped} dropped")
    when = f"at {stage.peak_us / 1e6:.2f} s (sampled every {TICK_MS} ms)"
    say("peak current", f"{stage.peak_ma:.0f} mA {when}")
    if controller and controller.crash:
        say("crash", f"an effect raised {controller.crash!r}")
        return 1
    return 0


def of_rules(stage: Stage) -> int:
    """The status is 1 after a broken datasheet rule or a watchdog bite."""
    rules, bites = stage.sim.forgive(), stage.sim.watchdog_bites
    say("broken rules", f"{len(rules)} of the datasheets'" if rules else "none")
    for rule in rules:
        say("", rule)
    say("watchdog", f"bites: {bites}" if bites else "no bites")
    return int(bool(rules or bites))
