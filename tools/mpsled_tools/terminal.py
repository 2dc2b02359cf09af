"""Draws a stage's light as text: once, or in place at the pace of real time."""

import os
import shutil
import time
from typing import TextIO

from mpsled_sim.virtual_time import real_sleep
from mpsled_tools import picture
from mpsled_tools.stage import Stage

_SHADES = ".:-=+*#%@"
_NOTES = 8
_LEAST_NOTES = 3
_LATE_S = 0.1

# Each frame hides the cursor and shows it again, so that not even a kill leaves it hidden.
# Wrapping is off meanwhile, because a wrapped line would push the picture down.
_BEGIN = "\x1b[?25l\x1b[?7l"
_END = "\x1b[0m\x1b[?7h\x1b[?25h"


def is_terminal(out: TextIO) -> bool:
    return out.isatty() and os.environ.get("TERM") != "dumb"


class Rows:
    """One line of cells for each chip. Without colour, denser characters are brighter."""

    def __init__(self, stage: Stage, out: TextIO) -> None:
        self._stage = stage
        self._colours = picture.colours(stage.board) + [[picture.WHITE] * 16]
        self._coloured = is_terminal(out) and not os.environ.get("NO_COLOR")
        self._true_colour = os.environ.get("COLORTERM") in ("truecolor", "24bit")
        self._block = "▆▆" if (out.encoding or "").lower().startswith("utf") else "##"

    def lines(self) -> list[str]:
        stage, lines = self._stage, []
        for chip, shares in enumerate(picture.brightness(stage)):
            cells = [self._cell(chip, channel, share) for channel, share in enumerate(shares)]
            row = " ".join(cells + ["  "] * (16 - len(cells)))
            lines.append(f"{stage.labels[chip]:14} {row} {sum(stage.lights[chip]):6.0f} mA")
        return lines

    def _cell(self, chip: int, channel: int, share: float) -> str:
        if (chip, channel) == self._stage.opened:
            return "><"
        if not self._coloured:
            return 2 * _SHADES[max(share > 0, round(share * (len(_SHADES) - 1)))]
        colour = picture.mix(picture.UNLIT, self._colours[chip][channel], share)
        code = "2;%d;%d;%d" % colour if self._true_colour else f"5;{_nearest_of_256(colour)}"
        return f"\x1b[38;{code}m{self._block}\x1b[39m"


class LiveView:
    """Watches a stage, and holds its clock back to the real one."""

    def __init__(self, stage: Stage, out: TextIO) -> None:
        self._stage = stage
        self._out = out
        self._rows = Rows(stage, out)
        self._height = 0
        self._began = self._drawn = time.monotonic()
        stage.watchers.append(self._tick)

    def close(self) -> None:
        """Leave the last picture on the screen, without the notes."""
        self._draw(0)

    def _tick(self) -> None:
        now = time.monotonic()
        early = self._began + self._stage.sim.now_us / 1e6 - now
        if early > 0:
            real_sleep(early)
        elif early < -1:  # as after Ctrl-Z: do not rush to catch up
            self._began -= early
        if early > -_LATE_S or now - self._drawn > _LATE_S:
            self._drawn = now
            self._draw(_NOTES)

    def _draw(self, notes: int) -> None:
        stage = self._stage
        room = max(1, shutil.get_terminal_size().lines - 1)
        rows = self._rows.lines()
        fit = max(1, room - 2 - _LEAST_NOTES)
        if len(rows) > fit:
            rows[fit - 1 :] = [f"and {len(rows) - fit + 1} more chips: make the window taller"]
        lines = [f"{stage.title}  {stage.sim.now_us / 1e6:.1f} s", *rows, ""][:room]
        notes = min(notes, room - len(lines))
        lines += map(str, stage.notes[-notes:] if notes else ())
        up = f"\x1b[{self._height}A" if self._height else ""
        body = "".join(f"\x1b[2K{line}\n" for line in lines)
        self._out.write(f"{_BEGIN}\r{up}{body}\x1b[J{_END}")
        self._height = len(lines)
        self._out.flush()


def _nearest_of_256(colour: picture.Colour) -> int:
    if max(colour) - min(colour) < 24 or max(colour) < 75:  # the colour cube has no dark shades
        return 232 + min(23, max(0, sum(colour) // 3 - 3) // 10)
    red, green, blue = (0 if part < 48 else max(1, (part - 35) // 40) for part in colour)
    return 16 + 36 * red + 6 * green + blue
