"""machine.ADC"""

from ..runtime import current_sim, relock_heap, unlock_heap
from .pin import Pin, pin_number

_RP2_PINS = range(26, 30)
_RP2350B_PINS = range(40, 48)  # which only a Sim with that many `gpios` has
_READ_US = 2
# Powering its ADC up pulls these pins of a classic ESP32 low for 80 ns (erratum 3.11).
_GLITCHING_PORTS, _GLITCHING_PINS = ("esp32", "esp32-new"), (36, 39)


class ADC:
    """Reads `sim.knob(pin)`, in 12 bits."""

    def __init__(self, pin: object) -> None:
        self._sim = sim = current_sim()
        if sim.rp2 and pin in range(4):  # a channel's number
            pin = _RP2_PINS[pin]  # type: ignore[call-overload]
        number = pin_number(pin)
        if sim.rp2 and number not in _RP2_PINS and number not in _RP2350B_PINS:
            raise ValueError("Pin doesn't have ADC capabilities")
        self._knob = sim.knob(number)

    def read_u16(self) -> int:
        depth = unlock_heap()
        try:
            self._sim.advance(us=_READ_US)
            for pin in _GLITCHING_PINS if self._sim.port in _GLITCHING_PORTS else ():
                Pin(pin).glitch()
            raw = self._knob.read_12_bits()
            return raw << 4 | raw >> 8
        finally:
            relock_heap(depth)
