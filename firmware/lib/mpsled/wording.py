"""The wording of a ValueError. Loaded when something goes wrong."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable


def one_of(choices: "Iterable[object]") -> str:
    """List choices for a message: names first, then numbers in rising order."""
    known = set(choices)
    names = sorted(repr(choice) for choice in known if isinstance(choice, str))
    numbers = sorted(choice for choice in known if isinstance(choice, (int, float, bool)))
    return "one of " + ", ".join(names + [str(number) for number in numbers])


def refuse(name: str, value: object, allowed: "str | Iterable[object]") -> ValueError:
    """`allowed` is a text, or the choices."""
    if not isinstance(allowed, str):
        allowed = one_of(allowed)
    return ValueError(f"{name} must be {allowed}, not {value!r}{_moving_up(value)}")


def _moving_up(value: object) -> str:
    """What to import, if this is or holds an object of a basic driver's file."""
    for each in value if isinstance(value, (list, tuple)) else (value,):
        module = getattr(type(each), "__module__", "").replace("mpsled.basic.", "")
        if module in ("mpq3326", "mp3320a", "mpq7225"):  # the file may have been copied alone
            names = "MPQ7225, UartCan" if module == "mpq7225" else type(each).__name__
            return f": that is a basic driver; for the full one, write: from mpsled import {names}"
    return ""


def wrong_level(name: str, value: object) -> ValueError:
    return _with_hint(refuse(name, value, "a whole number from 0 to 255"), value)


def wrong_colour(name: str, value: object, names: "list[str]") -> ValueError:
    forms = '(r, g, b), (r, g, b, w), "#ff8000", "#f80", "3000K" or one of '
    return _with_hint(refuse(name, value, forms + ", ".join(sorted(names))), value)


def _with_hint(error: ValueError, value: object) -> ValueError:
    if type(value) is float and 0 <= value <= 255:
        if value <= 1:
            return ValueError(f"{error}: for a share of full, write round({value} * 255)")
        return ValueError(f"{error}: write round({value}), or divide with //")
    if type(value) is int and 0xFFF < value <= 0xFFFFFF:  # less is a level or duty that is too high
        rgb = value >> 16, value >> 8 & 0xFF, value & 0xFF
        return ValueError(f'{error}: for a colour, write "#{value:06x}" or {rgb}')
    return error


def wrong_chips(chips: object, repeated: object) -> ValueError:
    if repeated:
        return ValueError(f"{repeated} is in the list twice")
    return refuse("chips", chips, "a list of one or more drivers")
