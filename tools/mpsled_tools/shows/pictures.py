"""Reads a GIF or a PNG, animated or not, as the frames of a grid."""

import itertools
import math
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import BinaryIO

from PIL import Image, ImageSequence

from mpsled_tools.shows.fseq import Film, check_kept, check_unpacked

_PNG_END = b"IEND\xaeB`\x82"
_MOST_PIXELS = 40_000_000
_USUAL_MS = 100  # browsers give this to a frame that asks for 10 ms or less
_BACKGROUND, _PREVIOUS = 2, 3  # a GIF's disposals
_FINEST_MS = 10
_LONGEST_STEP_MS = 255


def read(file: BinaryIO, columns: int, rows: int, letters: str) -> Film:
    """`letters` are the LEDs of a pixel, and empty for a zone of plain channels."""
    stills, times = [], []
    with _opened(file) as image:
        width, height = image.size
        _check_size(image, 1)
        frames = getattr(image, "n_frames", 1)
        _check_size(image, frames)
        check_kept(frames, columns * rows * (len(letters) or 1), 1)
        # An animated PNG may begin with a picture for programs that cannot animate.
        skipped = int(frames > 1 and bool(image.info.get("default_image")))
        is_gif = image.format == "GIF"
        for frame in _gif_frames(file, image.size) if is_gif else _png_frames(file, image, skipped):
            small = _on_black(frame).resize((columns, rows), Image.Resampling.BOX)
            stills.append(_levels(small, letters))
            ms = frame.info.get("duration") or 0
            times.append(ms if ms > _FINEST_MS else _USUAL_MS)
    ends = [round(end) for end in itertools.accumulate(times)]
    step_ms = _step(ends)
    marks = [0, *(round(end / step_ms) for end in ends)]
    check_kept(marks[-1], len(stills[0]), step_ms)
    data = b"".join(still * (b - a) for still, (a, b) in zip(stills, itertools.pairwise(marks)))
    scaled = f"is scaled from {width} x {height} to {columns} x {rows}"
    return Film(data, marks[-1], step_ms, scaled * ((width, height) != (columns, rows)))


@contextmanager
def _opened(file: BinaryIO) -> Iterator[Image.Image]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)  # we have our own limit
            with Image.open(file, formats=("GIF", "PNG")) as image:
                yield image
    except Image.DecompressionBombError:
        raise ValueError(f"is too large: the limit is {_MOST_PIXELS // 10**6} megapixels") from None
    except (OSError, EOFError, SyntaxError, IndexError, struct.error):  # Pillow raises them all
        raise ValueError("is damaged or cut short") from None


def _check_size(image: Image.Image, frames: int) -> None:
    if image.width * image.height > _MOST_PIXELS:
        raise Image.DecompressionBombError
    check_unpacked(4 * image.width * image.height * frames)


def _png_frames(file: BinaryIO, image: Image.Image, skipped: int) -> Iterator[Image.Image]:
    yield from itertools.islice(ImageSequence.Iterator(image), skipped, None)
    file.seek(0)
    if _PNG_END not in file.read():  # Pillow takes that for a shorter animation
        raise ValueError("is cut short")


def _gif_frames(file: BinaryIO, size: tuple[int, int]) -> Iterator[Image.Image]:
    """Pillow decodes each frame alone: its own disposal paints what should be transparent."""

    def colours(flags: int) -> bytes:
        return file.read(6 << (flags & 7) if flags & 0x80 else 0)

    def blocks() -> bytes:
        found = bytearray(file.read(1))
        while length := file.read(1)[0]:
            found += bytes([length]) + file.read(length)
        return bytes(found) + b"\0"

    file.seek(10)
    screen = file.read(3)
    screen += colours(screen[0])
    canvas, control = Image.new("RGBA", size), b""
    while (kind := file.read(1)) != b";":
        if not kind:
            raise ValueError("is cut short")
        if kind == b"!" and (extension := blocks())[0] == 0xF9:
            control = kind + extension
        elif kind == b",":
            place = file.read(9)
            x, y, width, height, flags = struct.unpack("<4HB", place)
            alone = b"GIF89a" + place[4:8] + screen + control + kind + bytes(4) + place[4:]
            with Image.open(BytesIO(alone + colours(flags) + blocks() + b";")) as frame:
                _check_size(frame, 1)
                shown, patch = canvas.copy(), frame.convert("RGBA")
                shown.paste(patch, (x, y), patch)
                shown.info["duration"] = frame.info.get("duration")
            yield shown
            disposal, control = control[3] >> 2 & 7 if control else 0, b""
            if disposal != _PREVIOUS:
                canvas = shown
            if disposal == _BACKGROUND:
                canvas.paste((0, 0, 0, 0), (x, y, x + width, y + height))


def _on_black(frame: Image.Image) -> Image.Image:
    """The frame lies over those before it. What is still transparent is dark."""
    if frame.mode.startswith("I"):  # 16 bits of grey, which convert() would clip
        frame = frame.convert("I").point(lambda grey: grey / 257 + 0.5)
    coloured = frame.convert("RGBA")
    return Image.alpha_composite(Image.new("RGBA", frame.size, "black"), coloured).convert("RGB")


def _levels(picture: Image.Image, letters: str) -> bytes:
    """RGB pixels leave their whites dark, as for "#ffffff". Other LEDs all take the grey."""
    if "R" in letters:
        bands = [band.tobytes() for band in picture.split()]
        bands += [bytes(len(bands[0]))] * (len(letters) - 3)
    else:
        bands = [picture.convert("L").tobytes()] * (len(letters) or 1)
    levels = bytearray(len(bands) * len(bands[0]))
    for led, band in enumerate(bands):
        levels[led :: len(bands)] = band
    return bytes(levels)


def _step(ends: list[int]) -> int:
    """All frames of an FSEQ are equally long, so a longer one of the picture's is repeated."""
    common = math.gcd(*ends)
    steps = [ms for ms in range(_FINEST_MS, _LONGEST_STEP_MS + 1) if common % ms == 0]
    return max(steps, default=_FINEST_MS)
