"""The broker's user and password, as a board keeps them in mqtt.txt, and a lamp's identity."""

import getpass
import hashlib
import os
from pathlib import Path

from mpsled_tools import UserError

PATH = "/mqtt.txt"
USER_VARIABLE = "MPSLED_MQTT_USER"
VARIABLE = "MPSLED_MQTT_PASSWORD"

_LONGEST = 256
_PROMPT = "Password at the broker (nothing if it needs none): "


def credentials(user: str) -> bytes:
    """The file's content. With no user there is no password. No message here may quote either."""
    content = _line(user, "user")
    return content + _line(_ask() if user else "", "password")


def from_environment() -> bytes:
    """The same for a simulated board, which asks nothing."""
    user, password = os.environ.get(USER_VARIABLE, ""), os.environ.get(VARIABLE, "")
    return _line(user, "user") + _line(password, "password")


def simulated_id(board: Path, address: str) -> bytes:
    """A serial number that is the same in each run, and differs for another file or --listen."""
    return hashlib.sha256(os.fsencode(board.resolve()) + address.encode()).digest()[:8]


def _ask() -> str:
    try:
        return os.environ[VARIABLE] if VARIABLE in os.environ else getpass.getpass(_PROMPT)
    except (EOFError, UnicodeError):
        raise UserError(f"the broker's password could not be read: set {VARIABLE}") from None


def _line(text: str, what: str) -> bytes:
    line = text.encode(errors="replace")
    if line.decode() != text or len(line) > _LONGEST or set(line) & set(b"\r\n\0"):
        raise UserError(f"the broker's {what} must be one line of UTF-8, of up to {_LONGEST} bytes")
    return line + b"\n"
