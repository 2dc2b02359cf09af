"""Basic MP3320A (datasheet revision 1.1). This file needs no other."""

import time
from array import array

import machine
from micropython import const

_MODE = const(0x01)
_PUMP = const(0x02)
_STEP = const(0x04)
_FPWM = const(0x05)
_FBLK = const(0x06)
_ICH1 = const(0x0A)
_PWM1 = const(0x0E)  # for each channel: the low three bits of the duty, then the high eight
_FAULTS = const(0x16)  # open channels in the low four bits, shorted ones in the high

_EN = const(0x08)
_UNREAD = const(0x100)  # among the kept flags
_PWM_CLOCK_HZ = const(31250)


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


class MP3320A:
    """4 channels of up to 51 mA, at addresses 0x60 to 0x6F, on a bus of at most 400 kHz."""

    max_duty = 1024
    _pair = bytearray(2)  # for single writes

    def __init__(
        self,
        bus: machine.I2C,
        address: int,
        r_iset: None = None,
        *,
        en: "machine.Pin | None" = None,
        pwm_hz: float = 1953,
        burst: "bool | None" = None,
    ) -> None:
        """Start the chip dark, with the datasheet's settings. `en` may switch its supply."""
        _need(hasattr(bus, "writeto"), "bus", bus, "an I2C")
        _need(type(address) is int and 0x60 <= address <= 0x6F, "address", address, "0x60-0x6F")
        _need(r_iset is None, "r_iset", r_iset, None)
        _need(en is None or hasattr(en, "OUT"), "en", en, "a Pin")
        _number("pwm_hz", pwm_hz, 244, _PWM_CLOCK_HZ, False)
        _need(burst in (None, False, True), "burst", burst, "a bool")
        self._bus = bus
        self.address = address
        self._duties = array("H", bytes(8))
        self._flags = self._seen = 0  # all that were read; those that faults() gave
        self._frame = bytearray(b"\x0a" + b"\x64" * 4 + bytes(8))  # one write from ICH1 on
        self._lows: "dict[int, int]" = {}  # raw writes that wait for their high register
        self._mode = 0x07  # as at power-on: standby, with the charge pump enabled

        # All are written, since a part that was programmed at the factory has other defaults.
        settings = bytearray(b"\x20\x0f\x11\x10\x20\x03\x00\xa8")
        code = int(_PWM_CLOCK_HZ / pwm_hz)
        slower = _PWM_CLOCK_HZ / code + _PWM_CLOCK_HZ / (code + 1) > 2 * pwm_hz  # is nearer
        settings[_FPWM - _PUMP] = code + slower

        was_low = en and not en.value()
        try:
            if en:
                en.init(en.OUT, value=1)
            start = time.ticks_ms()
            while True:
                time.sleep_ms(1)
                try:
                    self.off()
                    break
                except OSError:
                    if not en or time.ticks_diff(time.ticks_ms(), start) > 30:
                        raise
            for register, value in enumerate(settings, _PUMP):
                self._write(register, value)
            if burst is None:  # the datasheet does not promise that the register address steps
                self._write(_PWM1 + 1, 0)
                for _ in range(2):  # so that one glitch does not decide it
                    try:
                        bus.writeto(address, b"\x0e\1\2")
                    except OSError:
                        pass  # a chip that does not step may refuse
                burst = self.read_register(_PWM1 + 1) == 2
            self._burst = burst
            self.on()
        except BaseException:
            if en and was_low:
                en.value(0)
            raise

    def __len__(self) -> int:
        return 4

    def __getitem__(self, channel: int) -> int:
        return self._duties[channel]

    def __setitem__(self, channel: int, duty: int) -> None:
        if type(duty) is not int or not 0 <= duty <= 1024:
            _number("duty", duty, 0, 1024)
        self._duties[channel] = duty

    def fill(self, duty: int) -> None:
        """Give every channel this duty, at the next show()."""
        for channel in range(4):
            self[channel] = duty

    def show(self) -> None:
        """Send every duty and current. Allocates nothing."""
        frame = self._frame
        at = 5
        while at < 13:
            duty = self._duties[at - 5 >> 1]
            frame[at] = duty & 7
            frame[at + 1] = duty >> 3
            at += 2
        self._flush()

    def set_current(self, channel: int, ma: float) -> float:
        """Set a channel's current to the nearest step, and return that in mA."""
        if type(channel) is not int or not -4 <= channel < 4:
            raise IndexError("channel must be 0 to 3, not %r" % (channel,))
        _number("current_ma", ma, 0, 51, False)
        code = round(ma / 0.2)
        self.write_register(_ICH1 + channel % 4, code)
        return code * 0.2

    def on(self) -> None:
        """Leave standby."""
        self.write_register(_MODE, self._mode | _EN)

    def off(self) -> None:
        """Go to standby. Duties and settings are kept."""
        self.write_register(_MODE, self._mode & ~_EN)

    def faults(self) -> Faults:
        """Read the fault flags, and return all that were seen since clear_faults()."""
        self.read_register(_FAULTS)
        self._seen = flags = self._flags
        found = Faults()
        if flags & 0x0F:
            found.open = flags & 0x0F
        if flags & 0xF0:
            found.short = flags >> 4 & 0x0F
        if flags & _UNREAD:
            found.unread = True
        return found

    def clear_faults(self) -> None:
        """Forget the faults that faults() has returned."""
        seen = self._seen
        self.read_register(_FAULTS)  # the chip may have raised them again
        self._flags &= ~seen
        self._seen = 0

    def read_register(self, register: int) -> int:
        """Read one register. Fault flags that this clears are kept for faults()."""
        _number("register", register, 0, _FAULTS)
        bus, data, flags = self._bus, bytearray((register,)), self._flags
        if register == _FAULTS:
            self._flags |= _UNREAD  # unless the reply arrives
            self._seen &= ~_UNREAD
        # Only this call gives an esp32 a repeated START. Elsewhere it hides a refused register.
        if hasattr(machine, "wake_reason") and isinstance(bus, machine.I2C):
            bus.readfrom_mem_into(self.address, register, data)
        else:
            self._send(data, False)
            bus.readfrom_into(self.address, data)
        if register == _FAULTS:
            if data[0] == 0xFF:  # as a chip reads that has lost its supply
                self.read_register(0)
            self._flags = flags | data[0]
        return data[0]

    def write_register(self, register: int, value: int) -> None:
        """Write one register, by the chip's ordering rules, and keep the driver in step."""
        _number("register", register, _MODE, _FAULTS - 1)
        high = register > _PWM1 and register & 1
        top = 0x1F if register == _MODE else 7 if register >= _PWM1 and not high else 0xFF
        _number("value", value, 0, top)
        undefined = (
            (register == _PUMP and (value & 7 or value & 0x30 == 0x30))
            or (register == _STEP and not (value >> 4 and value & 15))
            or (register == _FPWM and not 0 < value <= 0x80)
            or (register == _FBLK and not value)
        )
        _need(not undefined, "value", value, "a defined code")
        at = register - _ICH1 + 1
        if high:  # a duty changes with its high register, and not before
            low = self._lows.get(register - 1, self._frame[at - 1])
            self[register - _PWM1 >> 1] = value << 3 | low
            self._frame[at - 1] = low
        if top == 7:
            self._lows[register] = value
        elif at > 0:
            self._frame[at] = value
        elif register == _MODE and value & _EN:
            self._flush()  # a reset would have left full duty loaded
        try:
            self._write(register, value)
        finally:
            if register == _MODE and not value & _EN:  # even a failed write may have landed
                time.sleep_us(1600)  # REG01h: no access for more than 1.5 ms
        if register == _MODE:
            self._mode = value

    def _flush(self) -> None:
        if self._lows:
            self._lows = {}
        if self._burst:
            self._send(self._frame, True)
        else:
            for at in range(1, 13):
                self._write(_ICH1 - 1 + at, self._frame[at])

    def _write(self, register: int, value: int) -> None:
        pair = self._pair
        pair[0] = register
        pair[1] = value
        self._send(pair, True)

    def _send(self, data: bytearray, stop: bool) -> None:
        # rp2 and SoftI2C tell of a refused byte only by the count.
        if self._bus.writeto(self.address, data, stop) != len(data):
            raise OSError(5, "byte refused")
