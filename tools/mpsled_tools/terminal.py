"""Draws a stage's light as text: once, or again and again in place."""

import itertools
import math
import os
import re
import shutil
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from mpsled_sim.virtual_time import real_sleep
from mpsled_tools import picture
from mpsled_tools.stage import Stage

_SHADES = ".:-=+*#%@"
_CELLS = ((2, " "), (1, " "), (1, ""))  # a lamp's width and the gap after it, roomiest first
_TOTAL = 10  # columns for a row's current
_LEAST_FOR_TOTAL = 50
_NOTES = 8
_LEAST_NOTES = 3
_LATE_S = 0.1

# Each frame hides the cursor and shows it again, so that not even a kill leaves it hidden.
# Wrapping is off meanwhile, because a wrapped line would push the picture down.
_BEGIN = "\x1b[?25l\x1b[?7l"
_END = "\x1b[0m\x1b[?7h\x1b[?25h"
_CLEAR = "\x1b[H\x1b[2J"


def is_terminal(out: TextIO) -> bool:
    return out.isatty() and os.environ.get("TERM") != "dumb"


class Painter:
    """Turns rows of lamps into lines. Without colour, denser characters are brighter."""

    def __init__(self, stage: Stage, out: TextIO) -> None:
        self._stage = stage
        self._coloured = is_terminal(out) and not os.environ.get("NO_COLOR")
        self._true_colour = os.environ.get("COLORTERM") in ("truecolor", "24bit")
        self._block = "▆" if (out.encoding or "").lower().startswith("utf") else "#"

    def lines(self, rows: list[picture.Row], columns: int, height: int) -> list[str]:
        """Long rows wrap, and the lamps shrink until all fit the height, if they can."""
        margin = min(max(14, *(len(row.label) for row in rows)), columns // 3)
        total = _TOTAL if columns >= _LEAST_FOR_TOTAL else 0
        room = max(1, columns - margin - 1 - total)
        for fine, (width, gap) in itertools.product((False, True), _CELLS):
            across = max(1, (room + len(gap)) // (width + len(gap)))
            across -= across % 8 if across > 8 else 0  # so that a chip's channels line up
            if sum(self._height(row, across, room, fine) for row in rows) <= height:
                break
        bodies = [
            self._grid(row, room, fine) if row.columns else self._strip(row, across, width, gap)
            for row in rows
        ]
        widest = max(_length(body[0]) for body in bodies)
        lines = []
        for row, (first, *rest) in zip(rows, bodies):
            ma = f" {row.ma(self._stage.lights):6.0f} mA" if total else ""
            padding = " " * (widest - _length(first))
            lines.append(f"{row.label[:margin]:{margin}} {first}{padding}{ma}")
            lines += (f"{'':{margin}} {line}" for line in rest)
        return lines

    def _height(self, row: picture.Row, across: int, room: int, fine: bool) -> int:
        if not row.columns:
            return math.ceil(len(row.lamps) / across)
        lines = math.ceil(
            len(row.lamps) / row.columns / (2 if self._halves(row, room, fine) else 1)
        )
        return (lines + 1) * math.ceil(row.columns / room) - 1

    def _halves(self, row: picture.Row, room: int, fine: bool) -> bool:
        """Whether a grid's lamps get half a character each, which keeps them square."""
        return (fine or 2 * row.columns > room) and self._coloured and self._block != "#"

    def _strip(self, row: picture.Row, across: int, width: int, gap: str) -> list[str]:
        cells = [self._cell(lamp, width) for lamp in row.lamps]
        return [gap.join(cells[at : at + across]) for at in range(0, len(cells), across)]

    def _grid(self, row: picture.Row, room: int, fine: bool) -> list[str]:
        """One that is wider than the room goes on in a block beneath."""
        lamps = [row.lamps[at : at + row.columns] for at in range(0, len(row.lamps), row.columns)]
        if self._halves(row, room, fine):
            pairs = itertools.zip_longest(lamps[::2], lamps[1::2], fillvalue=[()] * row.columns)
            cells = [list(map(self._two_cells, *pair)) for pair in pairs]
        else:
            width = 2 if 2 * row.columns <= room else 1
            cells = [[self._cell(lamp, width) for lamp in line] for line in lamps]
        lines = []
        for at in range(0, row.columns, room):
            lines += ["", *("".join(line[at : at + room]) for line in cells)]
        return lines[1:]

    def _cell(self, lamp: picture.Lamp, width: int) -> str:
        if self._is_open(lamp):
            return "><" if width == 2 else "x"
        if not self._coloured:
            colour = picture.colour_of(lamp, self._stage.lights)
            return width * _SHADES[max(any(colour), round(max(colour) / 255 * (len(_SHADES) - 1)))]
        return f"\x1b[38;{self._code(lamp)}m{width * self._block}\x1b[39m"

    def _two_cells(self, upper: picture.Lamp, lower: picture.Lamp) -> str:
        if self._is_open(upper + lower):
            return "x"
        behind = f"\x1b[48;{self._code(lower)}m" if lower else ""
        return f"\x1b[38;{self._code(upper)}m{behind}▀\x1b[39;49m"

    def _is_open(self, lamp: picture.Lamp) -> bool:
        return any(led.channel == self._stage.opened for led in lamp)

    def _code(self, lamp: picture.Lamp) -> str:
        colour = picture.in_housing(picture.colour_of(lamp, self._stage.lights))
        return "2;%d;%d;%d" % colour if self._true_colour else f"5;{_nearest_of_256(colour)}"


class Pace:
    """Watches a stage, and holds its clock back to the real one."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._began = time.monotonic()
        stage.watchers.append(self._tick)

    def _tick(self) -> None:
        early = self._began + self._stage.sim.now_us / 1e6 - time.monotonic()
        if early > 0:
            real_sleep(early)
        elif early < -1:  # as after Ctrl-Z: do not rush to catch up
            self._began -= early


class Screen:
    """Watches a stage, and draws its title, light, the items of `legend()` and latest notes."""

    def __init__(
        self, stage: Stage, rows: list[picture.Row], legend: Callable[[], list[str]], out: TextIO
    ) -> None:
        self._stage = stage
        self._rows = rows
        self._legend = legend
        self._out = out
        self._painter = Painter(stage, out)
        self._height = 0
        self._size = shutil.get_terminal_size()
        self._due = 0.0
        stage.watchers.append(self._tick)

    def close(self) -> None:
        """Leave the last picture on the screen, without the notes."""
        self._draw(0)

    def _tick(self) -> None:
        began = time.monotonic()
        if began >= self._due:
            self._draw(_NOTES)
            # Drawing gets a quarter of the time at most, so that the simulation keeps up.
            self._due = began + min(_LATE_S, 4 * (time.monotonic() - began))

    def _draw(self, notes: int) -> None:
        stage, size = self._stage, shutil.get_terminal_size()
        columns, room = size.columns, max(1, size.lines - 1)
        legend = _wrap(self._legend(), columns)
        fit = max(1, room - 2 - len(legend) - _LEAST_NOTES)
        light = self._painter.lines(self._rows, columns, fit)
        if len(light) > fit:
            light[fit - 1 :] = [f"{len(light) - fit + 1} more lines: enlarge the window"[:columns]]
        clock = f"  {stage.sim.now_us / 1e6:.1f} s"
        lines = [stage.title[: max(0, columns - len(clock))] + clock, *light, *legend, ""][:room]
        notes = min(notes, room - len(lines))
        lines += (str(note)[:columns] for note in (stage.notes[-notes:] if notes else ()))
        home = f"\r\x1b[{self._height}A" if self._height else "\r"
        if size != self._size:  # the terminal may have wrapped the last picture anew
            home, self._size = _CLEAR, size
        body = "".join(f"\x1b[2K{line}\n" for line in lines)
        with _ctrl_c_held():  # half a frame would leave the cursor in the middle of the picture
            self._out.write(f"{_BEGIN}{home}{body}\x1b[J{_END}")
            self._height = len(lines)
            self._out.flush()


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    if sys.platform == "win32":  # where a signal does not cut a write short
        yield
        return
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)


def _length(line: str) -> int:
    """On the screen, where colours take no room."""
    return len(re.sub(r"\x1b\[[\d;]*m", "", line))


def _wrap(items: list[str], columns: int) -> list[str]:
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + 3 + len(item) <= columns:
            lines[-1] += "   " + item
        else:
            lines.append(item[:columns])
    return lines


def _nearest_of_256(colour: picture.Colour) -> int:
    if max(colour) - min(colour) < 24 or max(colour) < 75:  # the colour cube has no dark shades
        return 232 + min(23, max(0, sum(colour) // 3 - 3) // 10)
    red, green, blue = (0 if part < 48 else max(1, (part - 35) // 40) for part in colour)
    return 16 + 36 * red + 6 * green + blue
