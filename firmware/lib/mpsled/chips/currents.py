"""Currents in mA."""

from micropython import const

from ..checks import number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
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
