"""Fractions of 32768, and the easings between 0 and that. No result leaves the small ints."""

from micropython import const

from ..checks import pick

_ONE = const(32768)


def part(done: int, total: int) -> int:
    """`done` / `total`, and no more than one."""
    if done >= total:
        return _ONE
    while total >= _ONE:
        done >>= 1
        total >>= 1
    return done * _ONE // total


def easing(name: str) -> int:
    """The number by which ease() knows an easing."""
    return pick("ease", name, ("linear", "in", "out", "in_out"))


def ease(kind: int, t: int) -> int:
    if kind == 0 or t <= 0 or t >= _ONE:
        return t
    rest = _ONE - t
    if kind == 1:
        return t * t >> 15
    if kind == 2:
        return _ONE - (rest * rest >> 15)
    return t * t >> 14 if t < rest else _ONE - (rest * rest >> 14)
