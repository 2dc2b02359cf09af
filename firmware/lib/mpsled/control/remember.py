"""Keeps inputs' values across a power cut.

There are two like files, each with a checksum, and the doubtful one is always written first. So
whichever write is cut short, and whichever file is damaged, the other holds the last good state.
"""

import json
from binascii import crc32

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .contacts import Button
    from .inputs import Virtual

PATH = "remembered.json"

_REST_MS = const(3000)
_LONGEST = const(4096)


def _checksum(values: "dict[str, int]") -> int:
    return crc32(",".join(f"{name}={values[name]}" for name in sorted(values)).encode())


def _load(path: str) -> "dict[str, int] | None":
    try:
        with open(path, "rb") as file:
            saved = json.loads(file.read(_LONGEST))
        return saved["values"] if saved["crc"] == _checksum(saved["values"]) else None
    except Exception:  # damage can take any form
        return None


class Memory:
    """Gives the inputs their saved values. One that no longer fits is passed over."""

    def __init__(self, inputs: "dict[str, Button | Virtual]") -> None:
        self._inputs = inputs
        self._paths = [PATH, PATH + ".copy"]
        first, second = _load(self._paths[0]), _load(self._paths[1])
        self._saved = dict(first or second or {})
        for name, each in inputs.items():
            try:
                each.value = self._saved.get(name, 0)
            except ValueError:
                pass
        self._seen = {name: each.value for name, each in inputs.items()}
        self._saved.update(self._seen)
        self._unsaved = False
        self._spoilt = ""  # the file whose write has failed
        self._rested_ms = _REST_MS
        # The files still to write, last first. One that is behind is mended before any change.
        self._due = [] if first == second else [self._paths[first is not None]]

    def tick(self, step_ms: int, calm: bool) -> None:
        """Write at most one file. Not unless `calm`: on rp2 that stops everything for a while."""
        self._look()
        if self._rested_ms < 10 * _REST_MS:  # a pin that chatters must not keep it off for ever
            self._rested_ms += step_ms
            if self._rested_ms < _REST_MS or not calm:
                return
        if self._due:
            self._write(self._due.pop())
        elif self._unsaved:
            self._plan()

    def _look(self) -> None:
        for name in self._seen:
            if self._inputs[name].value != self._seen[name]:
                self._seen[name] = self._inputs[name].value
                self._rested_ms, self._unsaved = 0, True

    def _plan(self) -> None:
        self._unsaved = False
        if any(self._saved[name] != value for name, value in self._seen.items()):
            self._saved.update(self._seen)
            main, copy = self._paths
            self._due = [main, copy] if self._spoilt == copy else [copy, main]

    def _write(self, path: str) -> None:
        text = json.dumps({"values": self._saved, "crc": _checksum(self._saved)})
        try:
            with open(path, "w") as file:
                file.write(text)
        except OSError as error:
            print("mpsled: cannot remember the inputs:", path, error)
            self._due = []  # leave the other file good
            self._spoilt = path
        else:
            self._spoilt = ""
