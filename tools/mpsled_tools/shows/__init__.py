"""Converts a board file's shows into what the board plays: uncompressed FSEQ of a zone's share."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from mpsled_tools.shows import fseq

if TYPE_CHECKING:
    from mpsled import Board
    from mpsled.light.effects.show import BoardShow
    from mpsled.light.zone import Zone

_PICTURES = (b"GIF8", b"\x89PNG")

# About what the package leaves of stock MicroPython's file system: without a radio, and with one.
_USUAL_ROOM = {"rp2040": (680_000, 100_000), "rp2350": (2_350_000, 1_850_000)}
_ESP32_ROOM = (1_300_000, 1_300_000)


@dataclass
class Converted:
    effect: "BoardShow"
    source: Path
    name: str  # on the board, from its root
    data: bytes
    summary: str
    remark: str  # on what had to be changed, or ""


def convert(path: Path, board: "Board") -> list[Converted]:
    """One for each show of the board file at `path`. A ValueError names a file that is at fault."""
    from mpsled.light.effects.show import BoardShow

    grids = {area.name for area in board.description.zones if "width" in area.options}
    return [
        _convert(cue.effect, path.parent, board.player.vet(cue.effect, cue.zone), cue.zone in grids)
        for cue in board.description.cues
        if isinstance(cue.effect, BoardShow)
    ]


def _convert(effect: "BoardShow", folder: Path, zone: "Zone", is_grid: bool) -> Converted:
    source, first = folder / effect.file, effect.address - 1
    try:
        if not source.is_file():  # opening a pipe would wait for ever
            raise ValueError(f"is missing: there is no file {source}")
        with source.open("rb") as file:
            kind = file.read(4)
            file.seek(0)
            if kind in fseq.MARKS:
                film = fseq.read(file, first, zone.size * effect.bits // 8)
            elif kind not in _PICTURES:
                raise ValueError("is not an FSEQ, GIF or PNG file")
            elif not is_grid:
                raise ValueError("is a picture, which needs a zone with a width")
            elif first or effect.bits != 8:
                raise ValueError("is a picture, which has no address and no bits")
            else:
                from mpsled_tools.shows import pictures

                film = pictures.read(file, zone.columns, len(zone) // zone.columns, zone.letters)
    except OSError as error:
        raise ValueError(f"show {effect.file} cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise ValueError(f"show {effect.file} {error}") from None
    data = fseq.written(film, first)
    frames = f"{film.frames} frame{'s' * (film.frames > 1)} of {film.step_ms} ms"
    summary = f"{effect.file} on {zone.name}: {frames}, {len(data) / 1000:.1f} kB on the board"
    remark = film.remark and f"{effect.file} {film.remark}"
    return Converted(effect, source, effect.converted_name(zone), data, summary, remark)


def files(shows: Sequence[Converted]) -> dict[str, bytes]:
    """By their paths on the board. Two effects may share one."""
    return {"/" + show.name: show.data for show in shows}


def is_converted(path: str) -> bool:
    """Whether a path on the board is of the kind that files() gives."""
    return bool(re.fullmatch(r"/mpsled-shows/[\w.-]+\.fseq", path))


def unpack(shows: Sequence[Converted], folder: Path) -> None:
    """Put them in a folder that stands for the board's root, and let their effects look there."""
    for show in shows:
        (folder / show.name).parent.mkdir(exist_ok=True)
        (folder / show.name).write_bytes(show.data)
        show.effect.board = str(folder / "board.json")


def remarks(shows: Sequence[Converted]) -> list[str]:
    return list(dict.fromkeys(show.remark for show in shows if show.remark))


def warnings(shows: Sequence[Converted], mcu: str, radio: bool) -> Iterator[str]:
    """Boards differ in their flash, so only `mpsled flash` can tell for certain."""
    size, room = sum(map(len, files(shows).values())), _USUAL_ROOM.get(mcu, _ESP32_ROOM)[radio]
    if size > room:
        largest = max(shows, key=lambda show: len(show.data)).effect.file
        yield (
            f"the shows take {size // 1000} kB, of which {largest} is the largest, and a usual "
            f"{mcu} board has about {room // 1000} kB of flash left for them"
        )
