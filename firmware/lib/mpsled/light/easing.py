"""Fractions of 65536, and the easings between 0 and that. No result leaves the small ints."""

from micropython import const

from ..checks import pick

_ALL = const(65536)

LINEAR = const(0)
IN = const(1)
OUT = const(2)
IN_OUT = const(3)


def part(done: int, total: int) -> int:
    """`done` / `total`, and no more than one."""
    if done >= total:
        return _ALL
    while total >> 22:
        done >>= 1
        total >>= 1
    done <<= 8
    return (done // total << 8) + (done % total << 8) // total


def part_of(value: int, t: int) -> int:
    """The fraction `t` of a value from 0 to 2^28."""
    return (value >> 14) * t + ((value & 0x3FFF) * t >> 14) >> 2


def easing(name: str) -> int:
    """The number by which eased() knows an easing."""
    return pick("ease", name, ("linear", "in", "out", "in_out"))


def eased(kind: int, t: int) -> int:
    if kind == LINEAR:
        return t
    rest = _ALL - t
    if kind == IN:
        return part_of(t, t)
    if kind == OUT:
        return _ALL - part_of(rest, rest)
    return t * t >> 15 if t < rest else _ALL - part_of(rest, 2 * rest)
