"""Checks of arguments. Each returns what it was given, or raises a ValueError that names it."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

SWITCH = (False, True)


def refuse(name: str, value: object, choices: "str | Iterable[object]") -> ValueError:
    """The error to raise. `choices` may be a text."""
    from .wording import refuse

    return refuse(name, value, choices)


def whole(name: str, value: "Any", low: int, high: int) -> int:
    if type(value) is not int or not low <= value <= high:
        raise refuse(name, value, f"a whole number from {low} to {high}")
    return value


def number(name: str, value: "Any", low: float, high: float) -> float:
    if type(value) not in (int, float) or not low <= value <= high:
        raise refuse(name, value, f"a number from {low:.7g} to {high:.7g}")
    return value


def pick(name: str, value: object, choices: "tuple[object, ...]") -> int:
    """The position of `value` among `choices`, in which None marks an undefined code."""
    if value is None or value not in choices or value is True and choices[-1] is not True:
        raise refuse(name, value, choices)
    return choices.index(value)
