"""The picture of `mpsled sim`: its rows and colours, in a terminal and in a GIF."""

import io
import re
import signal
import time

import pytest
from PIL import Image
from sim_command import Terminal, plain, run_fixture, write_board  # noqa: F401

from mpsled_tools import boardfile, picture
from mpsled_tools.stage import Stage
from mpsled_tools.terminal import Painter

ZONES = {
    "strip": {"channels": ["0-5"], "order": "GRB", "white": [255, 128, 200]},
    "desk": {"channels": ["6-7"], "order": "CW", "kelvin": [2700, 6500]},
    "leftTurn": {"channels": ["11-8"]},
}


@pytest.fixture
def stage(tmp_path):
    stage = Stage(boardfile.load(write_board(tmp_path, zones=ZONES)))
    with stage.sim:
        stage.board.start()
        yield stage


def drawn(stage, by_chip=False):
    stage.board.panel.show()
    stage.look()
    return {
        row.label: [picture.colour_of(lamp, stage.lights) for lamp in row.lamps]
        for row in picture.rows(stage, by_chip)
    }


def test_zones_are_drawn_in_their_own_order_and_then_the_other_channels(stage):
    stage.board.panel.zones["leftTurn"][0] = stage.board.panel[12] = 255
    rows, dark = drawn(stage), [(0, 0, 0)]
    assert list(rows) == [*ZONES, "MPQ3326B@0x30"] and len(rows["strip"]) == 2
    assert rows["leftTurn"] == [picture.AMBER] + 3 * dark
    assert rows["MPQ3326B@0x30"] == [picture.WHITE] + 3 * dark
    by_chip = 11 * dark + [picture.AMBER, picture.WHITE] + 3 * dark
    assert drawn(stage, by_chip=True) == {"MPQ3326B@0x30": by_chip}


@pytest.mark.parametrize("colour", [(255, 128, 0), (255, 255, 255), (40, 90, 160)])
def test_a_pixel_is_one_lamp_in_the_colour_that_was_written(stage, colour):
    stage.board.panel.zones["strip"][1] = colour
    assert drawn(stage)["strip"] == [(0, 0, 0), pytest.approx(colour, abs=2)]


def test_tunable_white_goes_from_orange_to_neutral(stage):
    seen = []
    for colour in ("2700K", "4000K", "6500K"):
        stage.board.panel.zones["desk"].fill(colour)
        ((red, green, blue),) = drawn(stage)["desk"]
        assert red > 240 and red >= green
        seen.append(blue)
    assert seen[0] < 110 < seen[1] < 230 < seen[2]


@pytest.mark.parametrize(
    "names, colour",
    [
        ("detail saturn stopwatch return retail_shelf", None),
        ("tail Brake_2 tail-lights rearBrakes TAIL1", picture.RED),
        ("left_indicator turnLeft indicators tail_indicator", picture.AMBER),
    ],
)
def test_a_plain_zones_colour_is_guessed_from_whole_words(names, colour):
    assert {picture.guess_colour(name) for name in names.split()} == {colour}


@pytest.mark.parametrize("columns", [8, 20, 40, 50, 60, 80, 200])
@pytest.mark.parametrize("by_chip", [False, True])
def test_every_lamp_is_drawn_within_any_width(columns, by_chip):
    stage = Stage(boardfile.load("pico_tail_light"))
    with stage.sim:
        rows = picture.rows(stage, by_chip)
        lines = Painter(stage, io.StringIO()).lines(rows, columns, 18)
    assert max(map(len, lines)) <= columns and (len(lines) <= 18 or columns < 40)
    assert "".join(lines).count(".") / sum(len(row.lamps) for row in rows) in (1, 2)


def test_the_gif_lasts_as_long_as_the_run_and_mixes_colours(run, tmp_path):
    cue = {"effect": "solid", "zone": "strip", "color": "#ff00ff", "after_ms": 400}
    write_board(tmp_path, zones=ZONES, effects=[cue])
    run("b.json", "--seconds", "0.8", "--gif", "a.gif")
    with Image.open("a.gif") as gif:
        magenta, ms = [], 0
        for frame in range(gif.n_frames):
            gif.seek(frame)
            ms += gif.info["duration"]
            magenta.append((255, 0, 255) in [rgb for _, rgb in gif.convert("RGB").getcolors()])
    assert ms == pytest.approx(800, abs=80) and not magenta[0] and magenta[-1]


@pytest.mark.parametrize("columns", [40, 80])
def test_a_terminal_gets_a_paced_picture_that_fits_and_ctrl_c_ends_it(columns):
    began = time.monotonic()
    with Terminal("pico_tail_light", COLUMNS=str(columns)) as terminal:
        terminal.until("  1.")
        assert time.monotonic() - began > 0.95
        terminal.process.send_signal(signal.SIGINT)
        shown = terminal.until("watchdog")
        assert terminal.process.stderr.read() == b"" and terminal.process.wait() == 0
    *frames, summary = shown.split("\x1b[?25h")
    assert "\x1b[38;2;" in frames[-1] and "brake " in frames[-1] and "\x1b" not in summary
    for frame in frames:
        lines = re.split("\r\n", plain(frame).lstrip("\r"))
        assert len(lines) <= 24 and max(map(len, lines)) <= columns and "enlarge" not in frame
