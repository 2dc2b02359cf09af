"""The MPQ7225's bus: UART frames through a CAN transceiver ("Communication Protocol")."""

from time import sleep_us, ticks_add, ticks_diff, ticks_us

from micropython import const

from ..checks import SWITCH, pick, refuse, whole
from . import Link

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Sequence
    from typing import Any

    from machine import UART

    from .direct import Driver

READ = const(0x04)
BROADCAST = const(0x08)
LONGEST = const(14)  # bytes in a request and its reply
CH1_PWM = const(0x07)  # then the other duties, and from 0x17 the analog codes

# In a status byte.
_LED_FAULTS = const(0x30)
_FS_HIGH = const(0x08)

# In Port.fields, which the kernels share.
_NEWS = const(0)  # mask of the addresses whose status has changed
_BROKEN = const(1)  # the bus needs a silence
_STATUSES = const(7)  # by address, from the last good reply

# By a kernel's outcome, the cause of a BusError and its hint.
FAILURES = (
    "",
    "never idle: something else is sending on this bus",
    "not sent: the UART did not take the whole frame",
    "no echo: check the transceiver's power, TX and RX, or pass echo=False",
    "wrong echo: check for noise, termination, a second talker, and the echo option",
    "no reply: check power, EN, the address pins and the crc option",
    "short reply: check for noise and termination",
    "bad CRC: check for noise, two chips on one address, and the echo and reply_crc options",
    "bad status: the reply is not an MPQ7225's",
)
_BUSY = const(1)
_NO_REPLY = const(5)

_TRIES = const(3)
_WAIT = const(1)  # share of a try that waiting for silence uses up
_TRY = const(4)
MARGIN_US = const(1000)  # for the chip's turnaround and esp32's receive interrupt

_discarded = bytearray(LONGEST)


class UartCan:
    """A bus of up to sixteen MPQ7225s. It sets the UART's rate and format itself.

    The options cover what the datasheet leaves open; bring_up() finds them for real chips.
    `echo`: the MCU hears its own bytes. `crc`: "msb" or "lsb" first. `reply_crc`: the reply's
    CRC is "fresh" over status and data, "running" on from the request's, or over "data" alone.
    `burst`: the address steps by one for each word. `gap_us`: silence after a broken frame.
    `registers`: on an RP2040, work the UART's registers, which is faster than its methods.
    """

    def __init__(
        self,
        uart: "UART",
        baud: int = 2_000_000,
        *,
        echo: bool = True,
        crc: str = "msb",
        reply_crc: str = "fresh",
        burst: bool = True,
        gap_us: int = 2000,
        registers: bool = True,
    ) -> None:
        from .uart_setup import open_port

        options = self.check(baud, echo, crc, reply_crc, burst, gap_us, registers)
        self.port = open_port(uart, *options)

    @staticmethod
    def check(
        baud: int,
        echo: bool,
        crc: str,
        reply_crc: str,
        burst: bool,
        gap_us: int,
        registers: bool = True,
    ) -> "tuple[int, int, int, int, int, int, int]":
        """Refuse wrong options, and give them as numbers."""
        return (
            whole("baud", baud, 150_000, 2_000_000),
            pick("echo", echo, SWITCH),
            pick("crc", crc, ("msb", "lsb")),
            pick("reply_crc", reply_crc, ("fresh", "running", "data")),
            pick("burst", burst, SWITCH),
            whole("gap_us", gap_us, 0, 1_000_000),
            pick("registers", registers, SWITCH),
        )

    def __repr__(self) -> str:
        return f"<UartCan {self.port.baud} baud, drivers at {sorted(self.port.links)}>"

    def scan(self) -> "list[int]":
        """The addresses that answer. A fault other than silence is a BusError."""
        from .direct import answers

        return [address for address in range(16) if answers(self.port, address)]

    def read(self, address: int, register: int, count: int = 1) -> "list[int]":
        """Read 1, 2 or 4 registers in one exchange. A driver keeps the fault flags among them."""
        from .direct import read

        return read(self.port, whole("address", address, 0, 15), register, count)

    def write(self, address: int, register: int, values: "int | Sequence[int]") -> None:
        """Write 1, 2 or 4 registers in one exchange, and keep the chip's driver in step."""
        from .direct import write

        write(self.port, whole("address", address, 0, 15), register, values)

    def broadcast(self, register: int, values: "int | Sequence[int]") -> None:
        """Write 1, 2 or 4 registers of every chip at once, and keep all drivers in step.

        No chip replies, so one that missed it is found only by a FaultMonitor.
        """
        from .direct import write

        write(self.port, None, register, values)

    def fill(self, duty: int) -> None:
        """Broadcast one duty to every channel of every chip."""
        from .direct import fill

        fill(self.port, whole("duty", duty, 0, 4095))


class Port:
    """The working end of a UartCan. `links` are those of its started drivers, by address.

    `once` and `relay` are the kernels that suit its UART, and `wire` is their first argument.
    uart_setup.open_port() makes one.
    """

    if TYPE_CHECKING:
        uart: UART
        baud: int
        burst: bool
        echo: int
        gap_us: int
        byte_us: int
        links: dict[int, "UartLink"]
        words: array[int]  # what an exchange writes, or has read
        fields: array[int]  # shared with the kernels
        wire: tuple[object, ...]
        once: Callable[[object, int, int], int]
        relay: Callable[..., int]
        quiet_since: Any  # ticks

    def exchange(self, link: "UartLink | None", head: int, register: int) -> None:
        """One exchange from or to `words`, with retries."""
        outcome = self.once(self.wire, head, register)
        if outcome:
            self.retry(link, head, register, outcome)
        if link is not None:
            link.online = True
        elif head & BROADCAST and not self.echo:  # nothing else shows when it has been sent
            sleep_us(LONGEST * self.byte_us)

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
            if news >> address & 1 and link and (link.led_fault() or link.fs_low()):
                link.owner.alarmed()

    def settle(self) -> bool:
        """Discard input until the bus has been silent for the gap. False if it never is."""
        began = ticks_us()
        while ticks_diff(ticks_us(), began) < 4 * self.gap_us + 256 * self.byte_us:
            if self.uart.any():
                self.uart.readinto(_discarded, min(self.uart.any(), LONGEST))
                self.quiet_since = ticks_us()
            elif 0 <= ticks_diff(ticks_us(), self.quiet_since) <= self.gap_us:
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
            self.quiet_since = ticks_us()
            if outcome == _NO_REPLY:  # then the bus was already silent while we waited
                self.quiet_since = ticks_add(self.quiet_since, -MARGIN_US)
            if link and head & READ:
                link.lost = True
        if spent < _TRY * (1 if link and not link.online else _TRIES):
            if self.settle():
                return spent
            outcome = _BUSY
        from .errors import BusError

        cause, hint = FAILURES[outcome].split(": ")
        if link:
            raise link.fail(cause, hint)
        if head & BROADCAST:
            raise BusError(None, None, cause, hint, "broadcast")
        raise BusError(None, head >> 4, cause, hint, f"MPQ7225@{head >> 4}")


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

    def led_fault(self) -> bool:
        return bool(self.bus.fields[_STATUSES + self.address] & _LED_FAULTS)

    def fs_low(self) -> bool:
        return not self.status() & _FS_HIGH

    def read(self, register: int, count: int) -> "array[int]":
        self.exchange(READ | (count >> 1) + 1, register)
        return self.bus.words

    def write(self, register: int, value: int) -> None:
        self.bus.words[0] = value
        self.exchange(1, register)

    def send(self, register: int, count: int) -> None:
        """Write 1, 2 or 4 of the port's words."""
        self.exchange((count >> 1) + 1, register)

    def exchange(self, command: int, register: int) -> None:
        if self.stumbled:
            outcome, self.stumbled = self.stumbled, 0
            self.bus.retry(self, self.address << 4 | command, register, outcome)
        else:
            self.bus.exchange(self, self.address << 4 | command, register)
