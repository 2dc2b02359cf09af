"""The refresh signal of the MPQ3326B, MP3324 and MPQ3324."""

from micropython import const

from ...checks import number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence

    from ..part import Part

_REFRESH_1 = const(0x02)
_REFRESH_2 = const(0x03)


def _clock_hz(part: "Part", regs: "Sequence[int]") -> int:
    """The refresh rate is this over FRFSH: 127500 Hz, scaled by the PWM rate over 250 Hz."""
    return 510 * part.choices["pwm_hz"].value(regs)  # type: ignore[operator]


def _divider(regs: "Sequence[int]") -> int:
    return regs[_REFRESH_2] << 2 | regs[_REFRESH_1]


def rate_hz(part: "Part", regs: "Sequence[int]") -> float:
    return _divider(regs) and _clock_hz(part, regs) / _divider(regs)


def encode(part: "Part", regs: "array[int]", hz: object) -> int:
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
