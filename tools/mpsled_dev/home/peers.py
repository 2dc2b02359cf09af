"""Starts the lamp and Home Assistant as processes, and waits for what they do."""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from queue import Empty, Queue
from typing import Any

from mpsled_dev import ROOT
from mpsled_dev.home.real_broker import HOST, LOGIN
from mpsled_tools import paths

HERE = Path(__file__).parent
PATIENCE_S = 60


class Peer:
    """A process that answers each line of JSON with one. `said` has all else that it prints."""

    def __init__(self, command: Sequence[str | Path], folder: Path) -> None:
        self.said: list[str] = []
        self._answers: Queue[Any] = Queue()
        path = f"{ROOT}/firmware/lib:{ROOT}/tools:.frozen"
        self._process: Any = subprocess.Popen(
            command,
            cwd=folder,
            env=os.environ | {"MICROPYPATH": path},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self) -> "Peer":
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._process.stdin.close()
            self._process.wait(30)
        except (OSError, subprocess.TimeoutExpired):
            self._process.kill()
            self._process.wait()
        self._reader.join()
        self._process.stdout.close()

    def ask(self, *request: object) -> Any:
        print(json.dumps(request), file=self._process.stdin, flush=True)
        try:
            answer = self._answers.get(timeout=PATIENCE_S)
        except Empty:
            answer = None
        assert answer is not None, "no answer, but:\n" + "".join(self.said)
        return answer

    def _read(self) -> None:
        for line in self._process.stdout:
            _, found, answer = line.partition("answer [")
            if found:
                self._answers.put(json.loads("[" + answer))
            else:
                self.said.append(line)
        self._answers.put(None)


def loopback_board(port: int) -> dict[str, Any]:
    """The shipped lamp, with a white light and a coloured one, and a broker on this computer."""
    board: dict[str, Any] = json.loads(paths.find_board("pico_w_home").read_text())
    del board["chips"][0]["disabled"]
    board["zones"] = {
        "desk": {"channels": "0-3", "order": "WC"},
        "ring": {"channels": "4-15", "order": "RGB"},
    }
    board["lights"]["ring"] = {"zone": "ring", "color": "orange", "remember": True}
    return board | {"home_assistant": {"broker": HOST, "port": port}}


def start_lamp(board: dict[str, Any], folder: Path, micropython: str | None = None) -> Peer:
    assert board["home_assistant"]["broker"] == HOST
    (folder / "board.json").write_text(json.dumps(board))
    (folder / "wifi.txt").write_text("simulated\n\n")
    (folder / "mqtt.txt").write_text("\n".join(LOGIN), "utf-8")
    sim = [sys.executable, "-m", "mpsled_tools", "sim", "board.json", "--live", "--script"]
    return Peer([*([micropython] if micropython else sim), HERE / "lamp.py"], folder)


def until(look: Callable[[], Any], wanted: Any) -> None:
    """Wait for `look()` to equal `wanted`."""
    deadline = time.monotonic() + PATIENCE_S
    while (found := look()) != wanted:
        assert time.monotonic() < deadline, f"{found!r} did not become {wanted!r}"
        threading.Event().wait(0.05)  # the simulator may have taken over time.sleep()
