"""MP3320A (datasheet revision 1.1): four channels, a charge pump, and blinking of its own."""

from time import sleep_us

from micropython import const

from ...checks import SWITCH, number, refuse, whole
from ..chip import Chip
from ..part import Choice, Part
from . import I2CState

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Mapping, Sequence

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
_FAULTS = const(0x16)

_DMBLK = const(0x10)
_EN = const(0x08)
_BLK_PWM = const(0x02)
_EN_CP = const(0x01)
_CLED = const(0xF0)

_STANDBY_US = const(1600)  # "longer than 1.5ms" after EN goes to 0
_PWM_CLOCK_HZ = const(31250)
_ACTIONS = ("none", "flag", "channel_off", "standby")
_TICK_MS = 16.384
_STEPS_US = (None, 2, 4, 8, 16, 32, 64, 128, 256, 512) + tuple(1000 << n for n in range(6))


def _halts(protection: int) -> bool:
    """True if an open or a short sends the chip to standby."""
    return protection & 0xC0 == 0xC0 or protection & 0x30 == 0x30


def _channel(regs: "Sequence[int]") -> int:
    """Without the pump every channel must be a pure current source."""
    return regs[_CHANNEL] | (0 if regs[_MODE] & _EN_CP else _CLED)


class _State(I2CState):
    """The chip clears its enable bit by itself, after a fault or a counted blink."""

    halted = False  # in a standby that a fault may have caused
    _enabled = False  # the chip has acknowledged EN = 1, so a 0 there is not our doing
    _tripped = 0  # the kinds of fault that it has flagged since, as bits of _PROTECTION

    def wanted(self, register: int) -> int:
        return _channel(self.regs) if register == _CHANNEL else self.regs[register]

    def encode(
        self, regs: "array[int]", analog: bytearray, settings: "Mapping[str, object]"
    ) -> int:
        super().encode(regs, analog, settings)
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
            from ..settings import channels

            direct = set(channels(self, "direct", settings["direct"]))
            regs[_CHANNEL] = regs[_CHANNEL] & ~_CLED | sum(0x10 << channel for channel in direct)
            if regs[_CHANNEL] != _channel(regs):
                raise refuse("direct", settings["direct"], "all four channels while pump is False")
        return 0

    def other_settings(self, regs: "Sequence[int]") -> "dict[str, object]":
        return {
            "pwm_hz": _PWM_CLOCK_HZ / regs[_FPWM] if 0 < regs[_FPWM] <= 0x80 else None,
            "direct": [channel for channel in range(4) if _channel(regs) & 0x10 << channel],
            "blink_period_ms": regs[_FBLK] * _TICK_MS or None,
            "blink_on_ms": regs[_DUTYBLK] * _TICK_MS,
            "blink_times": regs[_BLK_TIMES],
        }

    def change(self, regs: "array[int]", analog: bytearray, forced: int = 0) -> None:
        if forced & 1 << _MODE:  # the user has asked for on or off in so many words
            self._enabled = self.halted = False
        if _channel(regs) != _channel(self.regs):
            forced |= 1 << _CHANNEL
        super().change(regs, analog, forced)

    def write(self, register: int, value: int) -> None:
        if register == _MODE and not value & _EN:
            self._enabled = False
        super().write(register, value)
        if register == _MODE and value & _EN and not self._enabled:
            self._enabled, self._tripped, self.latched = True, 0, 0

    def wrote(self, register: int, value: int) -> None:
        # Even the first write waits: the chip may still be on after the MCU has restarted.
        if register == _MODE and not value & _EN:
            sleep_us(_STANDBY_US)

    def decode_flags(self, register: int, value: int, found: "array[int]") -> None:
        found[0] = value & 0x0F
        found[1] = value >> 4

    def flagged(self, word: int, bits: int) -> None:
        if word < 2:
            self._tripped |= 0x30 << 2 * word
            if self.regs[_PROTECTION] & 0x20 << 2 * word:  # "channel_off" or "standby"
                self.latched |= bits

    def catch_up(self) -> None:
        """It can choose a standby only with settings that a reset would have wiped."""
        if not self._enabled:
            return
        mode = self.link.read(_MODE, 1)[0]
        if mode & _EN:
            return
        protection = self.link.read(_PROTECTION, 1)[0]
        self.halted = self._by_fault(mode, self.regs[_BLK_TIMES], protection)
        if self.halted or not mode & _BLK_PWM:
            self.regs[_MODE] &= ~_EN
            self.mark(0)
            self._enabled = False

    def correct_adopted(self, regs: "array[int]") -> None:
        self._enabled = bool(regs[_MODE] & _EN)
        if not self._enabled:
            self.halted = self._by_fault(regs[_MODE], regs[_BLK_TIMES], regs[_PROTECTION])
        if not regs[_MODE] & _EN_CP:  # then they are all direct, whatever the wiring
            regs[_CHANNEL] &= ~_CLED

    def excuses(self, register: int, values: "Sequence[int]") -> bool:
        if register != _MODE:
            return False
        if self.is_pending(_MODE):  # a standby of its own is then about to be overwritten
            return bool(values[_BLK_TIMES]) or _halts(values[_PROTECTION])
        mode, regs = values[_MODE], self.regs
        self.catch_up()
        # The datasheet does not say whether DMBLK stays set after a counted blink.
        mask = 0x1F & ~_DMBLK if regs[_BLK_TIMES] and regs[_MODE] & _DMBLK else 0x1F
        return not (mode ^ regs[_MODE]) & mask

    def _by_fault(self, mode: int, times: int, protection: int) -> bool:
        """Whether a standby is a fault's doing. If a counted blink could be, the flags tell."""
        if _halts(protection) and times and mode & (_DMBLK | _BLK_PWM) == _DMBLK:
            from .. import flags

            flags.of(self).gather()
            return _halts(protection & self._tripped)
        return _halts(protection)

    def _sync(self) -> None:
        if self.starting() or self.is_pending(_MODE):
            self.catch_up()
        super()._sync()


class MP3320A(Chip):
    """4 channels of up to 51 mA, at addresses 0x60 to 0x6F, on a bus of at most 400 kHz."""

    state: _State
    max_duty = 1024

    part = Part(
        name="MP3320A",
        state=_State,
        register_map="MP3320A",
        channels=4,
        sinks=1,
        max_duty=max_duty,
        bus="i2c",
        addresses=range(0x60, 0x70),
        label="0x%02X",
        max_hz=400_000,
        wake_us=1000,  # it has no enable pin, but `en` may switch its supply
        register_bits=8,
        power_on=(0x00, 0x07, 0x20, 0x0F, 0x11, 0x10, 0x20, 0x03, 0x00, 0xA8),
        writable=(0x00, 0x1F, 0xF8, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF),
        control=_MODE,
        enable_bit=_EN,
        dark_bits=_DMBLK,
        standby_only=0,
        paired=0,
        enables=(_CHANNEL,),
        choices={
            "blinking": Choice(_MODE, 4, SWITCH),
            "blink_led4": Choice(_MODE, 2, SWITCH),
            "blink_then": Choice(_MODE, 1, ("standby", "steady")),
            "pump": Choice(_MODE, 0, SWITCH),
            "pump_mode": Choice(_PUMP, 6, ("auto", 1, 1.5, 2)),
            "pump_khz": Choice(_PUMP, 3, (200, 400, 666, 800, 1000, 1330, None, None)),
            "step_up_us": Choice(_STEP, 4, _STEPS_US),
            "step_down_us": Choice(_STEP, 0, _STEPS_US),
            "short_action": Choice(_PROTECTION, 6, _ACTIONS),
            "open_action": Choice(_PROTECTION, 4, _ACTIONS),
            "short_v": Choice(_PROTECTION, 2, (2, 2.5, 3, 3.5)),
            "phase_deg": Choice(_PROTECTION, 0, (0, 90, 120, 180)),
        },
        other_settings=("pwm_hz", "direct", "blink_period_ms", "blink_on_ms", "blink_times"),
        fault_pin={},
        duty_register=0x0E,
        duty_low_bits=3,
        duty_stride=2,
        code_register=0x0A,
        code_stride=1,
        power_on_code=100,
        top_code=255,
        ma_kohm=0,
        max_ma=51,
        code_offset=0,
        code_steps=255,
        flag_bits={_FAULTS: 0xFF},
        flags_at=_FAULTS,
        flags_count=1,
        flags_once=False,
    )

    def device_id(self) -> int:
        """Read the ID register."""
        return self.state.link.read(_ID, 1)[0]

    def blink(
        self, on_ms: float, off_ms: float, times: int = 0, led4: bool = True, then: str = "steady"
    ) -> None:
        """Switch on, and let the chip blink the buffered duties `times` times (0: for ever).

        Times go in steps of 16.384 ms. With `led4=False` the fourth channel stays steady.
        Afterwards the chip is "steady" or in "standby".
        """
        self._begin(_blink(on_ms, off_ms), times, led4, then, False)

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
        state = self.state
        steps = max(state.analog[channel] * state.is_enabled(channel) for channel in range(4))
        pattern = _breathe(period_ms, rise_ms, fall_ms, steps or 1)
        self._begin(pattern, times, True, then, True)

    def rearm(self) -> None:
        """Bring back channels that a fault has switched off, and leave a standby it caused."""
        super().rearm()
        if self.state.halted:
            self.on()

    def steady(self) -> None:
        """Stop blinking or breathing."""
        self.configure(blinking=False, step_up_us=2, step_down_us=2)

    def _begin(
        self, settings: "dict[str, object]", times: int, led4: bool, then: str, full: bool
    ) -> None:
        state = self.state
        regs = state.regs[:]
        settings.update(blink_times=whole("times", times, 0, 255), blink_led4=led4, blink_then=then)
        state.encode(regs, state.analog, settings)
        regs[_MODE] |= _EN
        if full:
            self.fill(self.max_duty)
        state.change(regs, state.analog, 1 << _MODE)
        state.restart()  # from standby, so that it counts afresh
        self.show()


# The settings with which the chip blinks or breathes by itself.


def _ticks(name: str, ms: object, least: int) -> int:
    low = (least - 0.5) * _TICK_MS if least else 0
    return max(least, round(number(name, ms, low, 255.4 * _TICK_MS) / _TICK_MS))


def _blink(on_ms: float, off_ms: float) -> "dict[str, object]":
    on = _ticks("on_ms", on_ms, 1)
    period = on + _ticks("off_ms", off_ms, 1)
    if period > 255:
        raise refuse("on_ms + off_ms", on_ms + off_ms, "at most 4178")
    return _settings(on, period, 2, 2)


def _breathe(
    period_ms: float, rise_ms: "float | None", fall_ms: "float | None", steps: int
) -> "dict[str, object]":
    """`steps` is the number of current codes in a ramp."""
    period = _ticks("period_ms", period_ms, 2)
    period_us = period * 16384
    up = 0 if rise_ms is None else _step_us("rise_ms", rise_ms, steps)
    down = 0 if fall_ms is None else _step_us("fall_ms", fall_ms, steps)
    room_us = max(2 * steps, min(period_us // 2, period_us - (up + down) * steps))
    longest = max(step for step in _STEPS_US if step and step * steps <= room_us)
    up, down = up or longest, down or longest
    ramps_us = (up + down) * steps
    if ramps_us > period_us:
        raise refuse("period_ms", period_ms, f"at least {ramps_us / 1000} for these ramps")
    rest_us = period_us - ramps_us  # shared between top and bottom
    on = min(period - 1, max(1, round((up * steps + rest_us / 2) / 16384)))
    return _settings(on, period, up, down)


def _step_us(name: str, ms: float, steps: int) -> int:
    """The step time that comes nearest to a ramp of `ms`."""
    wanted = number(name, ms, 0, 48 * steps) * 1000 / steps
    return min((abs(step - wanted), step) for step in _STEPS_US if step)[1]


def _settings(on: int, period: int, up_us: int, down_us: int) -> "dict[str, object]":
    return {
        "blinking": True,
        "blink_on_ms": on * _TICK_MS,
        "blink_period_ms": period * _TICK_MS,
        "step_up_us": up_us,
        "step_down_us": down_us,
    }
