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
        self._lamps: list[tuple[picture.Lamp, tuple[int, int]]] = []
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
        if sum(math.ceil(len(row.lamps) / across) for row in rows) > _MOST_LINES:
            across = max(across, min(2 * across, max(len(row.lamps) for row in rows)))
        for row in rows:
            self._labels.append((row.label, top + 5))
            for at, lamp in enumerate(row.lamps):
                line, column = divmod(at, across)
                self._lamps.append((lamp, (_LEFT + column * _CELL, top + line * _CELL)))
            top += math.ceil(len(row.lamps) / across) * _CELL + 4
        self._width, self._bottom = _LEFT + across * _CELL + _MARGIN, top + 6

    def _tick(self) -> None:
        self._ticks += 1
        if self._ticks % _TICKS_A_FRAME == 0:
            self._shoot()

    def _shoot(self) -> None:
        stage = self._stage
        colours = [_coarse(picture.colour_of(lamp, stage.lights)) for lamp, _ in self._lamps]
        legend = "      ".join(self._legend())
        self._shots.append(_Shot(stage.sim.now_us, colours, stage.opened, legend))

    def _frame(self, shot: _Shot) -> Image.Image:
        stage = self._stage
        captions = self._bottom + (_LINE + 6 if shot.legend else 0)
        image = Image.new("RGB", (self._width, captions + _CAPTIONS * _LINE + 10), _BACKGROUND)
        image.paste(_text(stage.title, _GREY), (_MARGIN, 12))
        for label, top in self._labels:
            image.paste(_text(label, _GREY).crop((0, 0, _LEFT - _MARGIN, _LINE)), (_MARGIN, top))
        for (lamp, place), colour in zip(self._lamps, shot.colours):
            image.paste(_lamp(colour, any(led.channel == shot.opened for led in lamp)), place)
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
def _lamp(colour: Colour, broken: bool) -> Image.Image:
    """A disc in a ring of glow. A smooth glow would make the file several times larger."""
    image = Image.new("RGB", (_CELL, _CELL), _BACKGROUND)
    draw, lit = ImageDraw.Draw(image), picture.in_housing(colour)
    if any(colour):
        draw.ellipse((4, 4, _CELL - 5, _CELL - 5), picture.mix(_BACKGROUND, lit, 0.3))
    draw.ellipse((6, 6, _CELL - 7, _CELL - 7), lit)
    if broken:
        near, far = 9, _CELL - 10
        draw.line((near, near, far, far), picture.RED, 2)
        draw.line((near, far, far, near), picture.RED, 2)
    return image
