"""Makes a board file's inputs, but for its switches. Each type's module is loaded on demand."""

import machine
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..board.inputs import Input as Described
    from .derived import Timer
    from .rules import Input


def make(
    given: "Described",
    inputs: "dict[str, Input]",
    values: "dict[str, int]",
    holds: "Callable[[Timer], bool]",
) -> "Input":
    """`inputs` and `values` have those made so far, and `holds` judges a timer's `when`."""
    kind, options, start = given.type, given.options, given.start or 0
    if given.sources:
        from .derived import Threshold, Timer

        return Timer(given, inputs, values, holds) if kind == "timer" else Threshold(given, values)
    if kind == "virtual":
        from .virtual import Virtual

        return Virtual(start, **options)
    pull = given.pull or "none"
    if kind == "encoder":
        from .encoder import Encoder

        a, b = (machine.Pin(pin) for pin in options["pins"])
        return Encoder(a, b, options["step"], start, options["edges"], pull)
    pin = machine.Pin(given.pin)
    if kind == "knob":
        from .knob import Knob

        return Knob(pin)
    active = ("low", "high")[given.active]
    if kind == "ramp":
        from .gestures import Ramp

        return Ramp(pin, start, active, given.debounce_ms, pull)
    from .button import Button

    return Button(pin, given.steps or 2, active, given.debounce_ms, pull, start=start, **options)
