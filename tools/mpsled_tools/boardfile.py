"""Reads a board file on the host: stricter about JSON than MicroPython is, and with lines."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mpsled_sim
from mpsled_tools import UserError
from mpsled_tools.paths import find_board

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"\s*:?|[{}]')


@dataclass
class BoardFile:
    path: Path
    config: dict[str, Any]
    board: Any  # an mpsled.Board that has not been started
    utf8: bytes

    @property
    def mcu(self) -> str:
        return str(self.board.mcu)


def load(name_or_path: str | Path) -> BoardFile:
    """A shipped board by name, or a file. Any fault in it is a UserError."""
    mpsled_sim.install()  # the package imports MicroPython's modules
    from mpsled import Board
    from mpsled._board_keys import text_of

    path = find_board(str(name_or_path))
    try:
        text = re.sub(r"\r\n?", "\n", text_of(path.read_bytes()))
        config = json.loads(text, parse_constant=_refuse_constant)
        _refuse_repeats(text)
        if not isinstance(config, dict):
            raise ValueError("the file must hold one object in braces")
        return BoardFile(path, config, Board(config), text.encode())
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise UserError(f"{path}: {place}: not JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise UserError(f"{path}: {error}") from None


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a JSON number")


def _refuse_repeats(text: str) -> None:
    """JSON parsers keep the last of two equal keys without a word. `text` is valid JSON."""
    objects: list[dict[str, int]] = []
    for match in _TOKEN.finditer(text):
        token = match.group()
        if token == "{":
            objects.append({})
        elif token == "}":
            objects.pop()
        elif token.endswith(":"):
            key, line = json.loads(token[:-1]), text.count("\n", 0, match.start()) + 1
            if key in objects[-1] and key != "comment":
                raise ValueError(f'line {line}: "{key}" repeats the key of line {objects[-1][key]}')
            objects[-1][key] = line
