"""The command's frame: help, finding boards, and mistakes as one line."""

import json
import subprocess
import sys

import pytest

from mpsled_dev import ROOT
from mpsled_tools import UserError, cli, paths


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit) as stop:
        cli.main([command, "--help"])
    assert stop.value.code == 0
    assert capsys.readouterr().out.startswith(f"usage: mpsled {command}")


def test_the_version_is_the_packages(capsys):
    with pytest.raises(SystemExit) as stop:
        cli.main(["--version"])
    version = json.loads((ROOT / "package.json").read_text())["version"]
    assert (stop.value.code, capsys.readouterr().out) == (0, f"mpsled {version}\n")


@pytest.mark.parametrize("words", [["nonsense"], ["flash"], ["resistors", "TLC5940"]])
def test_a_wrong_command_line_is_one_line(words, capsys):
    with pytest.raises(SystemExit) as stop:
        cli.main(words)
    assert stop.value.code == 2
    assert len(capsys.readouterr().err.splitlines()) == 1


@pytest.mark.parametrize(
    "error, status, line",
    [
        (UserError("two\nlines"), 1, "two lines"),
        (PermissionError(13, "Permission denied", "a.json"), 1, "a.json: Permission denied"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_mistakes_become_one_line(error, status, line, capsys):
    def fail():
        raise error

    assert cli.report_errors(fail) == status
    assert capsys.readouterr().err == f"mpsled: {line}\n"


def test_a_reader_that_leaves_early_gets_no_traceback(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", f"{ROOT / 'tools'}:{ROOT / 'firmware/lib'}")
    (tmp_path / "long.txt").write_text("550500F6 88010038\n" * 5000)
    command = [sys.executable, "-m", "mpsled_tools", "decode", tmp_path / "long.txt"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert b"CRC ok" in process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_board_is_found_by_path_before_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert paths.find_board("pico_demo") == ROOT / "boards/pico_demo.json"
    (tmp_path / "pico_demo.json").write_text("{}")
    assert paths.find_board("pico_demo.json").resolve() == tmp_path / "pico_demo.json"
    with pytest.raises(UserError, match="shipped boards are .*pico_demo"):
        paths.find_board("elsewhere/pico_demo.json")
