"""Errors that say what to write instead. Loaded when something goes wrong."""

from ..checks import refuse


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
