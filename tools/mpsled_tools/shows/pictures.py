"""Reads a GIF or a PNG, animated or not, as the frames of a grid."""

import itertools
import math
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from PIL import Image, ImageSequence

from mpsled_tools.shows.fseq import Film, check_kept, check_unpacked

_PNG_END = b"IEND\xaeB`\x82"
_MOST_PIXELS = 40_000_000
_USUAL_MS = 100  # browsers give this to a frame that asks for 10 ms or less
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
        for frame in itertools.islice(ImageSequence.Iterator(image), skipped, None):
            _check_size(frame, frames)  # a GIF's frame can enlarge it
            small = _on_black(frame).resize((columns, rows), Image.Resampling.BOX)
            stills.append(_levels(small, letters))
            ms = frame.info.get("duration") or 0
            times.append(ms if ms > _FINEST_MS else _USUAL_MS)
        _check_end(file, image.format)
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


def _check_end(file: BinaryIO, kind: str | None) -> None:
    """Pillow takes a file that is cut between two frames for a shorter animation."""
    file.seek(0)
    if not (_gif_is_whole(file) if kind == "GIF" else _PNG_END in file.read()):
        raise ValueError("is cut short")


def _gif_is_whole(file: BinaryIO) -> bool:
    """Walk from block to block, up to the trailer."""

    def skip_colours(flags: int) -> None:
        file.seek(6 << (flags & 7) if flags & 0x80 else 0, 1)

    skip_colours(file.read(13)[10])
    while (kind := file.read(1)) not in (b";", b""):
        if kind == b",":
            skip_colours(file.read(9)[8])
        if kind in b",!":
            file.read(1)
            while size := file.read(1)[0]:
                file.seek(size, 1)
    return kind == b";"


def _on_black(frame: Image.Image) -> Image.Image:
    """Pillow has laid the frame over those before it. What is still transparent is dark."""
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
