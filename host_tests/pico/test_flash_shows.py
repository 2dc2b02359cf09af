"""`mpsled flash` with shows, on the emulated Pico's own file system."""

import pytest
from show_files import frames_of, fseq
from sim_command import write_board
from test_install import files_on, flash, small_package  # noqa: F401

from mpsled_dev.pico import Pico


@pytest.mark.usefixtures("small_package")
def test_flash_adds_replaces_and_removes_only_its_own_shows(tmp_path, capsys):
    def flash_with(**contents):
        for name, content in contents.items():
            (tmp_path / name).write_bytes(content)
        cues = [{"effect": "show", "file": name} for name in contents]
        status = flash(pico, str(write_board(tmp_path, effects=cues)))
        found = files_on(pico)
        assert theirs.keys() <= found.keys()
        ours = {path.split(".")[0]: size for path, size in found.items() if "fseq" in path}
        return status, {path: size for path, size in ours.items() if "mine" not in path}

    def show(frames):
        return fseq(frames_of(1, 40) * frames, packing="zstd", block=frames)

    theirs = {"mine.fseq": b"1", "mpsled-shows/mine.fseq": b"2"}
    with Pico(theirs) as pico:
        both = {"mpsled-shows/a": 40 + 16 * 3, "mpsled-shows/b": 40 + 16 * 5}
        assert flash_with(a=show(3), b=show(5)) == (0, both)
        assert flash_with(huge=show(100_000)) == (1, both)
        assert "no room for /mpsled-shows/huge." in capsys.readouterr().err
        assert flash_with(b=show(7)) == (0, {"mpsled-shows/b": 40 + 16 * 7})
