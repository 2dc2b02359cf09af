"""A simulated board while a program runs on it: its light, what was printed, and the ending."""

import asyncio
import io
import re
from bisect import insort
from collections.abc import Callable
from typing import NamedTuple

from mpsled_sim.models.base import Model
from mpsled_tools.boardfile import BoardFile
from mpsled_tools.wiring import wire_up

TICK_MS = 20

_TURN_MS = 0.02  # of the event loop, so that no gap between two tasks is missed
_PATIENCE_MS = 100
_GRACE_MS = 1000


class Note(NamedTuple):
    at_us: int
    text: str
    injected: bool = False

    def __str__(self) -> str:
        return f"{self.at_us / 1e6:6.2f} s  {'injected: ' if self.injected else ''}{self.text}"


class Stage:
    """Every tick, reads the models into `lights` (mA by chip and channel) and calls `watchers`."""

    def __init__(self, board_file: BoardFile) -> None:
        self.board = board_file.board
        self.sim, self.models = wire_up(board_file)
        self.title = printable(f"{self.board.name} ({self.board.mcu}), simulated")
        self.labels = [str(chip) for chip in self.board.chips]
        self.notes: list[Note] = []
        self.watchers: list[Callable[[], None]] = []
        self.opened: tuple[int, int] | None = None  # chip and channel of an injected open
        self.peak_ma = 0.0
        self.peak_us = 0
        self.timed_out = False
        self.look()

    def add(self, model: Model, label: str) -> None:
        """Show a chip that is not the board's."""
        self.models.append(model)
        self.labels.append(label)
        self.look()

    def look(self) -> None:
        self.lights = [model.lights() for model in self.models]

    def note(self, note: Note) -> None:
        insort(self.notes, note, key=lambda other: other.at_us)

    def start(self, seconds: float) -> None:
        """Tick from now on, and press Ctrl-C after `seconds`."""
        self.sim.at(TICK_MS, self._tick)
        self.sim.at(seconds * 1000, self.stop)

    def stop(self) -> None:
        """Press Ctrl-C."""
        if not self.timed_out:
            self.timed_out = True
            self._interrupt(self._now_ms() + _PATIENCE_MS)

    def _tick(self) -> None:
        self.sim.at(self._now_ms() + TICK_MS, self._tick)
        self.look()
        total = sum(map(sum, self.lights))
        if total > self.peak_ma:
            self.peak_ma, self.peak_us = total, self.sim.now_us
        for watcher in self.watchers:
            watcher()

    def _interrupt(self, latest_ms: float) -> None:
        # Between tasks no frame is half sent, so the chips can be compared with their drivers.
        if _in_task() and self._now_ms() < latest_ms:
            self.sim.at(self._now_ms() + _TURN_MS, lambda: self._interrupt(latest_ms))
            return
        self.sim.at(self._now_ms() + _GRACE_MS, _end)  # for a script that swallows Ctrl-C
        raise KeyboardInterrupt

    def _now_ms(self) -> float:
        return self.sim.now_us / 1000


class Printed(io.TextIOBase):
    """Stands in for stdout, and turns each line into a note."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._begun = ""

    def write(self, text: str) -> int:
        *lines, self._begun = (self._begun + text).split("\n")
        for line in lines:
            self._stage.note(Note(self._stage.sim.now_us, printable(line.expandtabs())))
        return len(text)

    def close(self) -> None:
        if self._begun:
            self.write("\n")


def printable(text: str) -> str:
    """Control characters would move the cursor out of the picture."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _in_task() -> bool:
    try:
        return asyncio.current_task() is not None
    except RuntimeError:  # no loop is running
        return False


def _end() -> None:
    raise SystemExit
