"""The Wi-Fi name and password that `mpsled flash --wifi` puts on a board."""

import getpass
import os
import re

from mpsled_tools import UserError

PATH = "/wifi.txt"
VARIABLE = "MPSLED_WIFI_PASSWORD"


def credentials(ssid: str) -> bytes:
    """The file's content: a line for each. No message here may quote the password."""
    name = _line(ssid, "the network's name")
    if not 1 <= len(name) <= 32:
        raise UserError(f"--wifi: a network's name has 1 to 32 bytes, not {len(name)}")
    password = _line(_ask(ssid), "the password")
    if password and not (8 <= len(password) <= 63 or re.fullmatch(rb"[0-9a-fA-F]{64}", password)):
        raise UserError(
            "--wifi: a password has 8 to 63 characters or 64 hex digits, "
            "or is empty for an open network"
        )
    return name + b"\n" + password + b"\n"


def _ask(ssid: str) -> str:
    if VARIABLE in os.environ:
        return os.environ[VARIABLE]
    try:
        return getpass.getpass(f"Password of {ssid} (nothing if it is open): ")
    except EOFError:
        raise UserError(f"--wifi: no password was given: type it, or set {VARIABLE}") from None
    except UnicodeError:
        raise UserError("--wifi: the password is not in the terminal's encoding") from None


def _line(text: str, what: str) -> bytes:
    # Bytes that the system could not decode arrive as surrogates.
    if re.search(r"[\r\n\0\ud800-\udfff]", text):
        raise UserError(f"--wifi: {what} must be one line of UTF-8 text")
    return text.encode()
