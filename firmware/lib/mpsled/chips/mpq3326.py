"""MPQ3326B, MP3324 and MPQ3324 (datasheets of revision 1.0), which share one register map.

The 3324s join the sixteen sinks in pairs: a channel has two register triples, two enable bits,
and the lower of two flag bits.
"""

from time import sleep_us

from micropython import const

from .chip import Chip
from .i2c_state import I2CState
from .part import SWITCH, Choice, Part

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Mapping, Sequence

_ILED_FRE = const(0x00)
_DEV_CON = const(0x01)
_REFRESH_1 = const(0x02)
_REFRESH_2 = const(0x03)
_CHN_EN1 = const(0x04)  # of each pair, the lower address holds sinks 9-16
_CHN_EN2 = const(0x05)
_FAU_OP1 = const(0x06)  # then FAU_OP2, FAU_SH1 and FAU_SH2
_FT_OTP = const(0x04)


def _may_be_zero(values: "Sequence[int]") -> bool:
    """A refresh divider of 0 reads back as 0x1A9."""
    return values[_REFRESH_1] & 3 == 1 and values[_REFRESH_2] == 0x6A


class _State(I2CState):
    def encode(
        self, regs: "array[int]", analog: bytearray, settings: "Mapping[str, object]"
    ) -> int:
        # The refresh rate follows the PWM rate, so a new PWM rate needs a new divider.
        if "refresh_hz" in settings or "pwm_hz" in settings and regs[_REFRESH_1] | regs[_REFRESH_2]:
            from . import refresh

            hz = settings.get("refresh_hz", refresh.rate_hz(self.part, regs))
            super().encode(regs, analog, settings)
            return refresh.encode(self.part, regs, hz)
        return super().encode(regs, analog, settings)

    def other_settings(self, regs: "Sequence[int]") -> "dict[str, object]":
        from . import refresh

        return {"refresh_hz": refresh.rate_hz(self.part, regs)}

    def wrote(self, register: int, value: int) -> None:
        if register == _ILED_FRE:
            sleep_us(10)

    def decode_flags(self, register: int, value: int, found: "array[int]") -> None:
        if register == _REFRESH_1:
            found[2] = 1  # overtemp
            return
        sinks = value if register & 1 else value << 8
        for channel in range(self.part.channels):
            found[register - _FAU_OP1 >> 1] |= (sinks >> channel * self.part.sinks & 1) << channel

    def correct_adopted(self, regs: "array[int]") -> None:
        if _may_be_zero(regs):
            regs[_REFRESH_1] = self.part.power_on[_REFRESH_1]
            regs[_REFRESH_2] = self.part.power_on[_REFRESH_2]

    def excuses(self, register: int, values: "Sequence[int]") -> bool:
        off = not self.regs[_REFRESH_1] | self.regs[_REFRESH_2]
        return off and _REFRESH_1 <= register <= _REFRESH_2 and _may_be_zero(values)


class MPQ3326B(Chip):
    """16 channels of up to 80 mA, at addresses 0x30 to 0x39. It powers up at full duty."""

    part = Part(
        name="MPQ3326B",
        state=_State,
        register_map="MPQ3326B",
        channels=16,
        sinks=1,
        max_duty=4095,
        bus="i2c",
        addresses=range(0x30, 0x3A),
        label="0x%02X",
        max_hz=1_000_000,
        wake_us=1000,  # assumed: no datasheet gives it
        register_bits=8,
        power_on=(0x01, 0x91, 0x00, 0x00, 0xFF, 0xFF),
        writable=(0x03, 0xFF, 0x03, 0xFF, 0xFF, 0xFF),
        control=_DEV_CON,
        enable_bit=0x01,
        dark_bits=0,
        standby_only=1 << _ILED_FRE,
        paired=1 << _REFRESH_1 | 1 << _REFRESH_2,
        enables=(_CHN_EN2, _CHN_EN1),
        choices={
            "pwm_hz": Choice(_ILED_FRE, 0, (220, 250, 280, 330)),
            "fault_indicator": Choice(_DEV_CON, 7, SWITCH),
            "latch": Choice(_DEV_CON, 6, SWITCH),
            "short_v": Choice(_DEV_CON, 4, (2, 3, 4, 5)),
            "slew_us": Choice(_DEV_CON, 2, (0, 5, 10, 20)),
            "phase_shift": Choice(_DEV_CON, 1, SWITCH),
        },
        other_settings=("refresh_hz",),
        fault_pin={"fault_indicator": True, "refresh_hz": 0},
        duty_register=0x0B,
        duty_low_bits=4,
        duty_stride=3,
        code_register=0x0A,
        code_stride=3,
        power_on_code=63,
        top_code=63,
        ma_kohm=1200,
        max_ma=80,
        code_offset=0,
        code_steps=63,
        flag_bits={_REFRESH_1: _FT_OTP, 0x06: 0xFF, 0x07: 0xFF, 0x08: 0xFF, 0x09: 0xFF},
        flags_at=_FAU_OP1,
        flags_count=4,
        flags_once=False,
    )


class MP3324(Chip):
    """8 channels of up to 100 mA, at addresses 0x30 to 0x39."""

    part = Part(
        like=MPQ3326B.part,
        name="MP3324",
        register_map="MP3324",
        channels=8,
        sinks=2,
        power_on=(0x01, 0x40, 0x01, 0x6A, 0xFF, 0xFF),
        ma_kohm=1000,
        max_ma=100,
    )


class MPQ3324(MP3324):
    """The automotive MP3324.

    Its equation 5 gives half the current of its own table; the table is assumed to be right.
    """

    part = Part(like=MP3324.part, name="MPQ3324")
