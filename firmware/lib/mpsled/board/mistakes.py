"""The wording of faults in a board file. Loaded when there is one."""

from micropython import const

from ..wording import one_of
from .description import BoardError

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .description import Path
    from .reader import Reader

_LONGEST = 400  # bytes of a message, which may quote a value of any size
_CURLY = (b"\xe2\x80\x9c", b"\xe2\x80\x9d", b"\xe2\x80\x9e", b"\xe2\x80\x98", b"\xe2\x80\x99")
_CURLY_CAUSE = 'a curly "smart" quote: type a straight one'


def about_word(word: str, after: bytes) -> str:
    """Why something outside quotes is no value. `word` is its ASCII, up to the bytes `after`."""
    if after[:3] in _CURLY:
        return _CURLY_CAUSE
    if word[:3] == "```":
        return "this line of backticks was copied with the text: remove it"
    if word[:1] in ("'", "`"):
        return 'texts and keys need double quotes (")'
    if word[:1] == "#":
        return "a comment starts with //, and a colour needs double quotes"
    if word[:1] == "=":
        return "a key is followed by a colon, not by ="
    if ";" in word:
        return "values are parted by commas, not by semicolons"
    if word[:1] in ("(", ")"):
        return "a list needs square brackets"
    if word.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        return word + " is not a number that a board can use"
    if len(word) > 100:
        return "this number or word is too long"
    if word and after[:1] == b'"':
        return word + " lacks its opening quote, or a quote before it is missing or too many"
    if word:
        return word + " is no number, true, false or null: a text or a key needs double quotes"
    for size in range(1, 5):
        try:
            character = after[:size].decode()
        except UnicodeError:
            continue
        if character != "\0":
            shown = character + " " if character > " " else ""
            return "the character %s(U+%04X) cannot stand outside quotes" % (shown, ord(character))
        break
    return "the file is neither UTF-8 nor UTF-16: save it as UTF-8"


def about_open_text(raw: bytes) -> str:
    line = raw.split(b"\n", 1)[0]
    if any(quote in line for quote in _CURLY):
        return "this text ends in " + _CURLY_CAUSE
    return "this text lacks its closing quote"


def _distance(one: str, other: str) -> int:
    """How many letters must be added, dropped or changed. Swapping two counts as one."""
    older, above = [0], list(range(len(other) + 1))
    for i, letter in enumerate(one):
        row = [i + 1]
        for j, wanted in enumerate(other):
            best = min(above[j] + (letter != wanted), above[j + 1] + 1, row[j] + 1)
            if i and j and letter == other[j - 1] and wanted == one[i - 1]:
                best = min(best, older[j - 1] + 1)
            row.append(best)
        older, above = above, row
    return above[-1]


def nearest(word: str, known: "Iterable[str]") -> "str | None":
    """The name that `word` is a slip for, if any is close: a typo, or a name cut or drawn out."""
    word = word[:40].strip().lower()
    close = []
    for name in known:
        distance = _distance(word, name[:50].lower())
        short, long = sorted((word, name.lower()), key=len)
        if distance <= (len(long) + 1) // 3 or len(short) > 2 and long.startswith(short):
            close.append((distance, name))
    return min(close)[1] if close else None


def unknown(what: str, word: str, known: "list[str]") -> str:
    near = nearest(word, known)
    return f"unknown {what}; " + (f"did you mean '{near}'?" if near else "use " + one_of(known))


def _as_json(message: str) -> str:
    """Drivers and effects word their complaints for Python."""
    parts = message.split("'")
    quoted = False
    for i, part in enumerate(parts):
        if not quoted:
            parts[i] = (
                part.replace("True", "true").replace("False", "false").replace("None", "null")
            )
        quoted = not quoted and not part[-1:].isalpha()  # after a letter, it is an apostrophe
    return "'".join(parts)


def error(where: str, path: "Path", message: str) -> BoardError:
    if len(message) > _LONGEST:
        message = message[:_LONGEST] + "..."
    found = BoardError(f"{where[:_LONGEST]}: {_as_json(message)}")
    found.path = path
    return found


def with_line(fault: BoardError, reader: "Reader") -> BoardError:
    """Add the line of the key at fault or, if it is missing, of the object that lacks it."""
    value = reader.value
    at = reader.places[id(value)][None]
    for step in fault.path:
        try:
            at = reader.places.get(id(value), {}).get(step, at)  # type: ignore[arg-type]
            value = value[step]  # type: ignore[index]
        except (LookupError, TypeError):
            break
        if isinstance(step, int) and isinstance(value, dict):
            at = reader.places[id(value)][None]
    doubt = reader.doubt and reader.doubt + "; then "
    return BoardError(f"{doubt}{fault} (line {reader.line(at)})")
