"""Records a stage's light as an animated GIF."""

import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageDraw, ImageFont

from mpsled_tools import picture
from mpsled_tools.stage import TICK_MS, Note, Stage

_TICKS_A_FRAME = 4
_LEVELS = 12  # few, so that most LEDs stay as they were in the frame before and cost no bytes
_CAPTIONS = 4

_CELL = 28
_LINE = 20
_MARGIN = 16
_LEFT = 136
_TOP = 44

# The palette is a ramp from the background to each colour, and one to grey for text.
_BACKGROUND = (14, 15, 19)
_GREY = (225, 228, 235)
_RAMPS = (_GREY, *picture.COLOURS)
_STEPS = 32


class _Shot(NamedTuple):
    at_us: int
    levels: list[list[int]]
    opened: tuple[int, int] | None


class Recorder:
    """Watches a stage. The drawing waits for save(), so that it does not slow the run."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._colours = picture.colours(stage.board) + [[picture.WHITE] * 16]
        self._shots: list[_Shot] = []
        self._ticks = 0
        stage.watchers.append(self._tick)

    def save(self, path: Path) -> None:
        self._shoot()
        frames = map(self._frame, self._shots)
        next(frames).save(
            path,
            "GIF",
            save_all=True,
            append_images=frames,
            duration=_TICKS_A_FRAME * TICK_MS,
            loop=0,
            optimize=True,
        )

    def _tick(self) -> None:
        self._ticks += 1
        if self._ticks % _TICKS_A_FRAME == 0:
            self._shoot()

    def _shoot(self) -> None:
        stage = self._stage
        levels = [[math.ceil(s * _LEVELS) for s in row] for row in picture.brightness(stage)]
        self._shots.append(_Shot(stage.sim.now_us, levels, stage.opened))

    def _frame(self, shot: _Shot) -> Image.Image:
        stage = self._stage
        bottom = _TOP + len(shot.levels) * _CELL + 10
        width = _LEFT + 16 * _CELL + _MARGIN
        image = Image.new("L", (width, bottom + _CAPTIONS * _LINE + 10))
        image.paste(_text(stage.title, _GREY), (_MARGIN, 12))
        for chip, levels in enumerate(shot.levels):
            top = _TOP + chip * _CELL
            image.paste(_text(stage.labels[chip], _GREY), (_MARGIN, top + 5))
            for channel, level in enumerate(levels):
                led = _led(self._colours[chip][channel], level, (chip, channel) == shot.opened)
                image.paste(led, (_LEFT + channel * _CELL, top))
        notes = [note for note in stage.notes if note.at_us <= shot.at_us]
        for row, note in enumerate(notes[-_CAPTIONS:]):
            image.paste(_caption(note), (_MARGIN, bottom + row * _LINE))
        image.putpalette(_palette())
        return image


@cache
def _palette() -> bytes:
    shares = [step / (_STEPS - 1) for step in range(_STEPS)]
    return b"".join(bytes(picture.mix(_BACKGROUND, top, s)) for top in _RAMPS for s in shares)


def _index(colour: picture.Colour, share: float) -> int:
    step = round(share * (_STEPS - 1))
    return _RAMPS.index(colour) * _STEPS + step if step else 0


def _caption(note: Note) -> Image.Image:
    return _text(str(note).strip(), picture.AMBER if note.injected else _GREY)


@cache
def _text(text: str, colour: picture.Colour) -> Image.Image:
    font = ImageFont.load_default(14)
    image = Image.new("L", (int(font.getlength(text)) + 2, _LINE))
    ImageDraw.Draw(image).text((0, 0), text, 255, font)
    return image.point(lambda grey: _index(colour, round(grey / 51) / 5))


@cache
def _led(colour: picture.Colour, level: int, broken: bool) -> Image.Image:
    """A disc in two rings of glow. A smooth glow would make the file several times larger."""
    image = Image.new("L", (_CELL, _CELL))
    draw = ImageDraw.Draw(image)
    share = level / _LEVELS
    for inset, index in (
        (2, _index(colour, 0.12 * share)),
        (4, _index(colour, 0.36 * share)),
        (6, _index(colour, 0.14 + 0.86 * share) if level else _index(_GREY, 0.1)),
    ):
        draw.ellipse((inset, inset, _CELL - 1 - inset, _CELL - 1 - inset), index)
    if broken:
        near, far = 9, _CELL - 10
        draw.line((near, near, far, far), _index(picture.RED, 1), 2)
        draw.line((near, far, far, near), _index(picture.RED, 1), 2)
    return image
