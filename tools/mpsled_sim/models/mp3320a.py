"""MP3320A (datasheet rev. 1.1): four channels, with blinking and breathing run by the chip."""

from ..clock import NEVER
from .i2c import I2CModel

_MODE = 0x01
_PUMP = 0x02
_CHANNELS = 0x03
_STEPS = 0x04
_FPWM = 0x05
_FBLK = 0x06
_DUTYBLK = 0x07
_BLK_TIMES = 0x08
_PROTECTION = 0x09
_ICH = 0x0A
_PWM = 0x0E  # low, high, for each channel
_FAULTS = 0x16

_DMBLK = 0x10
_EN = 0x08
_CH4MD = 0x04
_BLK_PWM = 0x02
_EN_CP = 0x01

_DEFAULTS = b"\x00\x07\x20\x0f\x11\x10\x20\x03\x00\xa8" + b"\x64" * 4 + b"\x00\x80" * 4 + b"\x00"
_WRITABLE = b"\x00\x1f\xf8" + b"\xff" * 11 + b"\x07\xff" * 4 + b"\x00"
_BLINK_UNIT_US = 16_384
_STANDBY_PAUSE_US = 1500


def _step_us(code: int) -> int:
    return 1 << code if code < 10 else 1000 << code - 10


def _is_undefined(register: int, value: int) -> bool:
    if register == _PUMP:
        return value >> 3 & 7 > 5
    if register == _STEPS:
        return not (value >> 4 and value & 0x0F)
    if register == _FPWM:
        return not 1 <= value <= 0x80
    return register == _FBLK and not value


class MP3320AModel(I2CModel):
    """In standby from power-on. `defaults` maps registers to a factory-programmed part's values."""

    name = "MP3320A"
    addresses = range(0x60, 0x70)
    channels = 4
    max_duty = 1024
    max_ma = 51
    max_hz = 400_000
    has_pins = False

    _shutdown_c = 150
    _hysteresis_c = 25

    def __init__(
        self,
        address: int = 0x60,
        write_increment: bool | str = True,
        read_increment: bool = True,
        defaults: dict[int, int] | None = None,
    ) -> None:
        registers = bytearray(_DEFAULTS)
        for register, value in (defaults or {}).items():
            registers[register] = value
        super().__init__(address, 51.0, registers, write_increment, read_increment)

    def _load(self) -> None:
        super()._load()
        self._duties = [0] * 4
        for channel in range(4):
            self._latch_duty(channel)
        self._standby_us = -NEVER
        self._blink_armed = False
        self._blink_us: int | None = None  # when the blinking began
        self._ramps = [0.0] * 4  # current codes, while breathing

    def _addressed(self) -> None:
        if self._now_us - self._standby_us <= _STANDBY_PAUSE_US:
            self._violate("accessed within 1.5 ms of EN going from 1 to 0")

    def _store(self, register: int, data: bytes) -> int:
        if self._written:
            self._addressed()
        if register >= _FAULTS or not _WRITABLE[register]:
            self._violate(f"register {register:#04x} is read-only or missing")
            return 1
        fixed = self._defaults[register] & ~_WRITABLE[register]
        value = data[0] & _WRITABLE[register] | fixed
        if value != data[0]:
            self._violate(f"reserved bits of register {register:#04x} were changed")
        if _is_undefined(register, value):
            self._violate(f"{value:#04x} is an undefined code for register {register:#04x}")
        if register == _MODE:
            if self._enabled() and not (value & _EN or self._told_off or self._blameless):
                self._standby_us = self._now_us
            self._told_off = not value & _EN
        self.regs[register] = value
        if register > _PWM and register & 1:
            channel = (register - _PWM) // 2
            if self._latch_duty(channel) > 1024:
                self._violate(f"the duty of LED{channel + 1} is above 1024")
        return 1

    def _latch_duty(self, channel: int) -> int:
        low = _PWM + 2 * channel
        duty: int = self.regs[low + 1] << 3 | self.regs[low] & 7
        self._duties[channel] = duty
        return duty

    def _corrupt(self, register: int, value: int) -> None:
        self.regs[register] = value
        if _PWM <= register < _FAULTS:
            self._latch_duty((register - _PWM) // 2)

    def _fetch(self, register: int) -> int:
        value: int = self.regs[register]
        if register == _MODE:
            self._told_off = False
        elif register == _FAULTS:
            self.regs[register] = sum(self._flag(k, c) for c, k in self._tripped.items())
        return value

    def _flag(self, kind: str, channel: int) -> int:
        return (0x01 if kind == "open" else 0x10) << channel

    def _action(self, kind: str) -> int:
        return int(self.regs[_PROTECTION] >> (4 if kind == "open" else 6) & 3)

    def _fault_delay_us(self, kind: str) -> int:
        # "LED Short Protection": longer when every enabled channel is shorted.
        enabled = [channel for channel in range(4) if self._channel_enabled(channel)]
        return 100_000 if all(self._broken.get(c) == "short" for c in enabled) else 24_000

    def _conducts(self, channel: int) -> bool:
        watched = self._action(self._broken[channel])
        return bool(watched and self._duties[channel] and self.regs[_ICH + channel])

    def _trip(self, kind: str, channel: int) -> None:
        self.regs[_FAULTS] |= self._flag(kind, channel)
        action = self._action(kind)
        if action == 1:
            self._tripped[channel] = kind
        elif action == 2:
            self._latched.add(channel)
        else:
            self.regs[_MODE] &= ~_EN
        self._raise(kind, channel)

    def _held_off(self, channel: int) -> bool:
        # Register 0x01, EN_CP: without the pump, only channels fed straight from VIN work.
        fed = self.regs[_MODE] & _EN_CP or self.regs[_CHANNELS] & 0x10 << channel
        return channel in self._latched or not fed

    def _switched(self, on: bool) -> None:
        self._latched.clear()

    def _evaluate(self) -> None:
        super()._evaluate()
        regs = self.regs
        armed = regs[_MODE] & (_DMBLK | _EN) == _DMBLK | _EN
        if armed != self._blink_armed:
            self._blink_armed = armed
            self._blink_us = self._now_us if armed else None
            self._ramps = [0.0] * 4
        if self._blink_us is not None and regs[_BLK_TIMES]:
            end_us = self._blink_us + regs[_BLK_TIMES] * self._blink_times_us()[0]
            if end_us > self._now_us:
                self.due_us = min(self.due_us, end_us)
            else:
                self._blink_us = None
                if not regs[_MODE] & _BLK_PWM:
                    regs[_MODE] &= ~_EN
                    self._evaluate()

    def _blink_times_us(self) -> tuple[int, int]:
        """Return the period and the on time (Equations 3 and 4)."""
        period = max(1, self.regs[_FBLK])
        return period * _BLINK_UNIT_US, min(period, self.regs[_DUTYBLK]) * _BLINK_UNIT_US

    def _breathes(self) -> bool:
        return bool(self.regs[_MODE] & _CH4MD) and min(self._duties) >= 1024

    def _move_to(self, at_us: int) -> None:
        if self._blink_us is not None and self._breathes():
            self._breathe(self._now_us - self._blink_us, at_us - self._blink_us)
        self._now_us = at_us

    def _breathe(self, from_us: int, to_us: int) -> None:
        """Follow the ramps, each of which starts where the last one got to ("Breathing Light")."""
        period_us, on_us = self._blink_times_us()
        steps = self.regs[_STEPS]
        while from_us < to_us:
            phase_us = from_us % period_us
            rising = phase_us < on_us
            span_us = min(to_us - from_us, (on_us if rising else period_us) - phase_us)
            change = span_us / (_step_us(steps >> 4) if rising else -_step_us(steps & 0x0F))
            for channel, code in enumerate(self._ramps):
                self._ramps[channel] = max(0, min(code + change, self.regs[_ICH + channel]))
            from_us += span_us

    def _enabled(self) -> bool:
        return bool(self.regs[_MODE] & _EN)

    def _channel_enabled(self, channel: int) -> bool:
        return bool(self.regs[_CHANNELS] >> channel & 1)

    def _duty(self, channel: int) -> int:
        return min(self._duties[channel], 1024)

    def _amplitude(self, channel: int) -> float:
        code: int = self.regs[_ICH + channel]
        if self._blink_us is not None and (channel < 3 or self.regs[_MODE] & _CH4MD):
            period_us, on_us = self._blink_times_us()
            if self._breathes():
                code = min(code, round(self._ramps[channel]))
            elif (self._now_us - self._blink_us) % period_us >= on_us:
                code = 0
        return code / 5  # Equation 1
