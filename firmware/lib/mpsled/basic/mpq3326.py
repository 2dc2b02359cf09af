"""Basic MPQ3326B, MP3324 and MPQ3324 (datasheets of revision 1.0). This file needs no other.

The map has sixteen sinks. The 3324s join them in pairs: a channel has two register triples, two
enable bits, and the lower of two flag bits.
"""

import time
from array import array

import machine
from micropython import const

_ILED_FRE = const(0x00)
_DEV_CON = const(0x01)
_REFRESH_1 = const(0x02)
_CHN_EN1 = const(0x04)  # of each pair of registers, the first holds sinks 9-16
_FAU_OP1 = const(0x06)
_FAU_SH1 = const(0x08)
_ILED_CH1 = const(0x0A)  # for each sink: current, low four bits of the duty, high eight
_END = const(0x3A)

_EN = const(0x01)
_FT_OTP = const(0x04)
_FLAGGED = const(0b11_1100_0100)  # mask of the registers with fault flags
_UNREAD = const(1)  # among the kept flags
# The highest values of registers 0 to 5, and then of a sink's high, current and low registers.
_TOPS = const(b"\x03\xff\x03\xff\xff\xff\xff\x3f\x0f")


def _need(ok: object, name: str, value: object, allowed: object) -> None:
    if not ok:
        raise ValueError("%s must be %s, not %r" % (name, allowed, value))


def _number(name: str, value: float, low: float, high: float, whole: bool = True) -> None:
    ok = type(value) in (int, whole or float) and low <= value <= high
    _need(ok, name, value, "a %snumber from %g to %g" % ("whole " * whole, low, high))


class Faults:
    """`open` and `short` are masks by channel index; the rest are flags. False when clean."""

    open = short = 0
    overtemp = temp_warning = iset_open = iset_short = unread = False

    def __bool__(self) -> bool:
        return bool(self.__dict__)  # only what was found is set on an instance

    def __repr__(self) -> str:
        return "<Faults: %s>" % (self.__dict__ or "none")


class MPQ3326B:
    """16 channels of up to 80 mA, at addresses 0x30 to 0x39. It powers up at full duty."""

    max_duty = 4095
    _stride = 3  # registers in a channel
    _pair = bytearray(2)  # for single writes

    def __init__(
        self,
        bus: machine.I2C,
        address: int,
        r_iset: "float | None" = None,
        *,
        en: "machine.Pin | None" = None,
        pwm_hz: int = 250,
        burst: "bool | None" = None,
    ) -> None:
        """Start the chip dark, with the datasheet's settings."""
        paired = self._stride // 6
        ma_ohms = 1_000_000 if paired else 1_200_000  # the MPQ3324's table, not its equation
        rates = (220, 250, 280, 330)
        _need(hasattr(bus, "writeto"), "bus", bus, "an I2C")
        _need(type(address) is int and 0x30 <= address <= 0x39, "address", address, "0x30-0x39")
        if r_iset is not None:
            _number("r_iset", r_iset, 10_000 if paired else 15_000, ma_ohms // 5, False)
        _need(en is None or hasattr(en, "OUT"), "en", en, "a Pin")
        _need(pwm_hz in rates, "pwm_hz", pwm_hz, "one of %s" % (rates,))
        _need(burst in (None, False, True), "burst", burst, "a bool")
        self._bus = bus
        self.address = address
        self._step = r_iset and ma_ohms / 63 / r_iset  # mA
        self._duties = array("H", bytes(32 >> paired))
        self._flags = self._seen = 0  # eight bits for each register; those that faults() gave
        self._control = 0x40 if paired else 0x90  # DEV_CON as at power-on, but in standby
        self._frame = bytearray(b"\x0a" + b"\x3f\0\0" * 16)  # one write from ILED_CH1 on

        was_low = en and not en.value()
        try:
            if en:
                en.init(en.OUT, value=1)
            start = time.ticks_ms()
            while True:
                time.sleep_ms(1)  # assumed: it answers 1 to 30 ms after EN
                try:
                    self.write_register(_ILED_FRE, rates.index(pwm_hz))  # goes to standby first
                    break
                except OSError:
                    if not en or time.ticks_diff(time.ticks_ms(), start) > 30:
                        raise
            refresh = int(pwm_hz) * 17 // 10 * paired  # 300 Hz on the 3324s, else off
            for register, value in enumerate((refresh & 3, refresh >> 2, 0xFF, 0xFF), _REFRESH_1):
                self._write(register, value)
            if burst is None:  # no datasheet promises that the register address steps
                self._write(_ILED_CH1 + 2, 0)
                for _ in range(2):  # so that one glitch does not decide it
                    try:
                        bus.writeto(address, b"\x0b\1\2")
                    except OSError:
                        pass  # a chip that does not step may refuse
                burst = self.read_register(_ILED_CH1 + 2) == 2
            self._burst = burst
            self.on()
        except BaseException:
            if en and was_low:  # a chip that we cannot reach may be lit
                en.value(0)
            raise

    def __len__(self) -> int:
        return len(self._duties)

    def __getitem__(self, channel: int) -> int:
        return self._duties[channel]

    def __setitem__(self, channel: int, duty: int) -> None:
        if type(duty) is not int or duty >> 12:
            _number("duty", duty, 0, 4095)
        self._duties[channel] = duty

    def fill(self, duty: int) -> None:
        """Give every channel this duty, at the next show()."""
        for channel in range(len(self)):
            self[channel] = duty

    def show(self) -> None:
        """Send every duty and current. Allocates nothing."""
        frame, duties, stride = self._frame, self._duties, self._stride
        at = 2
        while at < 49:
            duty = duties[at // stride]
            frame[at] = duty & 15
            frame[at + 1] = duty >> 4
            at += 3
        self._flush()

    def set_current(self, channel: int, ma: float) -> float:
        """Set a channel's current to the nearest step, and return that in mA."""
        step = self._step or 0
        _need(step, "r_iset", None, "given")
        _number("current_ma", ma, 0, min(63.5 * step, 80 if self._stride == 3 else 100), False)
        count = len(self)
        if type(channel) is not int or not -count <= channel < count:
            raise IndexError("channel must be 0 to %d, not %r" % (count - 1, channel))
        code = min(63, round(ma / step))
        self.write_register(_ILED_CH1 + self._stride * channel % 48, code)
        return code * step

    def on(self) -> None:
        """Leave standby."""
        self.write_register(_DEV_CON, self._control | _EN)

    def off(self) -> None:
        """Go to standby. Duties and settings are kept."""
        self.write_register(_DEV_CON, self._control & ~_EN)

    def faults(self) -> Faults:
        """Read the fault flags, and return all that were seen since clear_faults()."""
        for register in (_REFRESH_1, 6, 7, 8, 9):
            self.read_register(register)
        self._seen = flags = self._flags
        found = Faults()
        for channel in range(len(self)):
            bit = channel * self._stride // 3 ^ 8  # its sink, in a pair of registers
            if flags >> 8 * _FAU_OP1 + bit & 1:
                found.open |= 1 << channel
            if flags >> 8 * _FAU_SH1 + bit & 1:
                found.short |= 1 << channel
        if flags >> 8 * _REFRESH_1 & _FT_OTP:
            found.overtemp = True
        if flags & _UNREAD:
            found.unread = True
        return found

    def clear_faults(self) -> None:
        """Forget the faults that faults() has returned."""
        seen = self._seen
        self.faults()  # the chip may still hold them
        self._flags &= ~seen
        self._seen = 0

    def read_register(self, register: int) -> int:
        """Read one register. Fault flags that this clears are kept for faults()."""
        _number("register", register, 0, _END - 1)
        bus, data, flags = self._bus, bytearray((register,)), self._flags
        flagged = _FLAGGED >> register & 1
        self._flags |= flagged * _UNREAD  # unless the reply arrives
        self._seen &= ~flagged  # nobody has been told of that loss
        # Only this call gives an esp32 a repeated START. Elsewhere it hides a refused register.
        if hasattr(machine, "wake_reason") and isinstance(bus, machine.I2C):
            bus.readfrom_mem_into(self.address, register, data)
        else:
            self._send(data, False)
            bus.readfrom_into(self.address, data)
        if flagged and data[0] == 0xFF:  # as a chip reads that has lost its supply
            self.read_register(_ILED_FRE)
        self._flags = flags | flagged * data[0] << 8 * register
        return data[0]

    def write_register(self, register: int, value: int) -> None:
        """Write one register, by the chip's ordering rules, and keep the driver in step."""
        _number("register", register, 0, _END - 1)
        _need(not _FAU_OP1 <= register < _ILED_CH1, "register", register, "writable")
        top = _TOPS[register if register < _FAU_OP1 else _FAU_OP1 + register % 3]
        _number("value", value, 0, top)
        frame, stride, offset = self._frame, self._stride, register - _ILED_CH1
        if offset >= 0:
            first = 1 + offset - offset % stride + offset % 3  # a 3324 takes it in both sinks
            if top == 0xFF:  # a duty changes with its high register, and not before
                low = frame[first - 1] = frame[first + stride - 4] = self.read_register(
                    register - 1
                )
                self[offset // stride] = value << 4 | low
            if top != 0x0F:
                frame[first] = frame[first + stride - 3] = value
            for at in range(first, first + stride, 3):
                self._write(_ILED_CH1 - 1 + at, value)
        elif register == _ILED_FRE:  # only in standby, and then 10 us of rest
            self._write(_DEV_CON, self._control & ~_EN)
            self._write(register, value)
            time.sleep_us(10)
            self.write_register(_DEV_CON, self._control)
        else:
            if register == _DEV_CON and value & _EN:
                self._flush()  # a reset would have left full duty loaded
            if stride > 3 and register >= _CHN_EN1:
                _need(not (value ^ value >> 1) & 0x55, "value", value, "pairs of equal bits")
            self._write(register, value)
            if register == _DEV_CON:
                self._control = value

    def _flush(self) -> None:
        if self._burst:
            self._send(self._frame, True)
        else:
            for at in range(1, 49):
                self._write(_ILED_CH1 - 1 + at, self._frame[at])

    def _write(self, register: int, value: int) -> None:
        pair = self._pair
        pair[0] = register
        pair[1] = value
        self._send(pair, True)

    def _send(self, data: bytearray, stop: bool) -> None:
        # rp2 and SoftI2C tell of a refused byte only by the count.
        if self._bus.writeto(self.address, data, stop) != len(data):
            raise OSError(5, "byte refused")


class MP3324(MPQ3326B):
    """8 channels of up to 100 mA, at addresses 0x30 to 0x39."""

    _stride = 6


class MPQ3324(MP3324):
    """The automotive MP3324."""
