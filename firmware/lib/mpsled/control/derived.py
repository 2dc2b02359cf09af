"""Inputs that follow other inputs. They go by the values that the rules have last read."""

from time import ticks_ms

from micropython import const

from .virtual import age_ms

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..board.inputs import Input as Described
    from .virtual import Ticks


class Threshold:
    """`value` is 1 from when its input reaches `on` until it reaches `off`."""

    eager = True

    def __init__(self, given: "Described", values: "dict[str, int]") -> None:
        self.sources = given.sources
        self._values = values
        self._input, self._on, self._off = (given.options[key] for key in ("input", "on", "off"))
        self._value = 0

    def __repr__(self) -> str:
        return f"<Threshold {self.value}>"

    def forget(self) -> None:
        self._value = 0

    @property
    def value(self) -> int:
        now, rising = self._values[self._input], self._on > self._off
        if now >= self._on if rising else now <= self._on:
            self._value = 1
        elif now <= self._off if rising else now >= self._off:
            self._value = 0
        return self._value


class Timer:
    """`value` is 1 once `when` has held for `on_ms`, and until it has not held for `off_ms`."""

    eager = True

    def __init__(
        self,
        given: "Described",
        inputs: "dict[str, Any]",
        values: "dict[str, int]",
        holds: "Callable[[Timer], bool]",
    ) -> None:
        self.sources, self.when = given.sources, given.options["when"]
        self._on_ms, self._off_ms = given.options["on_ms"], given.options["off_ms"]
        self._inputs, self._values, self._holds = inputs, values, holds
        names = [name for tests in self.when for name, _ in tests]
        self._closings = {name: 0 for name in names if hasattr(inputs[name], "closings")}
        self._value = 0
        self._since: "Ticks | None" = None  # from when `when` has differed from the value

    def __repr__(self) -> str:
        return f"<Timer {self.value}>"

    def forget(self) -> None:
        self._value, self._since = 0, None

    @property
    def value(self) -> int:
        held = self._held()
        if held == self._value:
            self._since = None
            return self._value
        if self._since is None:
            self._since = ticks_ms()
        if age_ms(self._since) >= (self._on_ms if held else self._off_ms):
            self._value, self._since = int(held), None
        return self._value

    def _held(self) -> bool:
        """Now, or while a switch was closed since the last look, as by a pulse of PWM."""
        held = self._holds(self)
        for name in self._closings:
            closings = self._inputs[name].closings
            if closings != self._closings[name]:
                self._closings[name] = closings
                held = held or self._holds_with(name)
        return held

    def _holds_with(self, closed: str) -> bool:
        before, self._values[closed] = self._values[closed], 1
        held = self._holds(self)
        self._values[closed] = before
        return held
