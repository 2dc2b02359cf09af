"""Currents in mA, and the two settings that every part has."""

from micropython import const

from ..checks import number, refuse, whole

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Iterable

    from .chip import Chip
    from .state import State


def ma_of(state: "State", code: int) -> float:
    return _step_ma(state) * (code + state.part.code_offset)


def code_of(state: "State", ma: object) -> int:
    part, step = state.part, _step_ma(state)
    top = min(part.max_ma, (part.code_offset + part.top_code + 0.5) * step)
    ma = number("current_ma", ma, max(0, (part.code_offset - 0.5) * step), top)
    return max(0, min(round(ma / step) - part.code_offset, top_code(state)))


def top_code(state: "State") -> int:
    """The highest analog code that keeps within the part's limit."""
    part = state.part
    within = part.max_ma * 1000 * part.code_steps // (state.full_ua or 1) - part.code_offset
    return min(part.top_code, within)


def _step_ma(state: "State") -> float:
    if not state.full_ua:
        raise ValueError(f"{state} needs r_iset to work in mA")
    return state.full_ua / 1000 / state.part.code_steps


def channels(state: "State", name: str, value: object) -> "list[int]":
    if not isinstance(value, (list, tuple, range)):
        raise refuse(name, value, "a list of channels")
    return [whole(name + " channel", channel, 0, state.part.channels - 1) for channel in value]


def encode(state: "State", regs: "array[int]", analog: bytearray, name: str, value: object) -> None:
    part = state.part
    if name == "current_ma":
        each = value if isinstance(value, (list, tuple)) else [value] * len(analog)
        if len(each) != len(analog):
            raise refuse(name, value, f"one number or {len(analog)}")
        analog[:] = bytes(code_of(state, ma) for ma in each)
        state.adopted_codes = 0
    elif name == "disabled":
        off = channels(state, name, value)
        for channel in range(len(analog)):
            register, bits = part.enable_register(channel), part.enable_bits(channel)
            regs[register] = regs[register] & ~bits | (0 if channel in off else bits)
    else:
        raise refuse(f"a setting of the {part.name}", name, part.setting_names)


def estimate_ma(chips: "Iterable[Chip]") -> float:
    """The average current of the duties that these chips last showed."""
    total = 0.0
    for chip in chips:
        state = chip.state
        state.check_current()
        for channel in range(len(chip)):
            ma = state.microamps(channel) / 1000 * state.shown[channel] / chip.max_duty
            code, ceiling = state.codes[channel], state.analog[channel]
            total += ma * code / ceiling if code < ceiling else ma  # as deep dimming lowers it
    return total
