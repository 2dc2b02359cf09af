"""Keeps inputs' values across a power cut.

There are two like files, each with a checksum, and the doubtful one is always written first. So
whichever write is cut short, and whichever file is damaged, the other holds the last good state.
"""

import json
from binascii import crc32

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .virtual import Virtual

PATH = "remembered.json"

_REST_MS = const(3000)
_LONGEST = const(16_384)
# To spare the flash, a save is earned each minute, and ten can be put by.
_EARN_MS = const(60_000)
_MOST_EARNED_MS = const(10 * _EARN_MS)


def _checksum(values: "dict[str, int]") -> int:
    return crc32(",".join(f"{name}={values[name]}" for name in sorted(values)).encode())


def _load(path: str) -> "dict[str, int] | None":
    try:
        with open(path, "rb") as file:
            size = min(file.seek(0, 2), _LONGEST)
            file.seek(0)
            saved = json.loads(file.read(size))
        return saved["values"] if saved["crc"] == _checksum(saved["values"]) else None
    except Exception:  # damage can take any form
        return None


class Memory:
    """Keeps the `value` of each of these, by its name."""

    def __init__(self, inputs: "dict[str, Virtual]") -> None:
        self._inputs: "dict[str, Virtual]" = {}
        self._paths = [PATH, PATH + ".copy"]
        first, second = _load(self._paths[0]), _load(self._paths[1])
        self._saved = dict(first or second or {})
        self._seen: "dict[str, int]" = {}
        for name, each in inputs.items():
            self.keep(name, each)
        self._earned_ms = _MOST_EARNED_MS
        self._unsaved = False
        self._spoilt = ""  # the file whose write has failed
        self._rested_ms = _REST_MS
        self._waited_ms = 0  # since the oldest change that is not saved
        # The files still to write, last first. One that is behind is mended before any change.
        self._due = [] if first == second else [self._paths[first is not None]]

    def keep(self, name: str, holder: "Virtual") -> None:
        """Give it its saved value. With none, or one that no longer fits, it stays as it is."""
        if name in self._saved:
            try:
                holder.value = self._saved[name]
            except ValueError:
                pass
        self._inputs[name] = holder
        self._saved[name] = self._seen[name] = holder.value

    def tick(self, step_ms: int, calm: bool) -> None:
        """Write at most one file. Not unless `calm`: on rp2 that stops everything for a while."""
        self._look()
        self._earned_ms = min(_MOST_EARNED_MS, self._earned_ms + step_ms)
        self._waited_ms = min(_EARN_MS, self._waited_ms + step_ms) if self._unsaved else 0
        if self._waited_ms == _EARN_MS and calm and not self._due:
            if self._earned_ms >= _EARN_MS:  # one restless value must not keep the others out
                self._plan()
        if self._rested_ms < 10 * _REST_MS:  # a pin that chatters must not keep it off for ever
            self._rested_ms += step_ms
            if self._rested_ms < _REST_MS and not self._due or not calm:
                return
        if self._due:
            self._write(self._due.pop())
        elif self._unsaved and self._earned_ms >= _EARN_MS:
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
            self._earned_ms -= _EARN_MS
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
