"""Basic MPQ7225 (datasheet revision 1.0), and its bus. This file needs no other."""

import time
from struct import pack_into

import machine
from micropython import const

_DEV_CFG_1 = const(0x01)
_DEV_CFG_2 = const(0x02)
_CH_EN = const(0x03)
_DIAG_STAT_1 = const(0x04)  # open channels; then shorted ones, then the chip's own faults
_CH1_PWM = const(0x07)
_CH1_ANA_DIM = const(0x17)
_VBIAS_VOLT = const(0x27)  # the first of those that are read-only
_SADDR_PAGE = const(0x33)

_EN_ANA = const(0x0001)
_UNREAD = const(1)  # among the kept flags

# A request is sync, address and command, register, any words with their low byte first, and CRC.
_SYNC = const(0x55)
_WRITE_ONE = const(0b001)
_WRITE_FOUR = const(0b011)
_READ_ONE = const(0b101)

# "CRC Byte": x^8 + x^5 + x^4 + 1. A byte's entry in the table is the XOR of these, by its bits.
_MSB_FIRST = const(b"\x31\x62\xc4\xb9\x43\x86\x3d\x7a")
_LSB_FIRST = const(b"\x5e\xbc\x61\xc2\x9d\x23\x46\x8c")


def _need(ok: object, name: str, value: object, allowed: object) -> None:
    if not ok:
        raise ValueError("%s must be %s, not %r" % (name, allowed, value))


def _number(name: str, value: float, low: float, high: float, whole: bool = True) -> None:
    ok = type(value) in (int, whole or float) and low <= value <= high
    _need(ok, name, value, "a %snumber from %.7g to %.7g" % ("whole " * whole, low, high))


class Faults:
    """`open` and `short` are masks by channel index; the rest are flags. False when clean."""

    open = short = 0
    overtemp = temp_warning = iset_open = iset_short = unread = False

    def __bool__(self) -> bool:
        return bool(self.__dict__)  # only what was found is set on an instance

    def __repr__(self) -> str:
        return "<Faults: %s>" % (self.__dict__ or "none")


class UartCan:
    """A bus of up to sixteen MPQ7225s. It sets the UART's rate and format itself.

    The options cover what the datasheet leaves open. `echo`: the MCU hears its own bytes.
    `crc`: "msb" or "lsb" first. `reply_crc`: the reply's CRC is "fresh" over status and data,
    "running" on from the request's, or over "data" alone. `burst`: the address steps by one for
    each word. `gap_us`: silence after a broken frame.
    """

    def __init__(
        self,
        uart: machine.UART,
        baud: int = 2_000_000,
        *,
        echo: bool = True,
        crc: str = "msb",
        reply_crc: str = "fresh",
        burst: bool = True,
        gap_us: int = 2000,
    ) -> None:
        _need(hasattr(uart, "any"), "uart", uart, "a UART")
        _number("baud", baud, 150_000, 2_000_000)
        _number("gap_us", gap_us, 0, 1_000_000)
        for name, value, allowed in (
            ("echo", echo, (False, True)),
            ("crc", crc, ("msb", "lsb")),
            ("reply_crc", reply_crc, ("fresh", "running", "data")),
            ("burst", burst, (False, True)),
        ):
            _need(value in allowed, name, value, "one of %s" % (allowed,))
        self._uart = uart
        self._echo = echo
        self._reply_crc = reply_crc
        self._burst = burst
        self._gap_us = gap_us
        self._limit_us = 280_000_000 // baud + 1000  # two exchanges, and the chip's turnaround
        self._heard = {size: bytearray(size) for size in (2, 4, 6, 12)}  # a slice would allocate
        self._table = table = bytearray(256)
        for bit, share in enumerate(_MSB_FIRST if crc == "msb" else _LSB_FIRST):
            for byte in range(1 << bit):
                table[1 << bit | byte] = table[byte] ^ share
        uart.init(baudrate=baud, bits=8, parity=None, stop=1, timeout=0, timeout_char=0)
        self._settle()  # opening a UART may put a junk byte on the bus

    def _settle(self) -> bool:
        """Discard input until the bus has been silent for the gap. False if it never is."""
        uart = self._uart
        for _ in range(4):
            uart.read(uart.any())
            time.sleep_us(self._gap_us)
            self._broken = uart.any() > 0
            if not self._broken:
                return True
        return False

    def _exchange(self, request: "bytearray | memoryview") -> bytearray:
        """Put in the CRC, send, and return the reply: status, any word, and CRC."""
        if (self._broken or self._uart.any()) and not self._settle():
            raise _failed(request, "never idle")
        self._broken = True  # until all has passed
        request[-1] = self._crc(0xFF, request, 1)
        self._uart.write(request)
        if self._echo and self._hear(len(request)) != request:
            raise _failed(request, "no echo, or a wrong one")
        reply = self._hear(4 if request[1] & 7 == _READ_ONE else 2)
        if not reply:
            raise _failed(request, "no reply")
        crc = request[-1] if self._reply_crc == "running" else 0xFF
        if self._crc(crc, reply, 1 if self._reply_crc == "data" else 0) != reply[-1]:
            raise _failed(request, "bad CRC")
        if reply[0] & 0xC7 != 0x80:  # "Status Byte"
            raise _failed(request, "bad status")
        self._broken = False
        return reply

    def _hear(self, size: int) -> "bytearray | None":
        """Wait by the microsecond: a port's own timeouts go by 1 ms, or on esp32 by 10."""
        uart = self._uart
        if uart.any() < size:
            start = time.ticks_us()
            while uart.any() < size and time.ticks_diff(time.ticks_us(), start) < self._limit_us:
                pass
            if uart.any() < size:
                return None
        heard = self._heard[size]
        uart.readinto(heard)
        return heard

    def _crc(self, crc: int, data: "bytearray | memoryview", at: int) -> int:
        """Go on from `crc` over data[at:-1]."""
        table = self._table
        end = len(data) - 1
        while at < end:
            crc = table[crc ^ data[at]]
            at += 1
        return crc


def _failed(request: "bytearray | memoryview", cause: str) -> OSError:
    return OSError(5, "MPQ7225@%d: %s" % (request[1] >> 4, cause))


class MPQ7225:
    """16 channels of up to 200 mA, at addresses 0 to 15. It powers up at full duty."""

    max_duty = 4095

    def __init__(
        self,
        bus: UartCan,
        address: int,
        r_iset: "float | None" = None,
        *,
        en: "machine.Pin | None" = None,
        pwm_hz: int = 250,
    ) -> None:
        """Start the chip dark, with the datasheet's settings."""
        rates = (1000, 500, 250)
        _need(isinstance(bus, UartCan), "bus", bus, "a basic UartCan")
        _number("address", address, 0, 15)
        if r_iset is not None:
            _number("r_iset", r_iset, 3000, 120_000, False)
        _need(en is None or hasattr(en, "OUT"), "en", en, "a Pin")
        _need(pwm_hz in rates, "pwm_hz", pwm_hz, "one of %s" % (rates,))
        self.address = address
        self._exchange = bus._exchange  # noqa: SLF001
        self._step = r_iset and 3000 / r_iset  # mA; a trim goes by 0.5 % of 600 V / r_iset
        self._flags = self._seen = 0  # sixteen bits for each register; those that faults() gave
        self._config = 0x6002  # DEV_CFG_2 as at power-on, but in standby

        # The duties are kept in the requests that send them.
        count, command = (4, _WRITE_FOUR) if bus._burst else (1, _WRITE_ONE)  # noqa: SLF001
        size = 4 + 2 * count
        self._frame = frame = bytearray(16 // count * size)
        self._places = bytearray(16)  # of each duty in the frame
        self._requests = []
        for channel in range(16):
            at = channel // count * size
            self._places[channel] = at + 3 + channel % count * 2
            if channel % count == 0:
                frame[at : at + 3] = bytes((_SYNC, address << 4 | command, _CH1_PWM + channel))
                self._requests.append(memoryview(frame)[at : at + size])

        self._shown = frame + bytes(96 - len(frame))

        was_low = en and not en.value()
        try:
            start = time.ticks_ms()
            if en:
                en.init(en.OUT, value=1)
            if was_low:  # else the chip is awake, and lit
                time.sleep_us(5800)  # "Enable and Start-Up", t1 + t2
            while True:
                try:
                    self.off()
                    break
                except OSError:
                    if not en or time.ticks_diff(time.ticks_ms(), start) > 30:
                        raise
            # All are written, since a part that was programmed at the factory has other defaults.
            self.write_register(_DEV_CFG_1, rates.index(pwm_hz) << 8)
            self.write_register(_CH_EN, 0xFFFF)
            for channel in range(16):
                self.write_register(_CH1_ANA_DIM + channel, 0x20)
            self.on()
        except BaseException:
            if en and was_low:  # a chip that we cannot reach may be lit
                en.value(0)
            raise

    def __len__(self) -> int:
        return 16

    def __getitem__(self, channel: int) -> int:
        at = self._places[channel]
        return self._frame[at] | self._frame[at + 1] << 8

    def __setitem__(self, channel: int, duty: int) -> None:
        if type(duty) is not int or duty >> 12:
            _number("duty", duty, 0, 4095)
        frame, at = self._frame, self._places[channel]
        frame[at] = duty & 0xFF
        frame[at + 1] = duty >> 8

    def fill(self, duty: int) -> None:
        """Give every channel this duty, at the next show()."""
        for channel in range(16):
            self[channel] = duty

    def show(self) -> None:
        """Send every duty. Allocates nothing."""
        pack_into("96s", self._shown, 0, self._frame)  # a copy, for which a slice would allocate
        for request in self._requests:
            self._exchange(request)

    def set_current(self, channel: int, ma: float) -> float:
        """Trim a channel's current to the nearest step from 84 % to 115.5 %, and return it."""
        step = self._step or 0
        _need(step, "r_iset", None, "given")
        if type(channel) is not int or not -16 <= channel < 16:
            raise IndexError("channel must be 0 to 15, not %r" % (channel,))
        _number("current_ma", ma, 167.5 * step, min(231.5 * step, 200), False)
        code = max(0, min(round(ma / step) - 168, self._top_trim()))
        self.write_register(_CH1_ANA_DIM + channel % 16, code)
        return (168 + code) * step

    def on(self) -> None:
        """Leave standby. The duties last shown go first, as a reset would have left them full."""
        at, size = 0, len(self._requests[0])
        while at < len(self._frame):
            self._exchange(self._shown[at : at + size])
            at += size
        self.write_register(_DEV_CFG_2, self._config | _EN_ANA)

    def off(self) -> None:
        """Go to standby. Duties and settings are kept."""
        self.write_register(_DEV_CFG_2, self._config & ~_EN_ANA)

    def faults(self) -> Faults:
        """Read the fault flags, and return all that were seen since clear_faults()."""
        for register in range(_DIAG_STAT_1, _CH1_PWM):
            self.read_register(register)
        self._seen = flags = self._flags
        found = Faults()
        for name, value in (  # DIAG_STAT_1 to 3 are from bits 64, 80 and 96
            ("unread", flags & _UNREAD > 0),
            ("open", flags >> 64 & 0xFFFF),
            ("short", flags >> 80 & 0xFFFF),
            ("overtemp", flags >> 96 & 0x0400 > 0),
            ("iset_open", flags >> 96 & 0x1000 > 0),
            ("iset_short", flags >> 96 & 0x2000 > 0),
            ("temp_warning", flags >> 96 & 0x4000 > 0),
        ):
            if value:
                setattr(found, name, value)
        return found

    def clear_faults(self) -> None:
        """Forget the faults that faults() has returned."""
        self._flags &= ~self._seen
        self._seen = 0

    def read_register(self, register: int) -> int:
        """Read one register. Fault flags that this clears are kept for faults()."""
        _number("register", register, 0, _SADDR_PAGE)
        flags, flagged = self._flags, _DIAG_STAT_1 <= register < _CH1_PWM
        self._flags |= flagged * _UNREAD  # unless the reply arrives
        self._seen &= ~(flagged * _UNREAD)
        reply = self._exchange(bytearray((_SYNC, self.address << 4 | _READ_ONE, register, 0)))
        value = reply[1] | reply[2] << 8
        self._flags = flags | flagged * value << 16 * register
        return value

    def write_register(self, register: int, value: int) -> None:
        """Write one register, and keep the driver in step."""
        _number("register", register, _DEV_CFG_1, _VBIAS_VOLT - 1)
        _need(not _DIAG_STAT_1 <= register < _CH1_PWM, "register", register, "writable")
        if register >= _CH1_ANA_DIM:
            _number("value", value, 0, self._top_trim())
        elif register >= _CH1_PWM:
            self[register - _CH1_PWM] = value
            pack_into("<H", self._shown, self._places[register - _CH1_PWM], value)
        else:
            _number("value", value, 0, 0xFFFF)
            wrong = (register == _DEV_CFG_1 and value & 0x00FC) or (
                register == _DEV_CFG_2 and (value & 0x207C != 0x2000 or value >> 8 & 7 > 4)
            )
            _need(not wrong, "value", value, "true to the reserved bits and codes")
        head = self.address << 4 | _WRITE_ONE
        self._exchange(bytearray((_SYNC, head, register, value & 0xFF, value >> 8, 0)))
        if register == _DEV_CFG_2:
            self._config = value

    def _top_trim(self) -> int:
        """The highest that keeps within 200 mA."""
        return min(63, int(200 / (self._step or 0.5)) - 168)
