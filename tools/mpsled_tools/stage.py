"""A simulated board while a program runs on it: its light, what was printed, and the ending."""

import asyncio
import io
import math
import re
from bisect import insort
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, TextIO

from mpsled_sim.models.base import Model
from mpsled_tools.boardfile import BoardFile
from mpsled_tools.wiring import wire_up

if TYPE_CHECKING:
    from mpsled import Controller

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
    """Every tick, reads the models into `lights` and calls `watchers`.

    `lights` is the mA of each channel, numbered as on the panel; `spans` has each chip's channels.
    """

    def __init__(self, board_file: BoardFile, scripted: bool = False) -> None:
        self.board = board_file.board
        self.shows = board_file.shows
        self.scripted = scripted  # a user's script runs in place of main.py
        self.names: dict[str, Any] = {}  # main.py's globals
        self.sim, models = wire_up(board_file)
        self.title = printable(f"{self.board.name} ({self.board.mcu}), simulated")
        self.models: list[Model] = []
        self.labels: list[str] = []
        self.spans: list[range] = []
        self.full_ma: list[float] = []  # what each channel is meant to draw at full light
        self.notes: list[Note] = []
        self.watchers: list[Callable[[], None]] = []
        self.failure: Exception | None = None  # a watcher's, which ended the run
        self.opened: int | None = None  # the channel of an injected open
        self.peak_ma = 0.0
        self.peak_us = 0
        self.timed_out = False
        self.endless = False  # the time limit has been lifted
        self.ticks = 0
        for model, chip in zip(models, self.board.chips):
            self.add(model, str(chip), chip.state.microamps)

    def add(self, model: Model, label: str, microamps: Callable[[int], int] = lambda _: 0) -> None:
        """Show a chip. Where the current that it is set to is not known, its highest counts."""
        self.models.append(model)
        self.labels.append(label)
        self.spans.append(range(len(self.full_ma), len(self.full_ma) + model.channels))
        self.full_ma += (microamps(at) / 1000 or model.full_ma for at in range(model.channels))
        self.look()

    def look(self) -> None:
        self.lights = [ma for model in self.models for ma in model.lights()]

    def measure(self) -> None:
        """Look, and keep the peak current."""
        self.look()
        if sum(self.lights) > self.peak_ma:
            self.peak_ma, self.peak_us = sum(self.lights), self.sim.now_us

    def note(self, note: Note) -> None:
        insort(self.notes, note, key=lambda other: other.at_us)

    def print_notes(self, out: TextIO) -> None:
        """Print the notes so far, and forget them."""
        while self.notes:
            print(self.notes.pop(0), file=out, flush=True)

    def controller(self) -> "Controller | None":
        """main.py's, once it has started the board."""
        return self.names.get("controller")

    def after(self, ms: float, callback: Callable[[], None]) -> None:
        self.sim.at(self._now_ms() + ms, callback)

    def start(self, seconds: float) -> None:
        """Tick from now on, and press Ctrl-C after `seconds`."""
        self.sim.at(TICK_MS, self._tick)
        if seconds < math.inf:
            self.sim.at(seconds * 1000 + 0.001, self.time_up)  # the last tick goes first

    def stop(self) -> None:
        """Press Ctrl-C."""
        if not self.timed_out:
            self.timed_out = True
            self._interrupt(self._now_ms() + _PATIENCE_MS)

    def time_up(self) -> None:
        if not self.endless:
            self.stop()

    def _tick(self) -> None:
        if self.timed_out:
            return
        self.ticks += 1
        self.sim.at((self.ticks + 1) * TICK_MS, self._tick)
        self.measure()
        try:
            for watcher in self.watchers:
                watcher()
        except Exception as error:  # the program would take a full disk for a fault on its bus
            self.failure = error
            self.stop()

    def _interrupt(self, latest_ms: float) -> None:
        # Between tasks no frame is half sent, so the chips can be compared with their drivers.
        if _in_task() and self._now_ms() < latest_ms:
            self.after(_TURN_MS, lambda: self._interrupt(latest_ms))
            return
        self.after(_GRACE_MS, _end)  # for a script that swallows Ctrl-C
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
