"""Reads a board file on the host: stricter about JSON than MicroPython is, and with lines."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mpsled_sim
from mpsled_tools import UserError
from mpsled_tools.paths import find_board

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"\s*:?|[{}]|NaN|Infinity')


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

    path = find_board(str(name_or_path))
    try:
        text = re.sub(r"\r\n?", "\n", _decode(path.read_bytes()))
        config = json.loads(text)
        _refuse_lax_json(text)
        if not isinstance(config, dict):
            raise ValueError("the file must hold one object in braces")
        return BoardFile(path, config, Board(config), text.encode())
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise UserError(f"{path}: {place}: not JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise UserError(f"{path}: {error}") from None


def _decode(data: bytes) -> str:
    from mpsled._board_keys import text_of

    try:
        return text_of(data)
    except ValueError as error:
        cause = error.__context__
        if isinstance(cause, UnicodeDecodeError):
            raise ValueError(f"line {len(data[: cause.end].splitlines())}: {error}") from None
        raise


def _refuse_lax_json(text: str) -> None:
    """json.loads() has passed `text`, but it takes NaN, and keeps the last of two equal keys."""
    objects: list[dict[str, int]] = []
    for match in _TOKEN.finditer(text):
        token, line = match.group(), text.count("\n", 0, match.start()) + 1
        if token in ("NaN", "Infinity"):
            raise ValueError(f"line {line}: {token} is not a JSON number")
        if token == "{":
            objects.append({})
        elif token == "}":
            objects.pop()
        elif token.endswith(":"):
            key = json.loads(token[:-1])
            if key in objects[-1] and key != "comment":
                raise ValueError(f'line {line}: "{key}" repeats the key of line {objects[-1][key]}')
            objects[-1][key] = line
