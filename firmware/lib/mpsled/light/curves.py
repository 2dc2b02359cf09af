"""Makes a curve of a program's own table: the light for each level, where 65520 is full."""

from array import array

from ..checks import refuse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    Curve = str | Iterable[float]

_FULL = 65520


def table(curve: "Iterable[float]") -> "array[int]":
    try:
        points = list(curve)
    except TypeError:
        raise refuse("curve", curve, "a name or a table of 256 numbers")
    if len(points) != 256:
        raise refuse("the length of a curve's table", len(points), "256")
    for level, point in enumerate(points):
        if type(point) not in (int, float):
            raise refuse(f"curve[{level}]", point, "a number")
        if level == 0 and point != 0:
            raise refuse("curve[0]", point, "0")
        if level and not (0 < point < 1e30 and point >= points[level - 1]):
            raise refuse(f"curve[{level}]", point, "above 0, and no less than the one before")
    return array("H", [int(point * _FULL // points[255]) for point in points[:255]] + [_FULL])
