"""The files that a run writes: checked before anything runs, and the CSV itself."""

import contextlib
import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

from mpsled_tools import UserError
from mpsled_tools.stage import TICK_MS, Stage


def vet(gif: Path | None, table: Path | None, sources: Sequence[Path]) -> None:
    """Each must be writable, and may replace only a file of its own kind that is no source."""
    if gif and table and gif.resolve() == table.resolve():
        raise UserError(f"--gif and --csv both name {gif}")
    if gif:
        _vet("--gif", gif, "a GIF", b"GIF8")
        if gif.is_file() and any(map(gif.samefile, sources)):
            raise UserError(f"--gif would replace {gif}, which the board plays as a show")
    if table:
        # Nothing in its content marks a CSV from elsewhere, so there the name decides.
        named = table.suffix.lower() == ".csv" and table.is_file()
        named = named and not any(map(table.samefile, sources))
        _vet("--csv", table, "a CSV", b"" if named else b"ms,ch0,")


def _vet(option: str, path: Path, kind: str, starts: bytes) -> None:
    if path.is_file():
        with path.open("rb") as file:
            head = file.read(len(starts))
        if head not in (b"", starts):
            raise UserError(f"{option} would replace {path}, which is not {kind}")
    elif path.exists() and not path.is_dir():
        return  # a device or a pipe, which opening twice would disturb
    existed = path.exists()
    path.open("ab").close()
    if not existed:
        path.resolve().unlink()


@contextlib.contextmanager
def table(stage: Stage, path: Path) -> Iterator[None]:
    """Write a row at every tick: the time, then each panel channel's average mA."""
    count = len(stage.board.panel)

    def write_row() -> None:
        writer.writerow([stage.ticks * TICK_MS, *(f"{ma:.6g}" for ma in stage.lights[:count])])

    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["ms", *(f"ch{channel}" for channel in range(count))])
        stage.watchers.append(write_row)
        yield
