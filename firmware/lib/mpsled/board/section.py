"""Takes the values out of one object of a board file, with errors that say where they are."""

from micropython import const

from ..checks import number, refuse, whole
from .keys import REQUIRED, Key
from .reader import MOST_DEPTH, number_in

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Collection
    from typing import Any, TypeVar

    from .description import BoardError, Path

    T = TypeVar("T")


def name_of(path: "Path") -> str:
    """Such as chips[0].en"""
    name = ""
    for step in path:
        name += f"[{step}]" if isinstance(step, int) else "." + step
    return name[1:] or "the file"


def error(path: "Path", message: str, about: "Path" = ()) -> "BoardError":
    """`about` leads on from `path` to the key whose line is wanted."""
    from . import mistakes

    return mistakes.error(name_of(path), path + about, message)


def plain(value: "Any", depth: int = 2) -> "Any":
    """What 4e5, "12" and "true" stand for, also in a list, or in a list of lists."""
    if isinstance(value, list):
        if not depth or all(type(item) is int for item in value):
            return value  # a copy would cost RAM
        return [plain(item, depth - 1) for item in value]
    if isinstance(value, str):
        word = value.strip().lower()
        if word in ("true", "false"):
            return word == "true"
        # "1.500" may be 1500 as well as 1.5.
        doubtful = word[-4:-3] == "." and word[-3:].isdigit() and word[0] != "0"
        found = None if doubtful else number_in(word)
        value = value if found is None else found
    return int(value) if isinstance(value, float) and abs(value) < 1e9 and value % 1 == 0 else value


def scaled(value: "Any") -> "Any":
    """Also "24k", "4k7" and "1.5M". A small m would be milli."""
    if isinstance(value, str) and len(value) < 20:
        for letter, zeros in (("k", 3), ("K", 3), ("M", 6)):
            before, found, after = value.strip().partition(letter)
            if not after:
                before, _, after = before.rstrip().partition(".")
            digits = before + after
            if found and before and len(after) <= zeros and not digits.strip("0123456789"):
                return int(digits, 10) * 10 ** (zeros - len(after))  # exact, unlike a float
    return plain(value)


def flat(value: "Any") -> "list[Any]":
    """The items of lists within lists, with the dashes of a word processor mended."""
    items = [value]
    for _ in range(MOST_DEPTH):
        if not any(isinstance(item, (list, tuple, range)) for item in items):
            break
        rows = [item if isinstance(item, (list, tuple, range)) else [item] for item in items]
        items = [item for row in rows for item in row]
    for i, item in enumerate(items):
        if isinstance(item, str):
            for dash in ("\u2010", "\u2011", "\u2012", "\u2013", "\u2014", "\u2212"):
                items[i] = item = item.replace(dash, "-")
        elif isinstance(item, float):
            items[i] = plain(item)
    return items


class Section:
    """After allow(), `section[key]` is that key's value, checked as its table says."""

    def __init__(self, path: "Path", members: "Any") -> None:
        if not isinstance(members, dict):
            found = "a list" if isinstance(members, list) else repr(members)
            raise error(path, "must be an object in braces, not " + found)
        self.path = path
        self.members = members
        self.table: "dict[str, Key]" = {}

    def error(self, key: str, message: str) -> "BoardError":
        """With no key, the message is to name it."""
        if not key:
            words = message.replace("'", " ").split(None, 8)
            named = [word for word in words if word in self.members]
            return error(self.path, message, tuple(named[:1]))
        if message.startswith(key + " must "):  # no need to say it twice
            message = message[len(key) + 1 :]
        return error(self.path + (key,), message)

    def call(self, key: str, function: "Callable[..., T]", *args: object, **named: object) -> "T":
        """Call, and put this key in front of any complaint."""
        try:
            return function(*args, **named)
        except ValueError as complaint:
            raise self.error(key, str(complaint))

    def first(self, key: str, rule: Key) -> "Any":
        """The value of a key on which it depends what other keys there may be."""
        self.table[key] = rule
        return self[key]

    def which(self, key: str, choices: "Collection[str]") -> str:
        return self.first(key, Key("choice", REQUIRED, choices=choices))

    def allow(self, *tables: "dict[str, Key]") -> None:
        """Refuse any key but those of these tables."""
        for table in tables:
            self.table.update(table)
        for key in self.names():
            if key not in self.table:
                from .mistakes import unknown

                raise self.error(key, unknown("key", key, list(self.table) + ["comment"]))

    def names(self) -> "list[str]":
        """Sorted, since each Python keeps a dict in another order."""
        return sorted(str(key) for key in self.members if key != "comment")

    def __getitem__(self, key: str) -> "Any":
        rule, value = self.table[key], self.members.get(key)
        if value is None:
            if rule.default is REQUIRED:
                raise self._missing(key)
            return rule.default
        if rule.kind == "whole":
            value = scaled(value) if key == "hz" else plain(value)
            return self.call(key, whole, key, value, rule.low, rule.high)
        if rule.kind == "number":
            return self.call(key, number, key, plain(value), rule.low, rule.high)
        if rule.kind == "choice":
            return self.choose(key, value, rule.choices)
        if rule.kind == "text" and not isinstance(value, str):
            raise self.error(key, f"must be a text in quotes, not {value!r}")
        if rule.kind == "scaled":
            return scaled(value)
        return plain(value) if rule.kind == "option" else value

    def _missing(self, key: str) -> "BoardError":
        from .mistakes import nearest, unknown

        for name in self.names():
            if name not in self.table and nearest(name, (key,)):
                return self.error(name, unknown("key", name, [key]))
        return self.error(key, "is missing")

    def choose(self, key: str, value: object, choices: "Collection[T]") -> "T":
        for choice in choices:
            if choice == value and isinstance(choice, bool) == isinstance(value, bool):
                return choice
        if isinstance(value, str):
            for choice in choices:
                if str(choice).lower() == value.strip().lower():
                    return choice
        raise self.error(key, str(refuse(key, value, choices)))

    def given(self, table: "Collection[str]") -> "dict[str, Any]":
        """The values of those of these keys that have one."""
        values = [(key, self[key]) for key in sorted(table)]
        return {key: value for key, value in values if value is not None}

    def inner(self, key: str) -> "Section":
        return Section(self.path + (key,), self[key])

    def each(self, key: str) -> "list[Section]":
        """A list of objects."""
        items = self[key]
        if not isinstance(items, list):
            raise self.error(key, "must be a list in square brackets")
        return [Section(self.path + (key, i), item) for i, item in enumerate(items)]

    def named(self, key: str) -> "list[tuple[str, Section]]":
        """An object of objects, in the order of their names."""
        group = self.inner(key)
        return [(n, Section(group.path + (n,), group.members.get(n))) for n in group.names()]
