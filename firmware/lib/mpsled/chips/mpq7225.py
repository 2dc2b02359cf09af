"""MPQ7225 (datasheet revision 1.0): sixteen channels on a UartCan bus."""

from micropython import const

from ..bus.uartcan import CH1_PWM, UartLink
from ..checks import SWITCH
from .chip import Chip
from .kernels import commit
from .kernels_uart import next_write, send_frames
from .part import Choice, Part
from .state import State

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from .report import Report
    from .state import Kernel

_DEV_CFG_1 = const(0x01)
_DEV_CFG_2 = const(0x02)
_CH_EN = const(0x03)
_DIAG_STAT_1 = const(0x04)
_DIAG_STAT_2 = const(0x05)
_DIAG_STAT_3 = const(0x06)

_GLOBAL_DIM = const(0x0002)
_CH_FS_MASK = const(0x8000)
_LATCH_EN = const(0x4000)
_AUTO_DIM_MODE = const(0x1000)
_AUTO_DIM_HOLD = const(0x0800)
_AUTO_DIM_SPEED = const(0x0700)
_EN_ANA = const(0x0001)
_MARK = const(0x0100)  # see wanted()

# Among flags.KINDS, which a driver loads only when it is asked for faults.
_ISET = const(0b01100)
_UNREAD = const(0b10000)

_alone: "list[State | None]" = [None]  # a row of one chip, for send_frames()


class MPQ7225State(State):
    link_type = UartLink
    link: UartLink

    muted = False  # LED faults are kept off /FS for now
    _latching = True  # the chip may have been in latch mode since its flags were last read
    _unread = False  # flags were lost since its last reset, and may have told of a latch
    _unread_latching = False  # and that in latch mode

    def flush(self) -> None:
        port = self.link.bus
        while self.unsent:
            write = next_write(self.unsent, port.burst)
            channel, count = write >> 3, write & 7
            for i in range(count):
                port.words[i] = self.shown[channel + i]
            self.link.send(CH1_PWM + channel, count)
            self.unsent &= ~((1 << count) - 1 << channel)
        port.tell()

    def kernel(self) -> "Kernel":
        return send_frames

    def make_shortcut(self) -> "tuple[object, ...]":
        return self.link.bus, self.link.address, commit, self.buffered, self.shown, self.given

    def wanted(self, register: int) -> int:
        # Under a monitor, the unused auto-dimming speed is moved off its power-on value. A reset
        # then shows in the settings even if they are the defaults and frames hide the rest.
        value = self.regs[register]
        if register == _DEV_CFG_2 and self.watcher is not None:
            if not value & (_AUTO_DIM_MODE | _AUTO_DIM_SPEED):
                value |= _MARK
            if self.muted:
                value |= _CH_FS_MASK
        return value

    def correct_adopted(self, regs: "array[int]") -> None:
        if regs[_DEV_CFG_2] & (_AUTO_DIM_MODE | _AUTO_DIM_SPEED) == _MARK:
            regs[_DEV_CFG_2] ^= _MARK

    def check_current(self) -> None:
        super().check_current()
        if self.regs[_DEV_CFG_1] & _GLOBAL_DIM:
            raise ValueError(f"the current of {self} is unknown under global_dim")

    def decode_flags(self, register: int, value: int, found: "array[int]") -> None:
        if register == _DIAG_STAT_3:  # OT_SD, OT_WARN, then ISET_PIN_OPEN and ISET_PIN_SHORT
            value = value >> 10 & 1 | value >> 13 & 2 | value >> 10 & _ISET
        found[register - _DIAG_STAT_1] = value

    def flagged(self, word: int, bits: int) -> None:
        if word < 2:
            self.latched |= bits if self._latching else 0
        elif bits & _ISET:
            self.latched = 0xFFFF
        elif bits & _UNREAD:
            self._unread = True
            self._unread_latching = self._unread_latching or self._latching

    def found_reset(self) -> None:
        super().found_reset()
        self._latching, self._unread, self._unread_latching = True, False, False

    def catch_up(self) -> None:
        """A power cycle, which ends a latch, has also put the chip back in latch mode."""
        hiccup = not (self.regs[_DEV_CFG_2] & _LATCH_EN or self._latching)
        if hiccup and not self.line and self.link.read(_DEV_CFG_2, 1)[0] & _LATCH_EN:
            self.found_reset()

    def needs_cycling(self) -> bool:
        # An ISET fault keeps /FS low with no LED fault to show for it.
        lost = self._unread and self.link.fs_low() and not self.link.led_fault()
        return bool(
            self.regs[_DEV_CFG_2] & _LATCH_EN or self.latched or lost or self._unread_latching
        )

    def _sync(self) -> None:
        latch = bool(self.regs[_DEV_CFG_2] & _LATCH_EN)
        self._latching = self._latching or latch
        super()._sync()
        if self._latching and not latch:  # what is flagged by now has latched
            if self.link.led_fault():
                from . import flags

                flags.of(self).gather()
            self._latching = False


class MPQ7225(Chip):
    """16 channels of up to 200 mA, at addresses 0 to 15. It powers up at full duty.

    Its analog code is a trim, from 84 % to 115.5 % of the current that r_iset sets.
    """

    state: MPQ7225State

    part = Part(
        name="MPQ7225",
        state=MPQ7225State,
        register_map="MPQ7225",
        channels=16,
        sinks=1,
        max_duty=4095,
        bus="uartcan",
        addresses=range(16),
        label="%d",
        max_hz=0,
        wake_us=5800,  # t1 + t2 of "Enable and Start-Up"
        register_bits=16,
        # Lists, since a frozen tuple would hold these as big ints.
        power_on=[0x0001, 0x0200, 0x6003, 0xFFFF],  # bit 13 of DEV_CFG_2 is reserved and stays 1
        writable=[0x0000, 0xFF03, 0xDF83, 0xFFFF],
        control=_DEV_CFG_2,
        enable_bit=_EN_ANA,
        dark_bits=_AUTO_DIM_MODE | _AUTO_DIM_HOLD,  # else it would fade down from full duty
        standby_only=0,
        paired=0,
        enables=(_CH_EN,),
        choices={
            "short_v": Choice(_DEV_CFG_1, 14, (2, 3, 4, 5)),
            "slew_us": Choice(_DEV_CFG_1, 12, (0, 5, 10, 20)),
            "phase_us": Choice(_DEV_CFG_1, 10, (0, 1, 5, 20)),  # "Phase Shift" names other bits
            "pwm_hz": Choice(_DEV_CFG_1, 8, (1000, 500, 250, 1000)),
            "global_dim": Choice(_DEV_CFG_1, 1, SWITCH),
            "spread_spectrum": Choice(_DEV_CFG_1, 0, SWITCH),
            "fs_mask_led": Choice(_DEV_CFG_2, 15, SWITCH),
            "latch": Choice(_DEV_CFG_2, 14, SWITCH),
            "auto_dim": Choice(_DEV_CFG_2, 12, SWITCH),
            "auto_dim_hold": Choice(_DEV_CFG_2, 11, SWITCH),
            "auto_dim_cycles": Choice(_DEV_CFG_2, 8, (16, 8, 4, 32, 64, None, None, None)),
            "fs_mask_temp": Choice(_DEV_CFG_2, 7, SWITCH),
            "afc": Choice(_DEV_CFG_2, 1, SWITCH),
        },
        other_settings=(),
        fault_pin={"fs_mask_led": False, "fs_mask_temp": False},
        duty_register=CH1_PWM,
        duty_low_bits=0,
        duty_stride=1,
        code_register=0x17,
        code_stride=1,
        power_on_code=0x20,
        top_code=0x3F,
        ma_kohm=600,
        max_ma=200,
        code_offset=168,
        code_steps=200,
        flag_bits={_DIAG_STAT_1: 0xFFFF, _DIAG_STAT_2: 0xFFFF, _DIAG_STAT_3: 0x7400},
        flags_at=_DIAG_STAT_1,
        flags_count=4,  # there is no read of three
        flags_once=True,
    )

    def show(self) -> None:
        """Send what changed, and whatever an earlier failure left pending. Allocates nothing."""
        _alone[0] = self.state
        if not (self.state.shortcut and send_frames(_alone, 0, self.state.buffered, 0)):
            super().show()

    def status(self) -> "Report":
        """Read the status byte, which clears nothing: `open`, `short` and `fs_low`."""
        from .report import status

        return status(self.state.link)

    def vbias(self) -> float:
        """Read the supply voltage that adaptive feedback is asking for."""
        from .report import vbias

        return vbias(self.state.link)

    def info(self) -> "Report":
        """Read what the factory programmed: revision, suffix, address page and AFC."""
        from .report import info

        return info(self.state.link)
