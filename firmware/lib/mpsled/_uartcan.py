"""The MPQ7225's bus: UART frames through a CAN transceiver ("Communication Protocol")."""

from array import array
from time import sleep_us, ticks_add, ticks_diff, ticks_us

from micropython import const

from ._check import pick, refuse, whole
from ._crc_tables import LSB_FIRST, MSB_FIRST
from ._errors import BusError
from ._kernels import load

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from machine import UART

    from ._mpq7225 import MPQ7225

kernels = load("_viper_uart")

_SYNC = const(0x55)
_READ = const(0x04)
_BROADCAST = const(0x08)
_LAST_REGISTER = const(0x33)
_LONGEST = const(14)  # bytes in a request and its reply

# Fields of _state, which the kernel shares.
_BROKEN = const(0)
_HEARD = const(1)
_STATUS = const(2)

_CAUSES = (
    "",
    "never idle",
    "not sent",
    "no echo",
    "wrong echo",
    "no reply",
    "short reply",
    "bad CRC",
    "bad status",
)
_BUSY = const(1)
_NO_REPLY = const(5)

_TRIES = const(3)
_WAIT = const(1)  # share of a try that waiting for silence uses up
_TRY = const(4)
_MARGIN_US = const(1000)  # for the chip's turnaround and esp32's receive interrupt
_SWITCH = (False, True)


class UartCan:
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
        self._table = (MSB_FIRST, LSB_FIRST)[pick("crc", crc, ("msb", "lsb"))]
        self._byte_us = 10_000_000 // baud + 1
        self._echo = pick("echo", echo, _SWITCH)
        scope = pick("reply_crc", reply_crc, ("fresh", "running", "data"))
        limit_us = 2 * _LONGEST * self._byte_us + _MARGIN_US
        # It starts out broken: opening a UART may put a junk byte on the bus.
        self._state = array("H", (1, 0, 0, self._echo, scope, limit_us))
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

    def __repr__(self) -> str:
        return f"<UartCan {self._baud} baud, drivers at {sorted(self._chips)}>"

    def scan(self) -> "list[int]":
        """The addresses that answer. A fault other than silence is a BusError."""
        found = []
        for address in range(16):
            try:
                self._exchange(None, address << 4 | _READ | 1, 0)
                found.append(address)
            except BusError as error:
                if error.cause != "no reply":
                    raise
        return found

    def read(self, address: int, register: int, count: int = 1) -> "list[int]":
        """Read 1, 2 or 4 registers in one exchange. A driver keeps the fault flags among them."""
        self._command(register, count)
        chip = self._chips.get(whole("address", address, 0, 15))
        if chip is None:
            return list(self._read(None, address, register, count)[:count])
        from ._faults import read

        return list(read(chip, register, count)[:count])

    def write(self, address: int, register: int, values: "int | Sequence[int]") -> None:
        """Write 1, 2 or 4 registers in one exchange, and keep the chip's driver in step."""
        chip = self._chips.get(whole("address", address, 0, 15))
        self._write_for([] if chip is None else [chip], address << 4, register, values)

    def broadcast(self, register: int, values: "int | Sequence[int]") -> None:
        """Write 1, 2 or 4 registers of every chip at once, and keep all drivers in step.

        No chip replies, so one that missed it is found only by a FaultMonitor.
        """
        self._write_for(list(self._chips.values()), _BROADCAST, register, values)

    def fill(self, duty: int) -> None:
        """Broadcast one duty to every channel of every chip."""
        words = [whole("duty", duty, 0, 4095)] * (4 if self._burst else 1)
        for register in range(0x07, 0x17, len(words)):
            self.broadcast(register, words)

    def _command(self, register: int, count: int) -> int:
        command = pick("the number of registers", count, (1, 2, 4) if self._burst else (1,)) + 1
        whole("register", register, 0, _LAST_REGISTER + 1 - count)
        return command

    def _write_for(
        self, chips: "list[MPQ7225]", head: int, register: int, values: "int | Sequence[int]"
    ) -> None:
        words = [values] if isinstance(values, int) else list(values)
        head |= self._command(register, len(words))
        for i, word in enumerate(words):
            self._words[i] = whole("value", word, 0, 0xFFFF)
        for chip in chips:
            chip._vet(register, words)
        for chip in chips:
            chip._expect(register, words)
        self._exchange(chips[0] if chips and not head & _BROADCAST else None, head, register)
        for chip in chips:
            if chip.online:
                chip._received(register, len(words))

    def _read(self, chip: "MPQ7225 | None", address: int, register: int, count: int) -> "array[int]":
        self._exchange(chip, address << 4 | _READ | (count >> 1) + 1, register)
        return self._words

    def _exchange(self, chip: "MPQ7225 | None", head: int, register: int) -> None:
        """One exchange to or from _words, with retries."""
        spent = 0
        while True:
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
        if chip is not None:
            raise chip._failure(_CAUSES[outcome])
        raise BusError(None, None if head & _BROADCAST else head >> 4, _CAUSES[outcome])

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

    def _heard(self) -> bytes:
        """What came in during the last exchange."""
        return bytes(self._link[2][: self._state[_HEARD]])
