"""The wording of a ValueError. Loaded when something goes wrong."""

TYPE_CHECKING = False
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
    return ValueError(f"{name} must be {allowed}, not {value!r}")
