"""Gives drivers their bus and enable pin, and starts their chips."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from machine import Pin

    from .chip import Chip
    from .state import State


def start_one(state: "State", bus: object, en: "Pin | None", adopt: bool, required: bool) -> None:
    others = _connect(state, bus, en)
    line = state.line
    try:
        if line:
            line.wake([state], [state] if adopt else [])
        _start(state, adopt, required)
    except BaseException:
        if line:
            line.states = others
            line.give_up(state)
        raise


def start_all(wiring: "Sequence[tuple[Chip, object, Pin | None, bool]]") -> None:
    """Darken every chip, and then set each up. `wiring` has chip, bus, enable pin and adopt."""
    from .enable import wake_all

    for chip, bus, en, _ in wiring:
        _connect(chip.state, bus, en)
    keep = [chip.state for chip, _, _, adopt in wiring if adopt]
    wake_all([each[0].state for each in wiring], keep)
    for chip, _, _, adopt in wiring:
        _start(chip.state, adopt, False)


def _connect(state: "State", bus: object, en: "Pin | None") -> "list[State]":
    """Return those that were on the enable pin before."""
    state.link.open(bus)
    if en is None:
        return []
    from .enable import line_of

    others = line_of(en).states
    line_of(en).add(state)
    return others


def _start(state: "State", adopt: bool, required: bool) -> None:
    try:
        state.link.read(0, 1)
        if adopt and not (state.line and state.line.fresh):  # else it has no light to keep
            from .adopt import take_over

            take_over(state)
        state.send()
    except OSError:
        if required:
            raise
        if state.line:
            state.line.give_up(state)
    del state.asked
    state.link.join()
