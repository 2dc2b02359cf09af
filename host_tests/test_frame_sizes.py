"""No function that runs while all is well borrows heap for its call. No lock would show that."""

import sys
from pathlib import Path

import pytest
from lamp_rig import lamp  # noqa: F401

from mpsled_dev.frame_sizes import borrowers
from mpsled_tools.paths import package_dir

SOURCE = """
def small(a, b):
    try:
        return a.f(b)
    except OSError:
        return 0
class Holder:
    wide = f(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12)
    def at_the_limit(a, b, c, d, e, f, g, h, i, *, j):
        return a
    def over_it(a, b, c, d, e, f, g, h, i, j, *, k):
        return a
def generator(a, b, c, d, e, f, g, h, i, j, k):
    yield a
"""


def test_the_limit_is_found(tmp_path):
    (tmp_path / "sizes.py").write_text(SOURCE)
    assert borrowers(tmp_path / "sizes.py") == {(11, "over_it"): 12}


@pytest.mark.parametrize(
    "board",
    [
        "pico_tail_light",
        "pico_demo",
        "pico_desk_lamp",
        "esp32_lamp",
        "pico_bedside_lamp",
        "pico_stairs",
    ],
)
def test_a_playing_controller_calls_none(lamp, board):  # noqa: F811
    playing, called = lamp(board), set()
    playing.sim.at(3000, lambda: sys.setprofile(lambda frame, *_: called.add(frame.f_code)))
    playing.sim.at(3250, lambda: sys.setprofile(None))
    try:
        playing.run(3300)
    finally:
        sys.setprofile(None)
    places = {(Path(code.co_filename), code.co_firstlineno, code.co_name) for code in called}
    files = {path for path, _, _ in places if path.is_relative_to(package_dir())}
    assert package_dir() / "health/monitor.py" in files
    assert [
        f"{path.name}: {name}, {words} words"
        for path in sorted(files)
        for (line, name), words in borrowers(path).items()
        if (path, line, name) in places
    ] == []
