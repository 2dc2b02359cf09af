"""Exchanges with MPQ7225s ("Communication Protocol"), with their retries and silences."""

import sys
from array import array
from time import sleep_us, ticks_add, ticks_diff, ticks_us

import machine
from micropython import const

from ..checks import refuse
from .link import Link

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .direct import Driver

_SYNC = const(0x55)
READ = const(0x04)
BROADCAST = const(0x08)
_LONGEST = const(14)  # bytes in a request and its reply
_ALL_WELL = const(0x88)  # a status byte with no LED fault, and /FS high

# In Port.fields, which the kernels share.
_NEWS = const(0)  # mask of the addresses whose status has changed
_BROKEN = const(1)  # the bus needs a silence
_STATUSES = const(7)  # by address, from the last good reply

# Outcomes of the kernels; `errors` has all their names.
_BUSY = const(1)
_NO_REPLY = const(5)

_TRIES = const(3)
_WAIT = const(1)  # share of a try that waiting for silence uses up
_TRY = const(4)
_MARGIN_US = const(1000)  # for the chip's turnaround and esp32's receive interrupt

_discarded = bytearray(_LONGEST)


def rp2040_block(uart: object) -> "int | None":
    """The number of the block, if this is an RP2040's own UART and the build runs viper."""
    build = sys.implementation
    rp2040 = getattr(build, "_machine", "").endswith(" RP2040") and getattr(build, "_mpy", 0) >> 10
    return int(str(uart)[5]) if rp2040 and type(uart) is machine.UART else None  # "UART(0, ..."


class Port:
    """The working end of a UartCan. `links` are those of its started drivers, by address.

    `once` and `relay` are the kernels that suit its UART, and `wire` is their first argument.
    """

    def __init__(
        self,
        uart: machine.UART,
        baud: int,
        echo: int,
        crc: int,
        reply_crc: int,
        burst: int,
        gap_us: int,
        registers: int,
    ) -> None:
        from .crc_tables import TABLES

        if not hasattr(uart, "any"):
            raise refuse("uart", uart, "a UART")
        block = rp2040_block(uart) if registers else None
        if block is None:
            from .kernels import exchange, relay
        else:
            from .kernels_rp2040 import exchange, relay  # type: ignore[assignment]
        self.once, self.relay = exchange, relay
        self.baud = baud
        self.burst = bool(burst)
        self.links: "dict[int, UartLink]" = {}
        self.words = array("H", bytes(8))  # what an exchange writes, or has read
        self._uart = uart
        self._echo = echo
        self._gap_us = gap_us
        self._byte_us = 10_000_000 // baud + 1
        limit_us = 2 * _LONGEST * self._byte_us + _MARGIN_US
        half_bit_us = 0 if baud > 1_000_000 else 500_000 // baud + 1  # 0: the code takes as long
        # It starts out broken: opening a UART may put a junk byte on the bus.
        self.fields = array("H", [0, 1, echo, reply_crc, limit_us, block or 0, half_bit_us])
        self.fields.extend(array("H", bytes(34)))
        self.wire = (uart, bytearray([_SYNC] * _LONGEST), TABLES[crc], self.fields, self.words)
        uart.init(baudrate=baud, bits=8, parity=None, stop=1, timeout=0, timeout_char=0)
        self._quiet_since = ticks_us()

    def exchange(self, link: "UartLink | None", head: int, register: int) -> None:
        """One exchange from or to `words`, with retries."""
        outcome = self.once(self.wire, head, register)
        if outcome:
            self.retry(link, head, register, outcome)
        if link is not None:
            link.online = True
        elif head & BROADCAST and not self._echo:  # nothing else shows when it has been sent
            sleep_us(_LONGEST * self._byte_us)

    def retry(self, link: "UartLink | None", head: int, register: int, outcome: int) -> None:
        """Go on after a first try that has failed with this outcome."""
        spent = 0
        while outcome:
            spent = self._recover(link, head, outcome, spent)
            outcome = self.once(self.wire, head, register)

    def tell(self) -> None:
        """Alarm the drivers whose chips have begun to show a fault in their status."""
        news, self.fields[_NEWS] = self.fields[_NEWS], 0
        for address in range(16 if news else 0):
            link = self.links.get(address)
            if news >> address & 1 and link and link.status() != _ALL_WELL:
                link.owner.alarmed()

    def settle(self) -> bool:
        """Discard input until the bus has been silent for the gap. False if it never is."""
        began = ticks_us()
        while ticks_diff(ticks_us(), began) < 4 * self._gap_us + 256 * self._byte_us:
            if self._uart.any():
                self._uart.readinto(_discarded, min(self._uart.any(), _LONGEST))
                self._quiet_since = ticks_us()
            elif 0 <= ticks_diff(ticks_us(), self._quiet_since) <= self._gap_us:
                sleep_us(100)
            else:
                self.fields[_BROKEN] = 0
                return True
        self.fields[_BROKEN] = 1
        return False

    def _recover(self, link: "UartLink | None", head: int, outcome: int, spent: int) -> int:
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


class UartLink(Link):
    bus: Port
    owner: "Driver"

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

    def status(self) -> int:
        """The status byte of the chip's last good reply."""
        return self.bus.fields[_STATUSES + self.address]

    def read(self, register: int, count: int) -> "array[int]":
        self._exchange(READ | (count >> 1) + 1, register)
        return self.bus.words

    def write(self, register: int, value: int) -> None:
        self.bus.words[0] = value
        self._exchange(1, register)

    def send(self, register: int, count: int) -> None:
        """Write 1, 2 or 4 of the port's words."""
        self._exchange((count >> 1) + 1, register)

    def _exchange(self, command: int, register: int) -> None:
        if self.stumbled:
            outcome, self.stumbled = self.stumbled, 0
            self.bus.retry(self, self.address << 4 | command, register, outcome)
        else:
            self.bus.exchange(self, self.address << 4 | command, register)
