"""Runs `mpsled sim` for tests: in this process, or behind a terminal."""

import json
import os
import re
import select
import subprocess
import sys
import time

import pytest

from mpsled_tools import cli

I2C_BUS = {"b": {"type": "i2c", "sda": 4, "scl": 5}}
ONE_CHIP = [{"chip": "MPQ3326B", "address": "0x30", "r_iset": 24000, "en": 6}]  # 50 mA a channel


@pytest.fixture(name="run")
def run_fixture(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words, script=None, status=0):
        if script is not None:
            (tmp_path / "mine.py").write_text(script)
            words += ("--script", "mine.py")
        try:
            result = cli.main(["sim", *words])
        except SystemExit as stop:
            result = stop.code
        printed = capsys.readouterr()
        assert result == status, printed
        return printed

    return run


def write_board(folder, buses=I2C_BUS, chips=ONE_CHIP, **more):
    config = {"format": 1, "mcu": "rp2040", "buses": buses, "chips": chips, **more}
    (folder / "b.json").write_text(json.dumps(config))
    return folder / "b.json"


def plain(text):
    return re.sub(r"\x1b\[[\d;?]*\w", "", text)


class Terminal:
    """`mpsled sim` in a process of its own, with a pseudo-terminal as keyboard and screen."""

    def __init__(self, *words, **variables):
        self._ours, self.theirs = pytest.importorskip("pty").openpty()
        usual = dict(TERM="xterm", COLORTERM="truecolor", NO_COLOR="", LINES="24", COLUMNS="80")
        self.process = subprocess.Popen(
            [sys.executable, "-m", "mpsled_tools", "sim", *map(str, words)],
            stdin=self.theirs,
            stdout=self.theirs,
            stderr=subprocess.PIPE,
            env=os.environ | usual | variables,
        )
        self._shown = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()
        os.close(self._ours)
        os.close(self.theirs)

    def type(self, keys):
        os.write(self._ours, keys.encode())

    def until(self, text):
        """Read on until this is drawn, and return all that has been."""
        begun, deadline = len(self._shown), time.monotonic() + 30
        while text.encode() not in self._shown[begun:]:
            assert time.monotonic() < deadline, plain(self._shown[-3000:].decode(errors="ignore"))
            if select.select([self._ours], [], [], 0.1)[0]:
                self._shown += os.read(self._ours, 65536)
        return self._shown.decode(errors="ignore")
