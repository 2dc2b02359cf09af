"""The input that a program sets, on which all others that can be set are built."""

from time import ticks_diff, ticks_ms

from micropython import const

from ..checks import whole

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from asyncio import ThreadSafeFlag
    from typing import Any

    Ticks = Any  # of ticks_ms()

_MOST = const(0x3FFFFFFF)
_LONGEST_MS = const(864_000_000)


def age_ms(since: "Ticks") -> int:
    """Right for twelve days, where ticks_diff() alone turns negative after six."""
    return ticks_diff(ticks_ms(), since) & _MOST


class Virtual:
    """`value` is a whole number that can be set. It returns to 0 `timeout_ms` after that."""

    steps: "int | None" = None  # how many values it takes, from 0, or None for any
    eager = False  # true if it can change without setting `wake`
    wake: "ThreadSafeFlag | None" = None

    def __init__(self, start: int = 0, timeout_ms: "int | None" = None) -> None:
        self._value = self._checked("start", start)
        self._timeout_ms = 0
        self._changed = ticks_ms()
        if timeout_ms is not None:
            self._timeout_ms = whole("timeout_ms", timeout_ms, 1, _LONGEST_MS)
            self.eager = True

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.value}>"

    @property
    def value(self) -> int:
        self._catch_up()
        if self._timeout_ms and self._value and age_ms(self._changed) >= self._timeout_ms:
            self._value = 0
        return self._value

    @value.setter
    def value(self, value: int) -> None:
        value = self._checked("value", value)
        changed = value != self.value
        self._changed = ticks_ms()
        self._value = value
        if changed and self.wake:
            self.wake.set()

    def _catch_up(self) -> None:
        """Count what the pins have done."""

    def _checked(self, name: str, value: int) -> int:
        value = int(value) if isinstance(value, bool) else value
        if self.steps:
            return whole(name, value, 0, self.steps - 1)
        return whole(name, value, -_MOST, _MOST)
