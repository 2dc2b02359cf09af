"""The show effect, on files that the board reads by itself."""

import os

import pytest
from lamp_rig import lamp  # noqa: F401
from light_rig import Rig
from show_files import frames_of, fseq

from mpsled import Board, Player, effects

FRAMES = frames_of(10, 60)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my show.fseq"


def levels(rig):
    return bytes(round(level) for level in rig.levels())


@pytest.mark.parametrize(
    "kind",
    [{}, {"version": 1}, {"ranges": [(2, 5), (20, 30)]}, {"ranges": [(0, 3), (20, 9), (29, 20)]}],
)
def test_the_light_is_the_files_bytes_by_the_clock(sim, path, kind):
    path.write_bytes(fseq(FRAMES, 50, **kind))
    rig, show = Rig(sim), effects.Show(str(path), address=25)
    film = rig.film()
    Player(rig.panel, fps=15).play(show).wait(1200)
    assert len(film) > 15 and show.period_ms == 500
    for ms, duties in film:
        frame = FRAMES[(int(ms) - int(film[0][0])) // 50 % 10]
        assert bytes(round(duty * 255 / 4095) for duty in duties) == frame[24:40]


def test_pixels_and_sixteen_bits_map_as_a_streams_slots(sim, path):
    path.write_bytes(fseq([bytes([255, 255, 128, 0, 0, 16])]))
    rig = Rig(sim)
    zone = rig.panel.add_zone("pixel", "0-2", "GRB")
    Player(rig.panel).play(effects.Show(str(path), bits=16), zone).wait(20)
    assert rig.duties()[:3] == pytest.approx([2048, 4095, 1], abs=1)


@pytest.mark.parametrize("priority, left", [(0, FRAMES[-1][:16]), (1, bytes([51] * 16))])
def test_without_repeat_it_holds_or_gives_way(sim, path, priority, left):
    path.write_bytes(fseq(FRAMES))
    rig = Rig(sim)
    player = Player(rig.panel).fade(51, 0)
    player.play(effects.Show(str(path), repeat=False), priority=priority).wait()
    assert 200 <= sim.now_us / 1000 < 300
    player.wait(40)
    assert levels(rig) == left


@pytest.mark.parametrize(
    "content, message",
    [
        (None, "cannot be read"),
        (b"", "is not an FSEQ file"),
        (b"GIF89a" + bytes(99), "is not an FSEQ file: `mpsled flash` converts"),
        (fseq(FRAMES)[:20], "is cut short"),
        (fseq(FRAMES)[:-1], "is cut short"),
        (fseq(FRAMES, version=3), "version 3"),
        (fseq(FRAMES, packing="zlib"), "is compressed"),
        (fseq(FRAMES, step_ms=0), "must last"),
        (fseq(frames_of(2, 15)), "does not have the channels 1 to 16"),
        (fseq(FRAMES, ranges=[(1, 40)]), "does not have the channels"),
        (fseq(FRAMES, ranges=[(0, 8), (9, 40)]), "does not have the channels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_program_is_told_of_a_bad_file(sim, path, content, message):
    if content is not None:
        path.write_bytes(content)
    player = Player(Rig(sim).panel)
    with pytest.raises(ValueError, match=f"my show.fseq .*{message}"):
        player.play(effects.Show(str(path)))
    assert not player.playing()


def test_a_wrong_new_file_leaves_the_show_playing(sim, path):
    path.write_bytes(fseq(FRAMES[:1]))
    rig, show = Rig(sim), effects.Show(str(path))
    player = Player(rig.panel).play(show)
    with pytest.raises(ValueError, match="absent.fseq cannot be read"):
        show.file = "absent.fseq"
    show.address = 3
    player.wait(20)
    assert levels(rig) == FRAMES[0][2:18]


def with_a_show(lamp, path, **more):  # noqa: F811
    path.write_bytes(fseq([bytes([255] * 8)] * 50))
    cue = {"effect": "show", "zone": "a", "file": path.name, "priority": 1} | more
    inputs = {"go": {"type": "virtual"}}
    return lamp(effects=[{"effect": "solid", "level": 51}, cue], inputs=inputs)


@pytest.mark.parametrize("out_ms", [0, 300])
def test_a_file_that_goes_bad_ends_with_one_line(lamp, path, capsys, out_ms):  # noqa: F811
    playing = with_a_show(lamp, path, fade_out_ms=out_ms)
    playing.sim.at(300, lambda: os.truncate(path, 100))
    seen = playing.sample(*range(100, 1500, 10))
    playing.run(1500)
    assert seen[0] == 50 and seen[-1] == 10 and seen == sorted(seen, reverse=True)
    assert (
        capsys.readouterr().out
        == "mpsled: show my show.fseq is cut short, or can no longer be read\n"
    )
    assert playing.controller.crash is None


@pytest.mark.parametrize("fade_ms", [0, 100])
def test_a_missing_file_is_unseen_and_tried_again(lamp, path, capsys, fade_ms):  # noqa: F811
    playing = with_a_show(lamp, path, when="go", fade_ms=fade_ms)
    content = path.read_bytes()
    path.unlink()
    go = playing.boot().inputs["go"]
    for ms, value in ((200, 1), (400, 0), (500, 1), (700, 0), (900, 1)):
        playing.sim.at(ms, lambda value=value: setattr(go, "value", value))
    playing.sim.at(800, lambda: path.write_bytes(content))
    seen = playing.sample(*range(100, 900, 5), 1100)
    playing.run(1200)
    assert set(seen[:-1]) == {10} and seen[-1] == 50
    assert capsys.readouterr().out.count("\n") == 1


def test_with_finish_a_show_plays_to_its_end(lamp, path):  # noqa: F811
    playing = with_a_show(lamp, path, when="go", finish=True)
    go = playing.boot().inputs["go"]
    for ms, value in ((200, 1), (400, 0)):
        playing.sim.at(ms, lambda value=value: setattr(go, "value", value))
    seen = playing.sample(150, 300, 1150, 1300)
    playing.run(1350)
    assert seen == [10, 50, 50, 10]


def test_a_file_is_found_from_the_board_files_folder(lamp, path, monkeypatch):  # noqa: F811
    with_a_show(lamp, path)
    monkeypatch.chdir(path.parent.parent)
    board = Board(f"{path.parent.name}/board.json")
    zone, show = board.panel.zones["a"], board.description.cues[1].effect
    show.repeat = False
    assert not show(zone, 0) and zone[:] == [255] * 8
