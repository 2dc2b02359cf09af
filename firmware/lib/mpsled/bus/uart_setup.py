"""Sets a UART up for a UartCan, and chooses the kernels that suit it."""

import sys
from array import array
from time import ticks_us

import machine
from micropython import const

from ..checks import refuse
from .crc_tables import TABLES
from .uartcan import LONGEST, MARGIN_US, Port

_SYNC = const(0x55)


def rp2040_block(uart: object) -> "int | None":
    """The number of the block, if this is an RP2040's own UART and the build runs viper."""
    build = sys.implementation
    rp2040 = getattr(build, "_machine", "").endswith(" RP2040") and getattr(build, "_mpy", 0) >> 10
    return int(str(uart)[5]) if rp2040 and type(uart) is machine.UART else None  # "UART(0, ..."


def open_port(
    uart: machine.UART,
    baud: int,
    echo: int,
    crc: int,
    reply_crc: int,
    burst: int,
    gap_us: int,
    registers: int,
) -> Port:
    if not hasattr(uart, "any"):
        raise refuse("uart", uart, "a UART")
    block = rp2040_block(uart) if registers else None
    if block is None:
        from .kernels import exchange, relay
    else:
        from .kernels_rp2040 import exchange, relay  # type: ignore[assignment]
    port = Port()
    port.once, port.relay = exchange, relay
    port.baud = baud
    port.burst = bool(burst)
    port.links = {}
    port.words = array("H", bytes(8))
    port.uart = uart
    port.echo = echo
    port.gap_us = gap_us
    port.byte_us = 10_000_000 // baud + 1
    limit_us = 2 * LONGEST * port.byte_us + MARGIN_US
    half_bit_us = 0 if baud > 1_000_000 else 500_000 // baud + 1  # 0: the code takes as long
    # It starts out broken: opening a UART may put a junk byte on the bus.
    port.fields = array("H", [0, 1, echo, reply_crc, limit_us, block or 0, half_bit_us])
    port.fields.extend(array("H", bytes(34)))
    port.wire = (uart, bytearray([_SYNC] * LONGEST), TABLES[crc], port.fields, port.words)
    uart.init(baudrate=baud, bits=8, parity=None, stop=1, timeout=0, timeout_char=0)
    port.quiet_since = ticks_us()
    return port
