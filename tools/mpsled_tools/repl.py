"""A Python prompt with a simulated board's chips at hand."""

import code
import contextlib
import importlib
import sys
from types import CodeType

from mpsled_tools.stage import Stage
from mpsled_tools.terminal import Rows

_HINT = """Try: panel.fill(128); panel.show()    or: player.play(effects.Comet()).wait(700)
     models[0].open(3); sim.advance(ms=50); monitor.poll()
Time passes only while a statement spends it. Ctrl-D leaves."""


class _Console(code.InteractiveConsole):
    def __init__(self, stage: Stage, names: dict[str, object]) -> None:
        super().__init__(names)
        self._stage = stage
        self._rows = Rows(stage, sys.stdout)
        stage.look()

    def runcode(self, code: CodeType) -> None:
        before = self._stage.lights
        super().runcode(code)
        self._stage.look()
        if self._stage.lights != before:
            print(*self._rows.lines(), sep="\n")


def interact(stage: Stage) -> None:
    from mpsled import Controller, effects

    board = stage.board
    names = {
        "board": board,
        "chips": board.chips,
        "panel": board.panel,
        "player": board.player,
        "monitor": Controller(board).monitor,
        "sim": stage.sim,
        "models": stage.models[: len(board.chips)],
        "effects": effects,
    }
    if sys.stdin.isatty():
        with contextlib.suppress(ImportError):  # Windows has none
            importlib.import_module("readline")
    print(f"{stage.title}\nAt hand: {', '.join(names)}.\n{_HINT}")
    with contextlib.suppress(SystemExit):
        _Console(stage, names).interact(banner="", exitmsg="")
