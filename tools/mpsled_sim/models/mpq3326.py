"""MPQ3326B (datasheet rev. 1.0), MP3324 (rev. 1.0) and MPQ3324 (rev. 1.0): one register map.

The map has 16 sinks. The 3324s join them in pairs, each carrying half of a channel's current.
"""

from ..clock import NEVER
from .i2c import I2CModel

_ILED_FRE = 0x00
_DEV_CON = 0x01
_REFRESH_1 = 0x02
_REFRESH_2 = 0x03
# The next three are pairs, with sinks 9-16 at the lower address.
_CHN_EN = 0x04
_FAU_OP = 0x06
_FAU_SH = 0x08
_SINKS = 0x0A  # current, duty low, duty high, for each sink
_END = 0x3A

_EN = 0x01
_LATCH = 0x40
_FLTEN = 0x80
_FT_OTP = 0x04

_WRITABLE = b"\x03\xff\x03\xff\xff\xff\0\0\0\0" + b"\x3f\x0f\xff" * 16
_PWM_HZ = (220, 250, 280, 330)
_FPWM_PAUSE_US = 10
_QUIET_US = 5000
_OTP_CLEARS = ("cool", "read", "enable_bit", "reset")
_SHORTEST_HALF_WAVE_US = 250  # keeps a fast refresh signal from swamping the simulation


class _Family(I2CModel):
    addresses = range(0x30, 0x3A)
    min_hz = 10_000
    max_hz = 1_000_000

    _head = b""  # registers 0x00 to 0x03 at power-on
    _ma_ohms = 0
    _usual_r_iset = 0
    _clears_on_second_read = False

    def __init__(
        self,
        address: int = 0x30,
        r_iset: float | None = None,
        write_increment: bool | str = True,
        read_increment: bool = True,
        en_bit_rearms: bool = True,
        otp_clears: str = "cool",
        wake_ms: float = 0.5,
    ) -> None:
        if otp_clears not in _OTP_CLEARS:
            raise ValueError("otp_clears must be one of " + ", ".join(_OTP_CLEARS))
        self.otp_clears = otp_clears
        self._enable_us = round(wake_ms * 1000)  # not in the datasheets
        self.en_bit_rearms = en_bit_rearms
        self._width = 16 // self.channels
        self._wrote_us = NEVER
        self._excused = False
        full_ma = self._ma_ohms / (r_iset or self._usual_r_iset)
        defaults = bytearray(self._head + _WRITABLE[_CHN_EN:])
        super().__init__(address, full_ma, defaults, write_increment, read_increment)

    def excuse(self) -> None:
        self._excused = True

    def judge(self) -> None:
        if self._wrote_us == NEVER or self._width == 1:
            return
        self._wrote_us = NEVER
        for sink in range(0, 16, 2):
            if self._sink_state(sink) != self._sink_state(sink + 1):
                if self._enabled() and not self._excused:
                    self._violate(f"the two halves of LED{sink // 2 + 1} were left unlike")
                return
        self._excused = False

    def next_edge_us(self) -> int:
        self.update()
        if not (self._ready and self._refresh):
            return NEVER
        half_us = self._half_wave_us()
        return (self._now_us // half_us + 1) * half_us

    def _load(self) -> None:
        super()._load()
        self._duties = [4095] * 16
        self._unread = bytearray(_SINKS)  # latch-mode flags that still hold the pin low
        self._fpwm_us = -NEVER
        self._wrote_us = NEVER
        self._latch_refresh()

    def _addressed(self) -> None:
        if self._now_us - self._wrote_us >= _QUIET_US:
            self.judge()

    def _store(self, register: int, data: bytes) -> int:
        if self._start_us - self._fpwm_us < _FPWM_PAUSE_US:
            self._violate("a register was written less than 10 us after FPWM")
        self._wrote_us = self._now_us
        if register >= _END or not _WRITABLE[register]:
            self._violate(f"register {register:#04x} is read-only or missing")
            return 1
        if register >= _SINKS:
            return self._store_sinks(register, data[: _END - register])
        regs = self.regs
        flag = _FT_OTP if register == _REFRESH_1 else 0
        value = self._writable_part(register, data[0] & ~flag)
        if register == _ILED_FRE:
            if value != regs[register] and self._enabled() and not self._told_off:
                self._violate("FPWM was changed while EN = 1")
            self._fpwm_us = self._now_us
        elif register == _DEV_CON:
            self._told_off = not value & _EN
        regs[register] = value | regs[register] & flag
        if register == _REFRESH_2:
            self._latch_refresh()
        return 1

    def _store_sinks(self, register: int, data: bytes) -> int:
        end = register + len(data)
        # One wide AND checks a whole frame for reserved bits.
        given = int.from_bytes(data, "big")
        if given & int.from_bytes(_WRITABLE[register:end], "big") != given:
            data = bytes(self._writable_part(register + i, byte) for i, byte in enumerate(data))
        self.regs[register:end] = data
        self._latch_duties((register - _SINKS) // 3, (end - _SINKS) // 3)
        return len(data)

    def _writable_part(self, register: int, value: int) -> int:
        if value & ~_WRITABLE[register]:
            self._violate(f"reserved bits of register {register:#04x} were changed")
        return value & _WRITABLE[register]

    def _latch_duties(self, first: int, end: int) -> None:
        regs = self.regs
        for sink in range(first, end):
            low = _SINKS + 1 + 3 * sink
            self._duties[sink] = regs[low + 1] << 4 | regs[low] & 0x0F

    def _latch_refresh(self) -> None:
        self._refresh: int = self.regs[_REFRESH_2] << 2 | self.regs[_REFRESH_1] & 3

    def _corrupt(self, register: int, value: int) -> None:
        self.regs[register] = value
        if register in (_REFRESH_1, _REFRESH_2):
            self._latch_refresh()
        elif register >= _SINKS and (register - _SINKS) % 3:
            sink = (register - _SINKS) // 3
            self._latch_duties(sink, sink + 1)

    def _fetch(self, register: int) -> int:
        value: int = self.regs[register]
        if register == _DEV_CON:
            self._told_off = False
        elif register == _REFRESH_1:
            if self.otp_clears == "read" or self.otp_clears == "cool" and not self._hot:
                self.regs[register] &= ~_FT_OTP
        elif _FAU_OP <= register < _SINKS and value:
            kept = self._unread[register] if self._clears_on_second_read else 0
            for channel, kind in self._tripped.items():
                flag_register, bit = self._flag(kind, channel)
                if flag_register == register:
                    kept |= bit
            self.regs[register] = kept
            self._unread[register] = 0
            self._end(None)
        return value

    def _flag(self, kind: str, channel: int) -> tuple[int, int]:
        sink = channel * self._width
        return (_FAU_OP if kind == "open" else _FAU_SH) + (sink < 8), 1 << sink % 8

    def _trip(self, kind: str, channel: int) -> None:
        register, bit = self._flag(kind, channel)
        self.regs[register] |= bit
        if self.regs[_DEV_CON] & _LATCH:
            self._latched.add(channel)
            self._unread[register] |= bit
        else:
            self._tripped[channel] = kind
        self._raise(kind, channel)

    def _overheated(self) -> None:
        self.regs[_REFRESH_1] |= _FT_OTP
        self._raise("overtemp")

    def _switched(self, on: bool) -> None:
        if self.en_bit_rearms:
            self._latched.clear()
        if self.otp_clears == "enable_bit" and not self._hot:
            self.regs[_REFRESH_1] &= ~_FT_OTP

    def _pulls_low(self) -> bool:
        # "RFSH/FLT Pin Output Status"
        if self.regs[_DEV_CON] & _FLTEN and (self._hot or self._tripped or any(self._unread)):
            return True
        return bool(self._refresh and self._now_us // self._half_wave_us() & 1)

    def _half_wave_us(self) -> int:
        # Equation 3: 127500 / FRFSH x f_PWM / 250 Hz.
        half_us = self._refresh * 500_000 // (510 * _PWM_HZ[self.regs[_ILED_FRE] & 3])
        return max(half_us, _SHORTEST_HALF_WAVE_US)

    def _enabled(self) -> bool:
        return bool(self.regs[_DEV_CON] & _EN)

    def _sink_state(self, sink: int) -> tuple[int, int, int]:
        """Return a sink's enable bit, current code and duty."""
        enabled = self.regs[_CHN_EN + (sink < 8)] >> sink % 8 & 1
        return enabled, self.regs[_SINKS + 3 * sink] & 0x3F, self._duties[sink]

    def _sinks(self, channel: int) -> list[tuple[int, int, int]]:
        return [self._sink_state(channel * self._width + half) for half in range(self._width)]

    def _channel_enabled(self, channel: int) -> bool:
        return any(enabled for enabled, _, _ in self._sinks(channel))

    def _duty(self, channel: int) -> int:
        return sum(duty for _, _, duty in self._sinks(channel)) // self._width

    def _amplitude(self, channel: int) -> float:
        codes = sum(enabled * code for enabled, code, _ in self._sinks(channel))
        return self.full_ma * (codes / (63 * self._width))

    def _average(self, channel: int) -> float:
        total = sum(enabled * code * duty for enabled, code, duty in self._sinks(channel))
        return self.full_ma * (total / (63 * 4095 * self._width))


class MPQ3326BModel(_Family):
    """16 channels, on at full duty from power-on. `r_iset` defaults to 24 kohm (50 mA)."""

    name = "MPQ3326B"
    channels = 16
    max_ma = 80

    _head = b"\x01\x91\x00\x00"
    _ma_ohms = 1_200_000
    _usual_r_iset = 24_000
    _clears_on_second_read = True  # "Protections", LATCH = 1

    def _fetch(self, register: int) -> int:
        value = super()._fetch(register)
        # "Synchronized Output for the LCD Refresh Frequency": 0 reads back as 0x1A9.
        if register in (_REFRESH_1, _REFRESH_2) and not (
            self.regs[_REFRESH_2] or self.regs[_REFRESH_1] & 3
        ):
            return value | (0x01 if register == _REFRESH_1 else 0x6A)
        return value


class MP3324Model(_Family):
    """8 channels, in standby from power-on. `r_iset` defaults to 20 kohm (50 mA)."""

    name = "MP3324"
    channels = 8
    max_ma = 100

    _head = b"\x01\x40\x01\x6a"
    _ma_ohms = 1_000_000
    _usual_r_iset = 20_000


class MPQ3324Model(MP3324Model):
    """The automotive MP3324.

    Its datasheet gives register 0x01 as both 0x00 (the map) and 0x40 (the description). The
    model takes the map's value, so that a driver meets both across the two parts.
    """

    name = "MPQ3324"
    min_hz = 0
    max_hz = 1_200_000

    _head = b"\x01\x00\x01\x6a"
