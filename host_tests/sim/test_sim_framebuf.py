"""The stand-in for `framebuf` draws what MicroPython's own does."""

import pytest

from mpsled_dev import unix_tests
from mpsled_sim import framebuf

DRAWING = """
import framebuf
levels, number = bytearray(11 * 7), 1
picture = framebuf.FrameBuffer(levels, 9, 7, framebuf.GS8, 11)
def pick(count):
    global number
    number = number * 75 % 65537
    return number % count
for turn in range(400):
    name, count = [("pixel", 2), ("hline", 3), ("vline", 3), ("rect", 4), ("fill_rect", 4),
        ("line", 4), ("line", 4), ("fill", 0)][turn % 8]
    getattr(picture, name)(*[pick(14) - 2 for _ in range(count)] + [pick(300)])
    picture.scroll(pick(5) - 2, pick(5) - 2)
    print(name, list(levels), picture.pixel(pick(12), 3))
"""


@pytest.mark.skipif(not unix_tests.MICROPYTHON, reason=unix_tests.MISSING)
def test_it_draws_the_same(sim, capsys):
    exec(DRAWING, {})
    real = unix_tests.micropython("-c", DRAWING).stdout
    assert capsys.readouterr().out.splitlines() == real.splitlines()


def test_it_says_what_it_lacks():
    with pytest.raises(NotImplementedError, match="only the format GS8"):
        framebuf.FrameBuffer(bytearray(8), 2, 2, framebuf.RGB565)
    with pytest.raises(AttributeError, match="simulator's framebuf has no text"):
        framebuf.FrameBuffer(bytearray(4), 2, 2, framebuf.GS8).text("A", 0, 0)
