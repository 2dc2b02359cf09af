"""The MPQ7225's bus: UART frames through a CAN transceiver ("Communication Protocol").

The methods that drivers do not need are in _uartcan_direct.
"""

from array import array
from time import sleep_us, ticks_add, ticks_diff, ticks_us

from micropython import const

from ._check import pick, refuse, whole
from ._loader import extend, load

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from machine import UART

    from ._mpq7225 import MPQ7225
    from ._uartcan_direct import Methods
else:
    Methods = object

kernels = load("_viper_uart")

_SYNC = const(0x55)
_READ = const(0x04)
_BROADCAST = const(0x08)
_LONGEST = const(14)  # bytes in a request and its reply

# Fields of _state, which the kernel shares.
_BROKEN = const(0)
_STATUS = const(1)

# Outcomes of the kernels; _errors has all their names.
_BUSY = const(1)
_NO_REPLY = const(5)

_TRIES = const(3)
_WAIT = const(1)  # share of a try that waiting for silence uses up
_TRY = const(4)
_MARGIN_US = const(1000)  # for the chip's turnaround and esp32's receive interrupt
_SWITCH = (False, True)


class UartCan(Methods):
    """A bus of up to sixteen MPQ7225s. It sets the UART's rate and format itself.

    The options cover what the datasheet leaves open; bring_up() finds them for real chips.
    `echo`: the MCU hears its own bytes. `crc`: "msb" or "lsb" first. `reply_crc`: the reply's
    CRC is "fresh" over status and data, "running" on from the request's, or over "data" alone.
    `burst`: the address steps by one for each word. `gap_us`: silence after a broken frame.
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
    ) -> None:
        self._prepare(baud, echo, crc, reply_crc, burst, gap_us)
        self._start(uart)

    def _prepare(
        self, baud: int, echo: bool, crc: str, reply_crc: str, burst: bool, gap_us: int
    ) -> None:
        self._baud = whole("baud", baud, 150_000, 2_000_000)
        self._gap_us = whole("gap_us", gap_us, 0, 1_000_000)
        self._burst = pick("burst", burst, _SWITCH)
        self._table = load("_crc_tables").TABLES[pick("crc", crc, ("msb", "lsb"))]
        self._byte_us = 10_000_000 // baud + 1
        self._echo = pick("echo", echo, _SWITCH)
        scope = pick("reply_crc", reply_crc, ("fresh", "running", "data"))
        limit_us = 2 * _LONGEST * self._byte_us + _MARGIN_US
        # It starts out broken: opening a UART may put a junk byte on the bus.
        self._state = array("H", (1, 0, self._echo, scope, limit_us))
        self._words = array("H", bytes(8))
        self._chips: "dict[int, MPQ7225]" = {}

    def _start(self, uart: "UART") -> None:
        if not hasattr(uart, "any"):
            raise refuse("uart", uart, "a UART")
        uart.init(baudrate=self._baud, bits=8, parity=None, stop=1, timeout=0, timeout_char=0)
        request = bytearray(_LONGEST)
        request[0] = _SYNC
        self._link = (uart, request, bytearray(_LONGEST), self._table, self._state)
        self._quiet_since = ticks_us()

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> "Any":
            return extend(self, name, UartCan, "_uartcan_direct")

    def __repr__(self) -> str:
        return f"<UartCan {self._baud} baud, drivers at {sorted(self._chips)}>"

    def _read(
        self, chip: "MPQ7225 | None", address: int, register: int, count: int
    ) -> "array[int]":
        self._exchange(chip, address << 4 | _READ | (count >> 1) + 1, register)
        return self._words

    def _exchange(self, chip: "MPQ7225 | None", head: int, register: int) -> None:
        """One exchange to or from _words, with retries."""
        spent = 0
        while True:
            outcome = _BUSY
            if not (self._state[_BROKEN] or self._link[0].any()):
                outcome = kernels.exchange(self._link, head, register, self._words, 0)
            if not outcome:
                break
            spent = self._recover(chip, head, outcome, spent)
        if chip is not None:
            chip.online = True
        elif head & _BROADCAST and not self._echo:  # nothing else shows when it has been sent
            sleep_us(_LONGEST * self._byte_us)

    def _recover(self, chip: "MPQ7225 | None", head: int, outcome: int, spent: int) -> int:
        """Get ready to try again and return the effort spent so far, or raise BusError."""
        state = self._state
        if outcome == _BUSY:
            spent += _WAIT
        else:
            spent += _TRY
            state[_BROKEN] = 1
            self._quiet_since = ticks_us()
            if outcome == _NO_REPLY:  # then the bus was already silent while we waited
                self._quiet_since = ticks_add(self._quiet_since, -_MARGIN_US)
            if chip is not None and head & _READ:
                chip._lost = True
        if spent < _TRY * (_TRIES if chip is None or chip.online else 1):
            if self._settle():
                return spent
            outcome = _BUSY
        errors = load("_errors")
        if chip is not None:
            raise errors.offline(chip, errors.UART_CAUSES[outcome])
        raise errors.BusError(
            None, None if head & _BROADCAST else head >> 4, errors.UART_CAUSES[outcome]
        )

    def _settle(self) -> bool:
        """Discard input until the bus has been silent for the gap. False if it never is."""
        uart, _, heard, _, state = self._link
        began = ticks_us()
        while ticks_diff(ticks_us(), began) < 4 * self._gap_us + 256 * self._byte_us:
            waiting = uart.any()
            if waiting:
                uart.readinto(heard, min(waiting, _LONGEST))
                self._quiet_since = ticks_us()
            elif 0 <= ticks_diff(ticks_us(), self._quiet_since) <= self._gap_us:
                sleep_us(100)
            else:
                state[_BROKEN] = 0
                return True
        state[_BROKEN] = 1
        return False

    def _status(self) -> int:
        """The status byte of the last good reply."""
        return self._state[_STATUS]
