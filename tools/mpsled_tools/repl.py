"""A Python prompt with a simulated board's chips at hand."""

import code
import contextlib
import importlib
import shutil
import sys
from types import CodeType

from mpsled_tools import picture
from mpsled_tools.stage import Stage
from mpsled_tools.terminal import Painter

_HINT = """Try: panel.fill(128); panel.show()    or: player.play(effects.Comet()).wait(700)
     models[0].open(3); sim.advance(ms=50); monitor.poll()
Time passes only while a statement spends it. Ctrl-D leaves."""


class _Console(code.InteractiveConsole):
    def __init__(self, stage: Stage, names: dict[str, object], by_chip: bool) -> None:
        super().__init__(names)
        self._stage = stage
        self._by_chip = by_chip
        self._painter = Painter(stage, sys.stdout)
        stage.look()

    def runcode(self, code: CodeType) -> None:
        before = self._stage.lights
        super().runcode(code)
        self._stage.look()
        if self._stage.lights != before:
            rows = picture.rows(self._stage, self._by_chip)  # the user may have added a zone
            columns, height = shutil.get_terminal_size()
            print(*self._painter.lines(rows, columns, height - 2), sep="\n")


def interact(stage: Stage, by_chip: bool) -> None:
    from mpsled import Controller, effects

    board = stage.board
    controller = Controller(board)
    names = {
        "board": board,
        "chips": board.chips,
        "panel": board.panel,
        "player": board.player,
        "monitor": controller.monitor,
        "controller": controller,
        "sim": stage.sim,
        "models": stage.models[: len(board.chips)],
        "effects": effects,
    }
    if sys.stdin.isatty():
        with contextlib.suppress(ImportError):  # Windows has none
            importlib.import_module("readline")
    print(f"{stage.title}\nAt hand: {', '.join(names)}.\n{_HINT}")
    with contextlib.suppress(SystemExit):
        _Console(stage, names, by_chip).interact(banner="", exitmsg="")
