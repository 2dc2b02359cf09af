"""The MPQ7225's bus: UART frames through a CAN transceiver."""

from micropython import const

from ..checks import pick, whole
from .uart_port import Port

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from machine import UART

_SWITCH = (False, True)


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
        self.port = Port(uart, *self.check(baud, echo, crc, reply_crc, burst, gap_us, registers))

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
            pick("echo", echo, _SWITCH),
            pick("crc", crc, ("msb", "lsb")),
            pick("reply_crc", reply_crc, ("fresh", "running", "data")),
            pick("burst", burst, _SWITCH),
            whole("gap_us", gap_us, 0, 1_000_000),
            pick("registers", registers, _SWITCH),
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
