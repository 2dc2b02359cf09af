"""Reads a board file's text, and its keys with errors that say where they are."""

import json

from ._check import refuse, whole
from ._wording import one_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

FORMAT = 1
_REQUIRED = object()


class BoardError(ValueError):
    """A fault in a board file. The message starts with the key."""


def text_of(data: bytes) -> str:
    """UTF-8 or UTF-16, with or without a byte-order mark, as editors save them."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff") or b"\0" in data[:2]:
        high = 0 if data[0] in (0, 0xFE) else 1
        units = [data[at + high] << 8 | data[at + 1 - high] for at in range(0, len(data) - 1, 2)]
        for at in range(len(units) - 2, -1, -1):
            if units[at] >> 10 == 0x36 and units[at + 1] >> 10 == 0x37:  # a surrogate pair
                units[at] = 0x10000 + ((units[at] & 0x3FF) << 10 | units.pop(at + 1) & 0x3FF)
        text = "".join(chr(0xFFFD if unit >> 11 == 0x1B else unit) for unit in units)
    else:
        try:
            text = data.decode()
        except UnicodeError:
            raise BoardError("the file is neither UTF-8 nor UTF-16: save it as UTF-8")
    return text[1:] if text[:1] == "\ufeff" else text


def read(path: str) -> "Any":
    try:
        with open(path, "rb") as file:
            text = text_of(file.read())
    except OSError:
        raise BoardError(path + " cannot be read")
    try:
        return json.loads(text)
    except ValueError:
        raise BoardError(path + " is not JSON: `mpsled check` names the line")


def _plain(value: "Any") -> "Any":
    """400000.0 and 4e5 are whole numbers too."""
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and abs(value) < 1e9 and value % 1 == 0 else value


class Keys:
    """One JSON object. Its keys are taken one by one."""

    def __init__(self, where: str, value: "Any") -> None:
        self.where = where
        if not isinstance(value, dict):
            raise BoardError(f"{where or 'the file'} must be an object in braces, not {value!r}")
        self._left = {key: _plain(item) for key, item in value.items() if key != "comment"}
        self._known = ["comment"]

    def path(self, key: str) -> str:
        return self.where + "." + key if self.where and key else self.where or key

    def error(self, key: str, message: str) -> BoardError:
        if key and message.startswith(key + " must "):  # no need to say it twice
            message = message[len(key) + 1 :]
        return BoardError(self.path(key) + ": " + message)

    def allow(self, names: "Iterable[str]") -> None:
        """Refuse any key but these and those already taken, before its absence is an error."""
        self._known += list(names)
        for key in sorted(self._left):
            if key not in self._known:
                raise self.error(key, "unknown key; use " + one_of(self._known))

    def take(self, key: str, default: "Any" = _REQUIRED) -> "Any":
        self._known.append(key)
        value = self._left.pop(key, None)
        if value is None and default is _REQUIRED:
            raise self.error(key, "is missing")
        return default if value is None else value

    def rest(self) -> "dict[str, Any]":
        return {key: value for key, value in self._left.items() if value is not None}

    def call(self, key: str, function: "Callable[..., Any]", *args: "Any", **named: "Any") -> "Any":
        """Call, and put this key in front of any complaint."""
        try:
            return function(*args, **named)
        except ValueError as error:
            raise self.error(key, str(error))

    def whole(self, key: str, low: int, high: int, default: "Any" = _REQUIRED) -> "Any":
        value = self.take(key, default)
        return value if value is None else self.call(key, whole, key, value, low, high)

    def choice(self, key: str, choices: "Iterable[Any]", default: "Any" = _REQUIRED) -> "Any":
        """One of `choices`; names may be in any case."""
        value = self.take(key, default)
        for choice in choices:
            if (
                choice == value
                and isinstance(choice, bool) == isinstance(value, bool)
                or isinstance(value, str)
                and str(choice).lower() == value.strip().lower()
            ):
                return choice
        raise self.error(key, str(refuse(key, value, choices)))

    def each(self, key: str, default: "Any" = _REQUIRED) -> "list[Keys]":
        """A list of objects."""
        items = self.take(key, default)
        if not isinstance(items, list):
            raise self.error(key, "must be a list in square brackets")
        return [Keys(f"{self.path(key)}[{i}]", item) for i, item in enumerate(items)]

    def named(self, key: str, default: "Any" = _REQUIRED) -> "list[tuple[str, Keys]]":
        """An object of objects, in the order of their names."""
        group = Keys(self.path(key), self.take(key, default))
        return [(name, Keys(group.path(name), item)) for name, item in sorted(group._left.items())]
