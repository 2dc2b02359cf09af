"""What `check` and `sim` make of sequences, pictures and grids."""

import csv
import io
import tracemalloc

import pytest
from PIL import Image
from show_files import frames_of, fseq
from sim_command import plain, run_fixture, write_board  # noqa: F401

from mpsled_dev import unix_tests, wave
from mpsled_tools import UserError, boardfile, cli, picture, shows
from mpsled_tools.stage import Stage
from mpsled_tools.terminal import Painter

FRAMES = frames_of(600, 60)
RED, BLUE, DARK = (255, 0, 0), (0, 0, 255), (0, 0, 0)
GRID = {"channels": "0-11", "order": "GRB", "width": 2}


def board_with(folder, content, zone=None, name="it.bin", **options):
    if content is not None:
        (folder / name).write_bytes(content)
    cue = {"effect": "show", "zone": "z", "file": name} | options
    return write_board(folder, curve="linear", zones={"z": zone or GRID}, effects=[cue])


def played(path, times):
    """The zone's items at those times, from the converted file alone."""
    opened, root = boardfile.load(path), path.parent / "root"
    root.mkdir()
    shows.unpack(opened.shows, root)
    zone, show = opened.board.panel.zones["z"], opened.description.cues[0].effect
    return [show(zone, ms) or zone[:] for ms in times]


def saved(kind, first, *rest, **options):
    file = io.BytesIO()
    first.save(file, kind, **({"save_all": True, "append_images": rest} if rest else {}), **options)
    return file.getvalue()


def painted(*pixels, mode="RGB"):
    return Image.frombytes(mode, (2, 2), bytes(part for pixel in pixels for part in pixel))


THREE = [painted(*[colour] * 4) for colour in (RED, BLUE, DARK)]


@pytest.mark.parametrize(
    "kind",
    [
        {},
        {"version": 1},
        {"packing": "zstd"},
        {"packing": "zlib", "block": 600},
        {"packing": "zstd", "block": 2},  # more than 255 blocks
        {"packing": "zlib", "ranges": [(30, 20), (2, 3), (20, 10)]},
        {"ranges": [(22, 15)]},
    ],
    ids=str,
)
def test_a_sequence_keeps_just_the_zones_channels(tmp_path, kind):
    path = board_with(tmp_path, fseq(FRAMES, 25, **kind), {"channels": "0-11"}, address=25)
    assert played(path, range(0, 15_000, 25)) == [list(frame[24:36]) for frame in FRAMES]
    assert len(boardfile.load(path).shows[0].data) < 600 * 12 + 64


def test_sim_gives_the_light_of_a_compressed_sequence(run, tmp_path):
    (tmp_path / "lamp").mkdir()
    content = fseq(FRAMES, 200, packing="zstd")
    path = board_with(tmp_path / "lamp", content, {"channels": "0-11"}, "../it.fseq", address=49)
    run(str(path), "--seconds", "1", "--no-faults", "--csv", "light.csv")
    rows = list(csv.reader((tmp_path / "light.csv").read_text().splitlines()))
    for row, frame in zip(rows[6::10], FRAMES):
        assert [round(float(ma) / 50 * 255) for ma in row[1:13]] == list(frame[48:])


@pytest.mark.parametrize("kind", ["GIF", "PNG"])
def test_a_pictures_frames_keep_their_times(tmp_path, kind):
    path = board_with(tmp_path, saved(kind, *THREE, duration=[60, 1000, 0]))
    seen = played(path, (0, 59, 60, 1059, 1060, 1159, 1160))
    assert [pixels[0] for pixels in seen] == [RED, RED, BLUE, BLUE, DARK, DARK, RED]


def test_what_is_transparent_after_an_opaque_frame_is_dark(tmp_path):
    white = painted(*[(255, 255, 255, 255)] * 4, mode="RGBA")
    dot = painted((*RED, 255), *[(0, 0, 0, 0)] * 3, mode="RGBA")
    gif = saved("GIF", white, dot, disposal=2, duration=100)
    assert played(board_with(tmp_path, gif), [150]) == [[RED, DARK, DARK, DARK]]


def gif_with_disposal(method):
    """Red at the top left; blue at the top right, to be disposed of; red at the bottom left."""
    data = b"GIF89a\2\0\2\0\x81\0\0" + bytes((9, 9, 9) + RED + BLUE + DARK)
    for x, y, index, disposal in ((0, 0, 1, 1), (1, 0, 2, method), (0, 1, 1, 1)):
        data += b"!\xf9\4" + bytes((disposal << 2 | 1, 5, 0, 0, 0))  # 50 ms; 0 is transparent
        codes = 4 | index << 3 | 5 << 6  # clear, the pixel, end
        data += b"," + bytes((x, 0, y, 0, 1, 0, 1, 0, 0, 2, 2, codes & 255, codes >> 8, 0))
    return data + b";"


@pytest.mark.parametrize("method, stays", [(1, BLUE), (2, DARK), (3, DARK)])
def test_a_gifs_disposal_and_transparency(tmp_path, method, stays):
    assert played(board_with(tmp_path, gif_with_disposal(method)), (0, 50, 100)) == [
        [RED, DARK, DARK, DARK],
        [RED, BLUE, DARK, DARK],
        [RED, stays, RED, DARK],
    ]


@pytest.mark.parametrize(
    "zone, first, second",
    [
        ({"channels": "0-15", "order": "WRGB"}, (255, 255, 255, 0), (51, 51, 51, 0)),
        ({"channels": "0-7", "order": "WC"}, (255, 255), (51, 51)),
        ({"channels": "0-3"}, 255, 51),
    ],
)
def test_a_still_stands_on_any_kind_of_grid(tmp_path, zone, first, second):
    still = painted([255] * 4, (255, 255, 255, 51), [0] * 4, [0] * 4, mode="RGBA")
    (pixels,) = played(board_with(tmp_path, saved("PNG", still), zone | {"width": 2}), [99_999])
    assert pixels[:2] == [first, second]


def test_sixteen_bits_of_grey_are_not_clipped(tmp_path):
    still = Image.new("I;16", (2, 2), 51 * 257)
    assert played(board_with(tmp_path, saved("PNG", still)), [0]) == [[(51, 51, 51)] * 4]


def test_a_picture_of_another_size_is_scaled_with_a_word(run, tmp_path, capsys):
    large = painted(RED, BLUE, DARK, RED).resize((40, 20), Image.Resampling.NEAREST)
    path = board_with(tmp_path, saved("GIF", large), name="it.gif")
    assert played(path, [0]) == [[RED, BLUE, DARK, RED]]
    assert cli.main(["check", str(path)]) == 0
    for out in (capsys.readouterr().out, run(str(path), "--seconds", "0.1").out):
        assert "it.gif is scaled from 40 x 20 to 2 x 2" in out
    assert "plays as a show" in run(str(path), "--gif", "it.gif", status=1).err


def spoilt(data, at):
    return data[:at] + bytes(20) + data[at + 20 :]


@pytest.mark.parametrize(
    "content, options, message",
    [
        (None, {}, "is missing"),
        (b"", {}, "is not an FSEQ, GIF or PNG"),
        (saved("JPEG", THREE[0]), {}, "is not an FSEQ, GIF or PNG"),
        (fseq(FRAMES, version=3), {}, "is of FSEQ version 3"),
        (fseq(FRAMES, step_ms=0), {}, "must last"),
        (fseq(FRAMES), {"address": 50}, "does not have the channels 50 to 61: it has 1 to 60"),
        (fseq(FRAMES, ranges=[(0, 5), (6, 30)]), {}, "does not have .* it has 1 to 5, 7 to 36"),
        (fseq(FRAMES, packing="zstd", claims=601), {}, "is cut short"),
        (spoilt(fseq(FRAMES, packing="zlib", block=600), 200), {}, "is (damaged|cut short)"),
        (spoilt(fseq(FRAMES, packing="zstd", block=600), 68), {}, "is damaged"),
        (fseq(FRAMES, packing="zstd", claims=1 << 31), {}, "is too large.*limit is 1000 MB"),
        (fseq(FRAMES, packing="zstd", claims=2_000_000), {}, "is too large for a board's flash"),
        (b"GIF89a\xff\xff\xff\xff" + gif_with_disposal(1)[10:], {}, "is too large"),
        (saved("GIF", THREE[0]), {"zone": {"channels": "0-3"}}, "is a picture, which needs a zone"),
        (saved("GIF", THREE[0]), {"address": 2}, "is a picture, which has no address"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_by_name(tmp_path, content, options, message):
    with pytest.raises(UserError, match="show it.bin " + message):
        boardfile.load(board_with(tmp_path, content, **options))


@pytest.mark.parametrize(
    "whole",
    [
        fseq(FRAMES[:2], ranges=[(0, 12)]),
        fseq(FRAMES[:2], packing="zstd", block=1),
        saved("GIF", *THREE),
        saved("PNG", *THREE),
    ],
    ids=["plain", "zstd", "GIF", "PNG"],
)
def test_a_file_cut_anywhere_is_refused(tmp_path, whole):
    opened = boardfile.load(board_with(tmp_path, whole))
    for size in range(4, len(whole)):
        (tmp_path / "it.bin").write_bytes(whole[:size])
        with pytest.raises(ValueError, match="it.bin is (damaged or )?cut short"):
            shows.convert(opened.path, opened.board)


@pytest.mark.parametrize("packing", ["zstd", "zlib"])
def test_a_large_block_is_never_held_whole(tmp_path, packing):
    path = board_with(tmp_path, fseq([bytes(20_000)] * 1000, packing=packing, block=1000))
    opened = boardfile.load(path)
    tracemalloc.start()
    try:
        shows.convert(path, opened.board)
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()


def test_check_warns_of_a_show_that_a_usual_board_cannot_hold(tmp_path, capsys):
    path = board_with(tmp_path, fseq([bytes(12)] * 80_000, packing="zstd", block=80_000))
    assert cli.main(["check", str(path)]) == 0
    assert "the shows take 960 kB, of which it.bin" in capsys.readouterr().out


@pytest.mark.parametrize(
    "other, warns", [({"channels": "11-0"}, True), ({"backwards": True}, False)]
)
def test_check_warns_of_a_channel_with_two_colours(tmp_path, capsys, other, warns):
    ring = {"channels": "0-11", "order": "RGB"}
    zones = {"ring": ring, "turned": ring | other, "plain": {"channels": "0-15"}}
    assert cli.main(["check", str(write_board(tmp_path, zones=zones))]) == 0
    warning = "channel 0 is red in the zone ring, but blue in turned"
    assert (warning in capsys.readouterr().out) == warns


def test_a_text_of_digits_stays_as_it_is_written(tmp_path):
    zones = {"z": {"channels": "0-14", "width": 3}}
    path = write_board(tmp_path, zones=zones, effects=[dict(effect="text", zone="z", text="007")])
    assert boardfile.load(path).description.cues[0].effect.text == "007"


def test_the_shipped_show_is_the_one_that_is_drawn_here():
    (show, _) = boardfile.load("pico_sign").shows
    assert show.data.endswith(b"".join(wave.frame(number).tobytes() for number in range(20)))


class Screen(io.StringIO):
    encoding = "utf-8"

    def isatty(self):
        return True


@pytest.fixture
def diagonal():
    """The shipped sign, which is serpentine, with the light of a line from its top left."""
    stage = Stage(boardfile.load("pico_sign"))
    lit = [16 * y + (15 - y if y % 2 else y) for y in range(16)]
    stage.lights = [stage.full_ma[channel] * (channel in lit) for channel in range(256)]
    yield stage
    stage.sim.close(check=False)


def test_the_terminal_draws_a_grid_as_a_grid(diagonal, monkeypatch):
    rows = picture.rows(diagonal, False)
    lines = Painter(diagonal, io.StringIO()).lines(rows, 80, 24)
    assert [line[15:47] for line in lines] == [".." * y + "@@" + ".." * (15 - y) for y in range(16)]
    assert len(Painter(diagonal, io.StringIO()).lines(rows, 15, 99)) == 2 * 16 + 1
    for name, value in dict(TERM="xterm", COLORTERM="truecolor", NO_COLOR="").items():
        monkeypatch.setenv(name, value)
    halves = Painter(diagonal, Screen()).lines(rows, 80, 12)
    assert [plain(line)[15:31] for line in halves] == ["▀" * 16] * 8
    cells = halves[1].split("▀")
    assert "38;2;255;160;0" in cells[2] and "48;2;255;160;0" in cells[3]


def test_the_gif_draws_a_grid_as_a_grid(diagonal, tmp_path):
    from mpsled_tools.gif import Recorder

    Recorder(diagonal, picture.rows(diagonal, False), list).save(tmp_path / "sign.gif")
    with Image.open(tmp_path / "sign.gif") as gif:
        amber = gif.convert("RGB").split()[0].point(lambda red: 255 * (red > 250))
    left, top, right, bottom = amber.getbbox()
    assert right - left == bottom - top > 200
    assert all(amber.getpixel((left + at, top + at)) for at in (8, right - left - 8))
    assert not amber.getpixel((right - 8, top + 8))


@pytest.mark.skipif(not unix_tests.MICROPYTHON, reason=unix_tests.MISSING)
def test_micropython_finds_what_the_host_has_converted(tmp_path):
    path = board_with(tmp_path, saved("GIF", *THREE), name="Grüße 1.gif")
    shows.unpack(boardfile.load(path).shows, tmp_path)
    code = (
        f"import mpsled_sim; mpsled_sim.install(); import mpsled; b = mpsled.Board({str(path)!r})\n"
        "zone = b.panel.zones['z']; b.description.cues[0].effect(zone, 150); print(zone[0])"
    )
    assert unix_tests.micropython("-c", code).stdout == f"{BLUE}\n"
