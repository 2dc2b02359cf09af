"""Opens a board file on the host, with the reader that the device uses."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import mpsled_sim
from mpsled_tools import UserError, shows
from mpsled_tools.paths import find_board

if TYPE_CHECKING:
    from mpsled import Board
    from mpsled.board.description import Description


@dataclass
class BoardFile:
    path: Path
    board: "Board"  # not started
    utf8: bytes
    values: dict[str, object]  # as they stand in the file
    doubt: str  # a slip of syntax that did no harm, or ""
    shows: list[shows.Converted]

    @property
    def description(self) -> "Description":
        return self.board.description

    @property
    def mcu(self) -> str:
        return self.board.mcu


def load(name_or_path: str | Path) -> BoardFile:
    """A shipped board by name, or a file. Any fault in it is a UserError."""
    mpsled_sim.install()  # the package imports MicroPython's modules
    from mpsled import Board
    from mpsled.board.reader import MOST_BYTES, Reader

    path = find_board(str(name_or_path))
    try:
        with path.open("rb") as file:
            reader = Reader(file.read(MOST_BYTES + 1))
        board = Board(reader)
        converted = shows.convert(path, board)
        return BoardFile(path, board, reader.utf8, reader.value, reader.doubt, converted)
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None
