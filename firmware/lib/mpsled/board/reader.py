"""A board file's text to values. The device and the host both read with this, so they agree.

It takes JSON with comments, hexadecimal numbers and Python's True, False and None. Commas and
colons may be missing or to spare, as for MicroPython's json, wherever that leaves one meaning.
The text stays in bytes, because indexing a str takes MicroPython longer the further it goes.
"""

from micropython import const

from .description import BoardError

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

MOST_BYTES = const(4_000_000)
MOST_DEPTH = const(32)

_LONGEST_NUMBER = const(100)  # converting digits takes quadratic time
_WORDS = {"true": True, "false": False, "null": None, "none": None}
# From web pages.
_ODD_SPACES = const((b"\xc2\xa0", b"\xe2\x80\x8b", b"\xe2\x80\xaf", b"\xef\xbb\xbf"))


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise BoardError("the file is too large: a board file has at most 4 MB")


def number_in(text: str) -> "int | float | None":
    """The value of 12, -1.5, 4e5 or 0x30. None for any other text."""
    text = text.lower()
    digits = text[1:] if text[:1] in "+-" else text
    if not digits or len(digits) > _LONGEST_NUMBER:
        return None
    # The form is checked here, because int() and float() take different texts on each Python.
    if not digits.strip("0123456789"):
        return int(text, 10)
    if text[:2] == "0x":
        return int(text[2:], 16) if text[2:] and not text[2:].strip("0123456789abcdef") else None
    mantissa, _, power = (digits if "e" in digits else digits + "e0").partition("e")
    for part in (mantissa.replace(".", "", 1), power[1:] if power[:1] in "+-" else power):
        if not part or part.strip("0123456789"):
            return None
    return float(text)


class Reader:
    """Reads `data` into `value`, or raises a BoardError with the line and the cause.

    `utf8` is the text that was read. `places` has, for the id() of each object, the offset of
    each key, and under None that of the object. `doubt` is the first slip that was let pass
    although it may have shifted what follows: it is told with any fault that comes of it.
    """

    def __init__(self, data: bytes) -> None:
        check_size(len(data))
        if data[:2] in (b"\xff\xfe", b"\xfe\xff") or b"\0" in data[:2]:
            from .unicode import from_utf16

            data = from_utf16(data)
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if data[:3] == b"\xef\xbb\xbf":
            data = data[3:]
        self.utf8 = data.rstrip(b"\0\x1a")  # padding, and the end mark of some terminal programs
        self.places: "dict[int, dict[str | None, int]]" = {}
        self.doubt = ""
        self.at = 0  # the end of the last token
        self._colon = False  # among what was last skipped
        self.value = self._document()

    def line(self, at: int) -> int:
        return self.utf8.count(b"\n", 0, at) + 1

    def _say(self, at: int, cause: str) -> str:
        before = self.utf8[self.utf8.rfind(b"\n", 0, at) + 1 : at]
        column = 1 + sum(1 for byte in before if byte >> 6 != 2)  # in characters
        return f"line {self.line(at)}, column {column}: {cause}"

    def error(self, at: int, cause: str) -> BoardError:
        return BoardError((self.doubt and self.doubt + "; then ") + self._say(at, cause))

    def _document(self) -> "dict[str, Any]":
        """A loop and not a recursion, since a board's stack is small."""
        data = self.utf8
        at = self._skip()
        if data[at : at + 1] != b"{":
            if at == len(data):
                raise self.error(0, "the file is empty")
            if data[at] not in b"[]}":
                self._scalar(at)  # which may know a better cause
            raise self.error(at, "the file must be one object in braces")
        around: "list[tuple[Any, int, str | None, int]]" = []  # the four below, for outer levels
        inner: "Any" = {}
        opened, key, key_at = at, None, at
        self.places[id(inner)] = {None: at}
        self.at, closed = at + 1, at
        while True:
            at = self._skip()
            if at == len(data):
                self._cut_short(opened, closed, bool(around) or key is not None)
                return inner
            byte = data[at]
            wants_key = key is None and isinstance(inner, dict)
            if self._colon and key is None and inner:
                self._stray_colon(inner, opened, byte)
            if byte in b"{[":
                if wants_key:
                    raise self._no_key(at, opened)
                if len(around) + 1 == MOST_DEPTH:
                    raise self.error(at, f"brackets may be nested at most {MOST_DEPTH} deep")
                around.append((inner, opened, key, key_at))
                inner, opened, key = [], at, None
                if byte == 0x7B:
                    inner = {}
                    self.places[id(inner)] = {None: at}
                self.at = at + 1
                continue
            if byte in b"}]":
                if key is not None:
                    raise self.error(key_at, f'"{key[:40]}" has no value')
                self._close(at, opened, not around)
                if not around:
                    return inner
                value, closed = inner, opened
                inner, opened, key, key_at = around.pop()
            else:
                value = self._scalar(at)
                if wants_key:
                    if not isinstance(value, str):
                        raise self._no_key(at, opened)
                    key, key_at = value, at
                    continue
            if key is None:
                inner.append(value)
            else:
                self._store(inner, key, key_at, value)
                key = None

    def _skip(self) -> int:
        """Where the next token starts: past spaces, commas, colons and comments."""
        data, at = self.utf8, self.at
        end = len(data)
        self._colon = False
        while at < end:
            byte = data[at]
            if byte == 0x20 or byte == 0x2C or 9 <= byte <= 13:
                at += 1
            elif byte == 0x3A:
                self._colon = True
                at += 1
            elif byte == 0x2F and data[at : at + 2] == b"//":
                at = data.find(b"\n", at) + 1 or end
            elif byte == 0x2F and data[at : at + 2] == b"/*":
                close = data.find(b"*/", at + 2)
                if close < 0:
                    raise self.error(at, "this comment is never closed by */")
                at = close + 2
            elif byte > 0x7F and self._odd_space(at):
                at += self._odd_space(at)
            else:
                break
        return at

    def _odd_space(self, at: int) -> int:
        """The length of a no-break or zero-width space here, else 0."""
        return sum(len(space) for space in _ODD_SPACES if self.utf8.startswith(space, at))

    def _scalar(self, at: int) -> "str | float | None":
        data = self.utf8
        if data[at] == 0x22:
            return self.text(at)
        end, last = at, min(len(data), at + _LONGEST_NUMBER + 2)
        while end < last and 0x20 < data[end] < 0x7F and data[end] not in b',:"{}[]/':
            end += 1
        self.at = end
        word = data[at:end].decode()
        if word.lower() in _WORDS:
            return _WORDS[word.lower()]
        value = number_in(word)
        if value is None:
            from .mistakes import about_word

            raise self.error(at, about_word(word, data[end : end + 4]))
        return value

    def text(self, at: int) -> str:
        data = self.utf8
        end = at
        while True:
            end = before = data.find(b'"', end + 1)
            if end < 0:
                break
            while data[before - 1] == 0x5C:
                before -= 1
            if (end - before) % 2 == 0:  # an odd number of backslashes escapes the quote
                break
        raw = data[at + 1 : end]
        # A text may span lines, but not if its end looks like the start of the next text.
        if end < 0 or b"\n" in raw and data[end + 1 : end + 2] not in b" \t\n,:}]/":
            from .mistakes import about_open_text

            raise self.error(at, about_open_text(raw))
        self.at = end + 1
        try:
            if b"\\" in raw:
                from .unicode import unescape

                raw = unescape(raw)
            return raw.decode()
        except UnicodeError:
            raise self.error(at, "the file is neither UTF-8 nor UTF-16: save it as UTF-8")

    def _store(self, members: "dict[str, Any]", key: str, at: int, value: object) -> None:
        places = self.places[id(members)]
        if key in members and key != "comment":
            first = members[key]
            if first != value or isinstance(first, bool) != isinstance(value, bool):
                line = self.line(places[key])
                raise self.error(at, f'"{key[:40]}" repeats the key of line {line}: keep one')
        members[key] = value
        places[key] = at

    def _close(self, at: int, opened: int, last: bool) -> None:
        self.at = at + 1
        if not self.doubt and self.utf8[at] != self.utf8[opened] + 2:  # as in ASCII they pair
            self.doubt = self._say(at, f"this {chr(self.utf8[at])} closes {self.name(opened)}")
        if last and self._skip() < len(self.utf8):
            cause = f"more follows, but line {self.line(at)} has closed the file's object"
            raise self.error(self._skip(), cause + ": is a bracket too many?")

    def name(self, opened: int) -> str:
        return f"the {chr(self.utf8[opened])} of line {self.line(opened)}"

    def _no_key(self, at: int, opened: int) -> BoardError:
        if self.utf8[at] in b"0123456789":
            cause = (
                "a number stands where a key should: write numbers without commas or spaces, "
                "as 1500 or 1.5, and several of them in square brackets"
            )
        else:
            cause = f"a key in quotes should stand here, or {self.name(opened)} is not closed"
        return self.error(at, cause)

    def _stray_colon(self, inner: "Any", opened: int, byte: int) -> None:
        """A colon after a value. It may stand for a comma, or show that the value is a key."""
        in_list = isinstance(inner, list)
        if in_list and type(inner[-1]) is int and byte in b"0123456789":
            raise self.error(self.at, 'a colon between numbers: use a comma, or a range as "0-5"')
        if self.doubt:
            return
        if in_list:
            cause = f"a key inside {self.name(opened)}, which is not closed or should be a " + "{"
            self.doubt = self._say(self.at, cause)
        else:
            last = max(self.places[id(inner)].values())
            self.doubt = self._say(last, "this key seems to lack its value, or its braces")

    def _cut_short(self, opened: int, closed: int, within: bool) -> None:
        """The text ends early. Only the very last brace may be missing, from a finished line."""
        rest = self.utf8[self.at :]
        if within or self.doubt or b"," in rest or b"\n" not in rest:
            raise self.error(self.at, f"the file ends, but {self.name(opened)} is not closed")
        self.doubt = self._say(closed, "a closing brace is missing, here or further on")
