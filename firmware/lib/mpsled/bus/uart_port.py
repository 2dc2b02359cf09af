"""Exchanges with MPQ7225s ("Communication Protocol"), with their retries and silences."""

from array import array
from time import sleep_us, ticks_add, ticks_diff, ticks_us

from micropython import const

from ..checks import refuse
from .kernels import exchange, send_words
from .link import Link

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from machine import UART

    from .direct import Driver

_SYNC = const(0x55)
READ = const(0x04)
BROADCAST = const(0x08)
_LONGEST = const(14)  # bytes in a request and its reply

# In Port.fields, which the kernels share.
_BROKEN = const(0)
_STATUS = const(1)

# Outcomes of the kernels; `errors` has all their names.
_BUSY = const(1)
_NO_REPLY = const(5)

_TRIES = const(3)
_WAIT = const(1)  # share of a try that waiting for silence uses up
_TRY = const(4)
_MARGIN_US = const(1000)  # for the chip's turnaround and esp32's receive interrupt


class Port:
    """The working end of a UartCan. `links` are those of its started drivers, by address."""

    def __init__(
        self, uart: "UART", baud: int, echo: int, crc: int, reply_crc: int, burst: int, gap_us: int
    ) -> None:
        from .crc_tables import TABLES

        if not hasattr(uart, "any"):
            raise refuse("uart", uart, "a UART")
        self.baud = baud
        self.burst = bool(burst)
        self.links: "dict[int, UartLink]" = {}
        self.words = array("H", bytes(8))  # what exchange() writes, or has read
        self._uart = uart
        self._echo = echo
        self._gap_us = gap_us
        self._byte_us = 10_000_000 // baud + 1
        limit_us = 2 * _LONGEST * self._byte_us + _MARGIN_US
        # It starts out broken: opening a UART may put a junk byte on the bus.
        self.fields = array("H", (1, 0, echo, reply_crc, limit_us))
        self._heard = bytearray(_LONGEST)
        self.wire = (uart, bytearray([_SYNC] * _LONGEST), self._heard, TABLES[crc], self.fields)
        uart.init(baudrate=baud, bits=8, parity=None, stop=1, timeout=0, timeout_char=0)
        self._quiet_since = ticks_us()

    def exchange(self, link: "UartLink | None", head: int, register: int) -> None:
        """One exchange to or from `words`, with retries."""
        spent = 0
        while True:
            outcome = _BUSY
            if not (self.fields[_BROKEN] or self._uart.any()):
                outcome = exchange(self.wire, head, register, self.words, 0)
            if not outcome:
                break
            spent = self.recover(link, head, outcome, spent)
        if link:
            link.online = True
            link.status = self.fields[_STATUS]
        elif head & BROADCAST and not self._echo:  # nothing else shows when it has been sent
            sleep_us(_LONGEST * self._byte_us)

    def recover(self, link: "UartLink | None", head: int, outcome: int, spent: int) -> int:
        """Get ready to try again and return the effort spent so far, or raise BusError."""
        if outcome == _BUSY:
            spent += _WAIT
        else:
            spent += _TRY
            self.fields[_BROKEN] = 1
            self._quiet_since = ticks_us()
            if outcome == _NO_REPLY:  # then the bus was already silent while we waited
                self._quiet_since = ticks_add(self._quiet_since, -_MARGIN_US)
            if link and head & READ:
                link.lost = True
        if spent < _TRY * (1 if link and not link.online else _TRIES):
            if self.settle():
                return spent
            outcome = _BUSY
        from .errors import UART_CAUSES, BusError

        if link:
            raise link.fail(UART_CAUSES[outcome])
        raise BusError(None, None if head & BROADCAST else head >> 4, UART_CAUSES[outcome])

    def settle(self) -> bool:
        """Discard input until the bus has been silent for the gap. False if it never is."""
        began = ticks_us()
        while ticks_diff(ticks_us(), began) < 4 * self._gap_us + 256 * self._byte_us:
            waiting = self._uart.any()
            if waiting:
                self._uart.readinto(self._heard, min(waiting, _LONGEST))
                self._quiet_since = ticks_us()
            elif 0 <= ticks_diff(ticks_us(), self._quiet_since) <= self._gap_us:
                sleep_us(100)
            else:
                self.fields[_BROKEN] = 0
                return True
        self.fields[_BROKEN] = 1
        return False


class UartLink(Link):
    """`status` is the status byte of the last reply to read() or write()."""

    bus: Port
    owner: "Driver"
    status = 0

    def open(self, bus: object) -> None:
        port = getattr(bus, "port", None)
        if not isinstance(port, Port):
            raise refuse("bus", bus, "a UartCan")
        self.bus = port
        self.burst_read = self.burst_write = port.burst

    def settle(self) -> None:
        self.bus.settle()

    def join(self) -> None:
        self.bus.links[self.address] = self

    def read(self, register: int, count: int) -> "array[int]":
        self.bus.exchange(self, self.address << 4 | READ | (count >> 1) + 1, register)
        return self.bus.words

    def write(self, register: int, value: int) -> None:
        self.bus.words[0] = value
        self.bus.exchange(self, self.address << 4 | 1, register)

    def write_marked(self, register: int, words: "array[int]", unsent: int) -> None:
        """Write those of 16 words that the mask names. Each exchange has its own tries."""
        head = self.address << 4 | (3 if self.burst_write else 1)
        spent = 0
        while True:
            result = send_words(self.bus.wire, head, register, words, unsent)
            if not result:
                break
            if result & 0xFFFF != unsent:
                unsent, spent = result & 0xFFFF, 0
            spent = self.bus.recover(self, head, result >> 16, spent)
        self.online = True
