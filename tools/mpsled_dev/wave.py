"""Draws the show of the shipped sign, rings that spread from its middle: `make generate`."""

import math

from PIL import Image

from mpsled_dev import ROOT

_SIDE = 16
_FRAMES = 20
_FRAME_MS = 40
_RING = 6  # pixels from one to the next


def frame(number: int) -> Image.Image:
    def grey(x: int, y: int) -> int:
        turns = math.hypot(x - (_SIDE - 1) / 2, y - (_SIDE - 1) / 2) / _RING - number / _FRAMES
        return round(7.5 + 7.5 * math.cos(math.tau * turns)) * 17

    greys = bytes(grey(x, y) for y in range(_SIDE) for x in range(_SIDE))
    return Image.frombytes("L", (_SIDE, _SIDE), greys)


if __name__ == "__main__":
    first, *rest = map(frame, range(_FRAMES))
    path = ROOT / "boards/wave.gif"
    first.save(path, save_all=True, append_images=rest, duration=_FRAME_MS, loop=0)
