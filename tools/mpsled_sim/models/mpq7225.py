"""MPQ7225 (datasheet rev. 1.0): 16 channels behind UART bytes on a CAN wire."""

from .base import Model
from .frames import BROADCAST, CRC_TABLES, READ, Receiver, crc8, rate_problem

_DEV_CFG_1 = 0x01
_DEV_CFG_2 = 0x02
_CH_EN = 0x03
_DIAG_OPEN = 0x04
_DIAG_SHORT = 0x05
_DIAG_CHIP = 0x06
_PWM = 0x07
_ANA_DIM = 0x17
_VBIAS_VOLT = 0x27
_SADDR_PAGE = 0x33

_GLOBAL_DIM = 0x0002
_CH_FS_MASK = 0x8000
_LATCH_EN = 0x4000
_AUTO_DIM_MODE = 0x1000
_AUTO_DIM_HOLD = 0x0800
_OT_WARN_FS_MASK = 0x0080
_EN_ANA = 0x0001
_CHIP_FLAGS = {"temp_warning": 0x4000, "iset_short": 0x2000, "iset_open": 0x1000, "overtemp": 0x400}

_DEFAULTS = [1, 0x0200, 0x6003, 0xFFFF, 0, 0, 0] + [0xFFF] * 16 + [0x20] * 16
_DEFAULTS += [0x5454, 0x25B9] + [0] * 11
_WRITABLE = (0, 0xFF03, 0xDF83, 0xFFFF, 0, 0, 0) + (0xFFF,) * 16 + (0x3F,) * 16

_PWM_PERIOD_US = (1000, 2000, 4000, 1000)
_POINTS_PER_CYCLE = (4, 8, 16, 2, 1, 4, 4, 4)
_CURVE = tuple(round(40.95 * 1.075**n) for n in range(64))  # "Automatic Logarithmic Dimming"
_WARNING_C = 150


def _ramp(level: int, target: int, points: int) -> int:
    """Move `points` along the curve. The step after the last point on the way ends at `target`."""
    if level < target:
        ahead = [duty for duty in _CURVE if level < duty < target]
    else:
        ahead = [duty for duty in reversed(_CURVE) if target < duty < level]
    return ahead[points - 1] if points <= len(ahead) else target


class MPQ7225Model(Model):
    """On at full duty from power-on.

    The options are other readings of what the datasheet leaves open: `crc` is the bit order,
    `reply_crc` what the reply's CRC covers, and `step` the address step for each word of a burst.
    `fs_status` says whether the status byte shows its "own" /FS output or the shared "line".
    `defaults` maps registers to a factory-programmed part's values.
    """

    name = "MPQ7225"
    bus = "UART"
    addresses = range(16)
    channels = 16
    max_ma = 200

    _boot_us = 5700  # "Enable and Start-Up", t1 + t2
    _enable_us = 5700

    def __init__(
        self,
        address: int = 0,
        r_iset: float = 6040,
        crc: str = "msb",
        reply_crc: str = "fresh",
        step: int = 1,
        defaults: dict[int, int] | None = None,
        fs_status: str = "own",
    ) -> None:
        if fs_status not in ("own", "line"):
            raise ValueError('fs_status must be "own" or "line"')
        if crc not in CRC_TABLES:
            raise ValueError('crc must be "msb" or "lsb"')
        if reply_crc not in ("fresh", "running", "data"):
            raise ValueError('reply_crc must be "fresh", "running" or "data"')
        if step not in (0, 1, 2):
            raise ValueError("step must be 0, 1 or 2")
        self.crc = crc
        self.reply_crc = reply_crc
        self.step = step
        self.fs_status = fs_status
        self._iset_fault: str | None = None
        self._receiver = Receiver()
        registers = _DEFAULTS[:]
        if address > 8:
            registers[_SADDR_PAGE] = 0x40  # Table 2
        for register, value in (defaults or {}).items():
            registers[register] = value
        super().__init__(address, 600_000 / r_iset, registers)

    def iset_open(self) -> None:
        """Take the ISET resistor away."""
        self._set_iset_fault("iset_open")

    def iset_short(self) -> None:
        """Short the ISET pin to ground."""
        self._set_iset_fault("iset_short")

    def repair(self, channel: int | None = None) -> None:
        if channel is None:
            self._set_iset_fault(None)
        super().repair(channel)

    def uart_byte(self, byte: int, baud: int) -> bytes | None:
        """Take one of the MCU's bytes as it ends. Return the reply if it completes a request."""
        now_us = self.clock.now_us
        problem = rate_problem(baud)
        if problem:
            self._violate(problem)
            self._receiver.spoil(now_us)
            return None
        frames = self._receiver.feed(bytes((byte,)), now_us - 10_000_000 // baud, now_us)
        return self.uart_frame(frames[0]) if frames else None

    def uart_frame(self, frame: bytes) -> bytes | None:
        """Take a whole request. Return the reply, if there is one."""
        head = frame[1]
        broadcast = head & BROADCAST
        before = self._begin()
        mine = self._ready and self._wired and (broadcast or head >> 4 == self.address)
        if not mine or crc8(frame[1:], self.crc):
            return None
        if not head & 3:
            self._violate("a 1-byte command was used on 16-bit registers")
            return None
        if broadcast and head & READ:
            self._violate("a read was broadcast")
            return None
        reply = bytearray((self._status(),))
        for word in range(1 << (head & 3) - 1):
            register = frame[2] + word * self.step
            if head & READ:
                reply += self._fetch(register).to_bytes(2, "little")
            else:
                self._blameless = word > 0 and self.step != 1
                self._store(register, frame[3 + 2 * word] | frame[4 + 2 * word] << 8)
        self._blameless = False
        self._end(before)
        if broadcast:
            return None
        covered = bytes(reply[1:] if self.reply_crc == "data" else reply)
        reply.append(crc8(covered, self.crc, frame[-1] if self.reply_crc == "running" else 0xFF))
        return bytes(reply)

    def _load(self) -> None:
        super()._load()
        self._warm = False
        self._iset_latched = False
        self._levels: list[int] | None = None  # the duties in force, while auto-dimming

    def _status(self) -> int:
        # Table 8
        low = self._pulls_low()
        if self.fs_status == "line":
            low = low or any(other.fault_low for other in self.fault_line if other is not self)
        status = 0x80 if low else 0x88
        lasting = self._tripped.values()
        if self.regs[_DIAG_SHORT] or "short" in lasting:
            status |= 0x20
        if self.regs[_DIAG_OPEN] or "open" in lasting:
            status |= 0x10
        return status

    def _store(self, register: int, value: int) -> None:
        if register >= _VBIAS_VOLT or not _WRITABLE[register]:
            self._violate(f"register {register:#04x} is read-only or missing")
            return
        writable = _WRITABLE[register]
        stored = self.regs[register] = value & writable | self._defaults[register] & ~writable
        if stored != value:
            self._violate(f"reserved bits of register {register:#04x} were changed")
        if register == _DEV_CFG_2 and value >> 8 & 7 > 4:
            self._violate(f"{value >> 8 & 7} is an undefined code for AUTO_DIM_SPEED")
        elif register >= _ANA_DIM and self._trimmed_ma(stored) > self.max_ma:
            self._violate(f"LED{register - _ANA_DIM + 1} is trimmed above the limit of 200 mA")

    def _fetch(self, register: int) -> int:
        value: int = self.regs[register] if register < len(self.regs) else 0
        if _DIAG_OPEN <= register <= _DIAG_CHIP:
            self.regs[register] = 0
        return value

    def _set_iset_fault(self, kind: str | None) -> None:
        before = self._begin()
        self._iset_fault = kind
        self._end(before)

    def _evaluate(self) -> None:
        if not self.regs[_DEV_CFG_2] & _AUTO_DIM_MODE:
            self._levels = None
        elif self._levels is None:
            self._levels = [self._target(channel) for channel in range(16)]
        was_warm = self._warm
        self._warm = self._over(_WARNING_C, was_warm)
        if self._warm and not was_warm:
            self._flag_chip("temp_warning")
        if self._iset_fault and not self._iset_latched:
            self._iset_latched = True
            self._flag_chip(self._iset_fault)
        super()._evaluate()

    def _flag_chip(self, kind: str) -> None:
        self.regs[_DIAG_CHIP] |= _CHIP_FLAGS[kind]
        self._raise(kind)

    def _overheated(self) -> None:
        self._flag_chip("overtemp")

    def _trip(self, kind: str, channel: int) -> None:
        self.regs[_DIAG_OPEN if kind == "open" else _DIAG_SHORT] |= 1 << channel
        if self.regs[_DEV_CFG_2] & _LATCH_EN:
            self._latched.add(channel)
        else:
            self._tripped[channel] = kind
        self._raise(kind, channel)

    def _pulls_low(self) -> bool:
        config = self.regs[_DEV_CFG_2]
        if self._hot or self._iset_latched or (self._warm and not config & _OT_WARN_FS_MASK):
            return True
        if config & _CH_FS_MASK:
            return False
        # DIAG_STAT_1: in latch mode /FS goes with the flag, in hiccup mode with the fault.
        flagged = self.regs[_DIAG_OPEN] or self.regs[_DIAG_SHORT]
        return bool(self._tripped or (flagged and config & _LATCH_EN))

    def _move_to(self, at_us: int) -> None:
        config = self.regs[_DEV_CFG_2]
        if self._levels is not None and not config & _AUTO_DIM_HOLD:
            period_us = _PWM_PERIOD_US[self.regs[_DEV_CFG_1] >> 8 & 3]
            cycles = at_us // period_us - self._now_us // period_us
            if cycles > 0:
                points = cycles * _POINTS_PER_CYCLE[config >> 8 & 7]
                for channel, level in enumerate(self._levels):
                    if level != self._target(channel):
                        self._levels[channel] = _ramp(level, self._target(channel), points)
        self._now_us = at_us

    def _source(self, channel: int) -> int:
        return 0 if self.regs[_DEV_CFG_1] & _GLOBAL_DIM else channel

    def _target(self, channel: int) -> int:
        return int(self.regs[_PWM + self._source(channel)] & 0xFFF)

    def _trimmed_ma(self, code: int) -> float:
        return self.full_ma * ((168 + (code & 0x3F)) / 200)  # "Analog Dimming": 84 % to 115.5 %

    def _enabled(self) -> bool:
        return bool(self.regs[_DEV_CFG_2] & _EN_ANA)

    def _channel_enabled(self, channel: int) -> bool:
        return bool(self.regs[_CH_EN] >> channel & 1)

    def _held_off(self, channel: int) -> bool:
        return self._iset_latched or super()._held_off(channel)

    def _conducts(self, channel: int) -> bool:
        return bool(self._duty(channel) or self._target(channel))

    def _duty(self, channel: int) -> int:
        return self._target(channel) if self._levels is None else self._levels[channel]

    def _amplitude(self, channel: int) -> float:
        return self._trimmed_ma(self.regs[_ANA_DIM + self._source(channel)])
