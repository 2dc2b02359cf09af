"""A potentiometer on an ADC pin, as a steady number."""

from time import ticks_diff, ticks_ms

import machine
from micropython import const

from ..checks import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from machine import Pin

# Readings are 0 to 65535. No ADC reaches its rails, so 3 % at each end count as the end.
END = const(2000)
_SPAN = const(65535 - 2 * END)
_STEP = const(_SPAN // 255)
_SLACK = const(3 * _STEP // 2)  # a knob at rest has to move this far
_FOLLOW = const(20)  # samples for which it is then followed closely
_SAMPLE_MS = const(15)
_STALE_MS = const(100)


class Knob:
    """`value` is 0 to 255. It stands still while the knob does, however the ADC's noise goes."""

    steps = 256
    eager = True

    def __init__(self, pin: "Pin") -> None:
        if not hasattr(pin, "irq"):
            raise refuse("pin", pin, "a Pin")
        self._adc = machine.ADC(pin)
        if hasattr(self._adc, "atten"):  # an esp32 needs it to measure up to 3.3 V
            self._adc.atten(self._adc.ATTN_11DB)  # type: ignore[attr-defined]
        self._sampled = ticks_ms()
        self._smooth = self._rest = self._mean(32)
        self._value = self._position()
        self._following = 0

    def __repr__(self) -> str:
        return f"<Knob {self.value}>"

    @property
    def value(self) -> int:
        age_ms = ticks_diff(ticks_ms(), self._sampled)
        if not 0 <= age_ms < _SAMPLE_MS:
            self._sampled = ticks_ms()
            self._sample(not 0 <= age_ms < _STALE_MS)
        return self._value

    def _sample(self, stale: bool) -> None:
        if stale:  # a program that looks seldom gets the position now, from many readings
            self._smooth = self._mean(64)
            self._following = 0
        else:
            change = self._mean(8) - self._smooth
            self._smooth += change // (2 if abs(change) > 8 * _STEP else 4)
        position = self._position()
        if abs(self._smooth - self._rest) > _SLACK:
            self._rest = self._smooth
            self._following = _FOLLOW
        if self._following or position in (0, 255):
            self._value = position
        if self._following:
            self._following -= 1
            if not self._following:
                self._rest = self._smooth

    def _mean(self, count: int) -> int:
        adc = self._adc
        total = 0
        for _ in range(count):
            total += adc.read_u16()
        return total // count

    def _position(self) -> int:
        return max(0, min(255, ((self._smooth - END) * 255 + _SPAN // 2) // _SPAN))
