"""MPQ3326B (datasheet revision 1.0), whose register map the 3324s share."""

from time import sleep_us

from micropython import const

from ...checks import SWITCH
from ..chip import Chip
from ..part import Choice, Part
from . import I2CState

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
_ILED_CH1 = const(0x0A)  # then its duty's low and high register, and so on for each sink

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
            from ..settings import encode_refresh, refresh_hz

            hz = settings.get("refresh_hz", refresh_hz(self.part, regs))
            super().encode(regs, analog, settings)
            return encode_refresh(self.part, regs, hz)
        return super().encode(regs, analog, settings)

    def other_settings(self, regs: "Sequence[int]") -> "dict[str, object]":
        from ..settings import refresh_hz

        return {"refresh_hz": refresh_hz(self.part, regs)}

    def may_be_reset(self) -> bool:
        if super().may_be_reset():
            return True
        # An MPQ3326B wakes enabled, so only its channels tell. Reading them all is slow, but
        # leaves it lit, which a new start would not.
        if self.is_pending(_ILED_FRE) and self.part.wakes_lit:
            wanted = {_CHN_EN1: self.regs[_CHN_EN1], _CHN_EN2: self.regs[_CHN_EN2]}
            for channel, duty in enumerate(self.shown):
                at = _ILED_CH1 + 3 * channel
                wanted[at] = self.codes[channel]
                wanted[at + 1], wanted[at + 2] = duty & 15, duty >> 4
            for register, value in wanted.items():
                if self.link.read(register, 1)[0] != value:
                    return True
        return False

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
        code_register=_ILED_CH1,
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
