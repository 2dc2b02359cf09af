"""MPQ3326B, MP3324 and MPQ3324 (datasheets of revision 1.0), which share one register map.

The 3324s join the sixteen sinks in pairs: a channel has two register triples, two enable bits,
and the lower of two flag bits.
"""

from time import sleep_us

from micropython import const

from ._i2c import I2CChip
from ._loader import load

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any

_ILED_FRE = const(0x00)
_DEV_CON = const(0x01)
_REFRESH_1 = const(0x02)
_REFRESH_2 = const(0x03)


class _Family(I2CChip):
    _MAP_MODULE = "_mpq3326_map"
    _ADDRESSES = range(0x30, 0x3A)
    _WAKE_US = 1000  # assumed: no datasheet gives it
    _WRITABLE = b"\x03\xff\x03\xff\xff\xff"
    _CONTROL = _DEV_CON
    _EN = 0x01
    _STANDBY_ONLY = 1 << _ILED_FRE
    _DARK = 0
    _ENABLES = {0x04: 0xFF, 0x05: 0xFF}
    _ANALOG = (0x0A, 3, 63, 63)
    _SETTINGS = {
        "pwm_hz": (_ILED_FRE, 0, (220, 250, 280, 330)),
        "fault_indicator": (_DEV_CON, 7, (False, True)),
        "latch": (_DEV_CON, 6, (False, True)),
        "short_v": (_DEV_CON, 4, (2, 3, 4, 5)),
        "slew_us": (_DEV_CON, 2, (0, 5, 10, 20)),
        "phase_shift": (_DEV_CON, 1, (False, True)),
    }
    _OTHER_SETTINGS = ("refresh_hz",)

    def _encode(self, regs: "array[int]", analog: bytearray, settings: "dict[str, Any]") -> int:
        # The refresh rate follows the PWM rate, so a new PWM rate needs a new divider.
        if "refresh_hz" in settings or "pwm_hz" in settings and regs[_REFRESH_1] | regs[_REFRESH_2]:
            return load(self._MAP_MODULE).encode(self, regs, analog, settings)
        return super()._encode(regs, analog, settings)

    def _settle(self, register: int, value: int) -> None:
        if register == _ILED_FRE:
            sleep_us(10)


class MPQ3326B(_Family):
    """16 channels of up to 80 mA, at addresses 0x30 to 0x39. It powers up at full duty."""

    _MAP = "MPQ3326B"
    _CHANNELS = 16
    _POWER_ON = (0x01, 0x91, 0x00, 0x00, 0xFF, 0xFF)
    _DUTY = b"\x0b\x03\x04\x01"
    _CURRENT = (1200, 0, 63, 80)


class MP3324(_Family):
    """8 channels of up to 100 mA, at addresses 0x30 to 0x39."""

    _MAP = "MP3324"
    _CHANNELS = 8
    _POWER_ON = (0x01, 0x40, 0x01, 0x6A, 0xFF, 0xFF)
    _DUTY = b"\x0b\x03\x04\x02"
    _CURRENT = (1000, 0, 63, 100)


class MPQ3324(MP3324):
    """The automotive MP3324.

    Its equation 5 gives half the current of its own table; the table is assumed to be right.
    """
