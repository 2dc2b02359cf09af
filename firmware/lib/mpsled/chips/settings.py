"""Turns settings by name into the bits of registers."""

from micropython import const

from ..checks import number, pick, refuse, whole

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence

    from .part import Part
    from .state import State

_REFRESH_1 = const(0x02)
_REFRESH_2 = const(0x03)


def channels(state: "State", name: str, value: object) -> "list[int]":
    if not isinstance(value, (list, tuple, range)):
        raise refuse(name, value, "a list of channels")
    return [whole(name + " channel", channel, 0, state.part.channels - 1) for channel in value]


def encode(state: "State", regs: "array[int]", analog: bytearray, name: str, value: object) -> None:
    """Any but the part's `other_settings`, which its State encodes."""
    part = state.part
    if name in part.choices:
        register, shift, values = part.choices[name]
        code = pick(name, value, values) << shift
        regs[register] = regs[register] & ~(len(values) - 1 << shift) | code
    elif name == "current_ma":
        from .currents import code_of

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
    elif name not in part.other_settings:
        raise refuse(f"a setting of the {part.name}", name, part.setting_names)


# The refresh signal of the MPQ3326B, MP3324 and MPQ3324.


def _clock_hz(part: "Part", regs: "Sequence[int]") -> int:
    """The refresh rate is this over FRFSH: 127500 Hz, scaled by the PWM rate over 250 Hz."""
    return 510 * part.setting("pwm_hz", regs)  # type: ignore[operator]


def _divider(regs: "Sequence[int]") -> int:
    return regs[_REFRESH_2] << 2 | regs[_REFRESH_1]


def refresh_hz(part: "Part", regs: "Sequence[int]") -> float:
    return _divider(regs) and _clock_hz(part, regs) / _divider(regs)


def encode_refresh(part: "Part", regs: "array[int]", hz: object) -> int:
    """Set the divider, and return a mask of the registers to write."""
    clock = _clock_hz(part, regs)
    code = 0
    if hz != 0:
        code = round(clock / number("refresh_hz, unless 0,", hz, clock / 1023.4, clock))
    same = code == _divider(regs)
    regs[_REFRESH_1] = code & 3
    regs[_REFRESH_2] = code >> 2
    # It takes effect on the high register. And a 0 cannot be read back, so always write it.
    return 0 if same and code else part.paired
