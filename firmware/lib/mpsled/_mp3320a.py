"""MP3320A (datasheet revision 1.1): four channels, a charge pump, and blinking of its own."""

from time import sleep_us

from micropython import const

from ._check import number, refuse, whole
from ._chip import START, commit
from ._controls import Methods
from ._i2c import I2CChip
from ._loader import load

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any

_ID = const(0x00)
_MODE = const(0x01)
_PUMP = const(0x02)
_CHANNEL = const(0x03)
_STEP = const(0x04)
_FPWM = const(0x05)
_FBLK = const(0x06)
_DUTYBLK = const(0x07)
_BLK_TIMES = const(0x08)
_PROTECTION = const(0x09)

_DMBLK = const(0x10)
_EN_BIT = const(0x08)
_BLK_PWM = const(0x02)
_EN_CP = const(0x01)

_STANDBY_US = const(1600)  # "longer than 1.5ms" after EN goes to 0
_PWM_CLOCK_HZ = const(31250)
_BLINK_TICK_MS = 16.384
_SWITCH = (False, True)
_ACTIONS = ("none", "flag", "channel_off", "standby")
_STEPS_US = (None, 2, 4, 8, 16, 32, 64, 128, 256, 512) + tuple(1000 << n for n in range(6))


def _ticks(name: str, ms: float, least: int) -> int:
    low = (least - 0.5) * _BLINK_TICK_MS if least else 0
    return max(least, round(number(name, ms, low, 255.4 * _BLINK_TICK_MS) / _BLINK_TICK_MS))


def _step_us(name: str, ms: float, steps: int) -> int:
    """The step time that comes nearest to a ramp of `ms`."""
    wanted = number(name, ms, 0, 48 * steps) * 1000 / steps
    return min((abs(step - wanted), step) for step in _STEPS_US if step)[1]


def halts(protection: int) -> bool:
    """True if an open or a short sends the chip to standby."""
    return protection & 0xC0 == 0xC0 or protection & 0x30 == 0x30


def _channel(regs: "array[int]") -> int:
    """Without the pump every channel must be a pure current source."""
    return regs[_CHANNEL] | (0 if regs[_MODE] & _EN_CP else 0xF0)


def other_settings(regs: "array[int]") -> "dict[str, Any]":
    return {
        "pwm_hz": _PWM_CLOCK_HZ / regs[_FPWM] if 0 < regs[_FPWM] <= 0x80 else None,
        "direct": [channel for channel in range(4) if _channel(regs) & 0x10 << channel],
        "blink_period_ms": regs[_FBLK] * _BLINK_TICK_MS or None,
        "blink_on_ms": regs[_DUTYBLK] * _BLINK_TICK_MS,
        "blink_times": regs[_BLK_TIMES],
    }


class MP3320A(I2CChip):
    """4 channels of up to 51 mA, at addresses 0x60 to 0x6F, on a bus of at most 400 kHz."""

    max_duty = 1024

    _MAP = "MP3320A"
    _MAP_MODULE = "_mp3320a_map"
    _CHANNELS = 4
    _ADDRESSES = range(0x60, 0x70)
    _WAKE_US = 1000  # it has no enable pin, but `en` may switch its supply
    _POWER_ON = (0x00, 0x07, 0x20, 0x0F, 0x11, 0x10, 0x20, 0x03, 0x00, 0xA8)
    _WRITABLE = (0x00, 0x1F, 0xF8, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF)
    _CONTROL = _MODE
    _EN = _EN_BIT
    _STANDBY_ONLY = 0
    _DARK = _DMBLK
    _ENABLES = {_CHANNEL: 0x0F}
    _DUTY = b"\x0e\x02\x03\x01"
    _ANALOG = (0x0A, 1, 100, 255)
    _CURRENT = (0, 0, 255, 51)
    _SETTINGS = {
        "blinking": (_MODE, 4, _SWITCH),
        "blink_led4": (_MODE, 2, _SWITCH),
        "blink_then": (_MODE, 1, ("standby", "steady")),
        "pump": (_MODE, 0, _SWITCH),
        "pump_mode": (_PUMP, 6, ("auto", 1, 1.5, 2)),
        "pump_khz": (_PUMP, 3, (200, 400, 666, 800, 1000, 1330, None, None)),
        "step_up_us": (_STEP, 4, _STEPS_US),
        "step_down_us": (_STEP, 0, _STEPS_US),
        "short_action": (_PROTECTION, 6, _ACTIONS),
        "open_action": (_PROTECTION, 4, _ACTIONS),
        "short_v": (_PROTECTION, 2, (2, 2.5, 3, 3.5)),
        "phase_deg": (_PROTECTION, 0, (0, 90, 120, 180)),
    }
    _OTHER_SETTINGS = ("pwm_hz", "direct", "blink_period_ms", "blink_on_ms", "blink_times")

    _enabled = False  # the chip has acknowledged EN = 1, so a 0 there is not our doing
    _halted = False  # in a standby that a fault may have caused
    _tripped = False  # since it was enabled, it has flagged a fault whose action is standby

    def device_id(self) -> int:
        """Read the ID register."""
        return self._read(_ID, 1)[0]

    def is_on(self) -> bool:
        """False in standby. Reads the chip, which can go to standby by itself."""
        try:
            self._notice_standby()
        except OSError:
            pass
        return Methods.is_on(self)

    def blink(
        self, on_ms: float, off_ms: float, times: int = 0, led4: bool = True, then: str = "steady"
    ) -> None:
        """Switch on, and let the chip blink the buffered duties `times` times (0: for ever).

        Times go in steps of 16.384 ms. With `led4=False` the fourth channel stays steady.
        Afterwards the chip is "steady" or in "standby".
        """
        on = _ticks("on_ms", on_ms, 1)
        period = on + _ticks("off_ms", off_ms, 1)
        if period > 255:
            raise refuse("on_ms + off_ms", on_ms + off_ms, "at most 4178")
        self._begin(on, period, 2, 2, times, led4, then, False)

    def breathe(
        self,
        period_ms: float,
        rise_ms: "float | None" = None,
        fall_ms: "float | None" = None,
        times: int = 0,
        then: str = "steady",
    ) -> None:
        """Switch on, and let the chip ramp each channel up to its current and down again.

        This needs full duty on all channels, and sets it: choose the colour with set_current().
        A ramp is assumed to take one step for each current code; the times apply to the channel
        with the most current. Step times double, so ramps come out coarse: see settings().
        By default each is the longest that fits half the period, and what the other leaves.
        """
        period = _ticks("period_ms", period_ms, 2)
        period_us = period * 16384
        steps = max(self._analog[i] * (self._regs[_CHANNEL] >> i & 1) for i in range(4)) or 1
        up = 0 if rise_ms is None else _step_us("rise_ms", rise_ms, steps)
        down = 0 if fall_ms is None else _step_us("fall_ms", fall_ms, steps)
        room_us = max(2 * steps, min(period_us // 2, period_us - (up + down) * steps))
        longest = max(step for step in _STEPS_US if step and step * steps <= room_us)
        up, down = up or longest, down or longest
        if (up + down) * steps > period_us:
            raise refuse(
                "period_ms", period_ms, f"at least {(up + down) * steps / 1000} for these ramps"
            )
        rest_us = period_us - (up + down) * steps  # shared between top and bottom
        on = min(period - 1, max(1, round((up * steps + rest_us / 2) / 16384)))
        self._begin(on, period, up, down, times, True, then, True)

    def rearm(self) -> None:
        """Bring back channels that a fault has switched off, and leave a standby it caused."""
        Methods.rearm(self)
        if self._halted:
            self.on()

    def steady(self) -> None:
        """Stop blinking or breathing."""
        self.configure(blinking=False, step_up_us=2, step_down_us=2)

    def _begin(
        self,
        on: int,
        period: int,
        up: int,
        down: int,
        times: int,
        led4: bool,
        then: str,
        full: bool,
    ) -> None:
        regs = self._regs[:]
        settings = {"step_up_us": up, "step_down_us": down, "blink_led4": led4, "blink_then": then}
        settings["blink_times"] = whole("times", times, 0, 255)
        self._encode(regs, self._analog, settings)
        regs[_FBLK] = period
        regs[_DUTYBLK] = on
        regs[_MODE] |= _DMBLK | _EN_BIT
        if full:
            self.fill(self.max_duty)
        commit(self._duty, 0, self._duty, self._frame, 4)
        self._apply(regs, self._analog, START | 1 << _MODE)  # from standby, so it counts afresh

    def _encode(self, regs: "array[int]", analog: bytearray, settings: "dict[str, Any]") -> int:
        super()._encode(regs, analog, settings)
        if "pwm_hz" in settings:
            hz = number("pwm_hz", settings["pwm_hz"], 244, _PWM_CLOCK_HZ)
            code = int(_PWM_CLOCK_HZ / hz)
            faster, slower = _PWM_CLOCK_HZ / code, _PWM_CLOCK_HZ / (code + 1)
            regs[_FPWM] = code if faster - hz <= hz - slower else code + 1
        if "blink_period_ms" in settings:
            regs[_FBLK] = _ticks("blink_period_ms", settings["blink_period_ms"], 1)
        if "blink_on_ms" in settings:
            regs[_DUTYBLK] = _ticks("blink_on_ms", settings["blink_on_ms"], 0)
        if "blink_times" in settings:
            regs[_BLK_TIMES] = whole("blink_times", settings["blink_times"], 0, 255)
        if "direct" in settings:
            direct = set(self._channels("direct", settings["direct"]))
            regs[_CHANNEL] = regs[_CHANNEL] & 0x0F | sum(0x10 << channel for channel in direct)
            if regs[_CHANNEL] != _channel(regs):
                raise refuse("direct", settings["direct"], "all four channels while pump is False")
        return 0

    def _wire(self, register: int) -> int:
        return _channel(self._regs) if register == _CHANNEL else self._regs[register]

    def _flagged(self, word: int, bits: int) -> None:
        if bits and word < 2 and self._regs[_PROTECTION] >> 4 + 2 * word & 3 == 3:
            self._tripped = True

    def _before_rearm(self) -> None:
        self._notice_standby()

    def _by_fault(self, mode: int, times: int, protection: int) -> bool:
        """Whether a standby is a fault's doing. At the end of a counted blink, the flags tell."""
        if halts(protection) and mode & (_DMBLK | _BLK_PWM) == _DMBLK and times:
            load("_faults").gather(self)
            return self._tripped
        return halts(protection)

    def _apply(self, regs: "array[int]", analog: bytearray, pending: int) -> None:
        if pending & 1 << _MODE:  # the user has asked for on or off in so many words
            self._enabled = self._halted = False
        if _channel(regs) != _channel(self._regs):
            pending |= 1 << _CHANNEL
        Methods._apply(self, regs, analog, pending)

    def _sync(self) -> None:
        if self._pending & (START | 1 << _MODE):
            self._notice_standby()
        super()._sync()

    def _notice_standby(self) -> None:
        """Take over a standby that the chip chose, so that no later write ends it.

        It can choose one only with settings that a reset would have wiped.
        """
        if not self._enabled:
            return
        mode = self._read(_MODE, 1)[0]
        if mode & _EN_BIT:
            return
        self._halted = self._by_fault(mode, self._regs[_BLK_TIMES], self._read(_PROTECTION, 1)[0])
        if self._halted or not mode & _BLK_PWM:
            self._regs[_MODE] &= ~_EN_BIT
            Methods._mark(self, 0)
            self._enabled = False

    def _write(self, register: int, value: int) -> None:
        if register == _MODE and not value & _EN_BIT:
            self._enabled = False
        super()._write(register, value)
        if register == _MODE:
            self._tripped = self._tripped and self._enabled
            self._enabled = bool(value & _EN_BIT)

    def _settle(self, register: int, value: int) -> None:
        # Even the first write waits: the chip may still be on after the MCU has restarted.
        if register == _MODE and not value & _EN_BIT:
            sleep_us(_STANDBY_US)
