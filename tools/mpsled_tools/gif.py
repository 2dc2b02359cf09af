"""Records a stage's light as an animated GIF."""

import math
from collections.abc import Callable
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageDraw, ImageFont

from mpsled_tools import picture
from mpsled_tools.picture import Colour
from mpsled_tools.stage import TICK_MS, Stage

_TICKS_A_FRAME = 4
# Few, so that most lamps stay as they were in the frame before and cost no bytes.
_LEVELS = 10
_HUE_STEP = 15
_CAPTIONS = 4

_CELL = 28
_GRID_CELL = 20  # closer, so that the eye joins the dots
_LEAST_CELL = 6
_LINE = 20
_MARGIN = 16
_LEFT = 136
_TOP = 44
_ACROSS = 16  # lamps; twice as many if the picture would be higher than _MOST_LINES
_MOST_LINES = 12

_BACKGROUND = (14, 15, 19)
_GREY = (225, 228, 235)


class _Shot(NamedTuple):
    at_us: int
    colours: list[Colour]  # of each lamp
    opened: int | None
    legend: str


class Recorder:
    """Watches a stage. The drawing waits for save(), so that it does not slow the run."""

    def __init__(
        self, stage: Stage, rows: list[picture.Row], legend: Callable[[], list[str]]
    ) -> None:
        self._stage = stage
        self._legend = legend
        self._shots: list[_Shot] = []
        self._ticks = 0
        self._lamps: list[tuple[picture.Lamp, tuple[int, int], int]] = []  # place and size
        self._labels: list[tuple[str, int]] = []
        self._lay_out(rows)
        stage.watchers.append(self._tick)

    def save(self, path: Path) -> None:
        self._shoot()
        frames = map(self._frame, self._shots)
        whole = BytesIO()  # so that Ctrl-C meanwhile leaves an older recording as it was
        next(frames).save(
            whole,
            "GIF",
            save_all=True,
            append_images=frames,
            duration=_TICKS_A_FRAME * TICK_MS,
            loop=0,
            optimize=True,
        )
        path.write_bytes(whole.getvalue())

    def _lay_out(self, rows: list[picture.Row]) -> None:
        across, top = _ACROSS, _TOP
        lengths = [len(row.lamps) for row in rows if not row.columns]
        if sum(math.ceil(length / across) for length in lengths) > _MOST_LINES:
            across = max(across, min(2 * across, max(lengths)))
        widest = across * _CELL
        for row in rows:
            self._labels.append((row.label, top + 5))
            columns, cell = row.columns or across, _CELL
            if row.columns:
                cell = max(_LEAST_CELL, min(_GRID_CELL, 2 * _ACROSS * _CELL // columns))
            for at, lamp in enumerate(row.lamps):
                line, column = divmod(at, columns)
                self._lamps.append((lamp, (_LEFT + column * cell, top + line * cell), cell))
            top += max(_CELL, math.ceil(len(row.lamps) / columns) * cell) + 4
            widest = max(widest, columns * cell)
        self._width, self._bottom = _LEFT + widest + _MARGIN, top + 6

    def _tick(self) -> None:
        self._ticks += 1
        if self._ticks % _TICKS_A_FRAME == 0:
            self._shoot()

    def _shoot(self) -> None:
        stage = self._stage
        colours = [_coarse(picture.colour_of(lamp, stage.lights)) for lamp, *_ in self._lamps]
        legend = "      ".join(self._legend())
        self._shots.append(_Shot(stage.sim.now_us, colours, stage.opened, legend))

    def _frame(self, shot: _Shot) -> Image.Image:
        stage = self._stage
        captions = self._bottom + (_LINE + 6 if shot.legend else 0)
        image = Image.new("RGB", (self._width, captions + _CAPTIONS * _LINE + 10), _BACKGROUND)
        image.paste(_text(stage.title, _GREY), (_MARGIN, 12))
        for label, top in self._labels:
            image.paste(_text(label, _GREY).crop((0, 0, _LEFT - _MARGIN, _LINE)), (_MARGIN, top))
        for (lamp, place, cell), colour in zip(self._lamps, shot.colours):
            broken = any(led.channel == shot.opened for led in lamp)
            image.paste(_lamp(colour, broken, cell), place)
        if shot.legend:
            image.paste(_text("inputs", _GREY), (_MARGIN, self._bottom))
            image.paste(_text(shot.legend, picture.GREEN), (_LEFT + 5, self._bottom))
        notes = [note for note in stage.notes if note.at_us <= shot.at_us]
        for row, note in enumerate(notes[-_CAPTIONS:]):
            caption = _text(str(note).strip(), picture.AMBER if note.injected else _GREY)
            image.paste(caption, (_MARGIN, captions + row * _LINE))
        return image


@cache
def _coarse(colour: Colour) -> Colour:
    """The nearest of a few brightnesses, and of enough hues. What is lit stays lit."""
    top = max(colour)
    if not top:
        return colour
    red, green, blue = (round(part * 255 / top / _HUE_STEP) * _HUE_STEP for part in colour)
    return picture.mix((0, 0, 0), (red, green, blue), math.ceil(top / 255 * _LEVELS) / _LEVELS)


@cache
def _text(text: str, colour: Colour) -> Image.Image:
    font = ImageFont.load_default(14)
    size = max(int(font.getlength(text)) + 2, _LEFT), _LINE
    ink = Image.new("L", size)
    ImageDraw.Draw(ink).text((0, 0), text, 255, font)
    image = Image.new("RGB", size, _BACKGROUND)
    image.paste(colour, ink.point(lambda grey: round(grey / 51) * 51))
    return image


@cache
def _lamp(colour: Colour, broken: bool, cell: int) -> Image.Image:
    """A disc in a ring of glow. A smooth glow would make the file several times larger."""
    image = Image.new("RGB", (cell, cell), _BACKGROUND)
    draw, lit = ImageDraw.Draw(image), picture.in_housing(colour)
    edge = 6 if cell == _CELL else cell // 10  # around the disc
    if any(colour):
        glow = (edge - 2, edge - 2, cell + 1 - edge, cell + 1 - edge)
        draw.ellipse(glow, picture.mix(_BACKGROUND, lit, 0.3))
    draw.ellipse((edge, edge, cell - 1 - edge, cell - 1 - edge), lit)
    if broken:
        near = edge + cell // 8
        far = cell - 1 - near
        draw.line((near, near, far, far), picture.RED, 2)
        draw.line((near, far, far, near), picture.RED, 2)
    return image
