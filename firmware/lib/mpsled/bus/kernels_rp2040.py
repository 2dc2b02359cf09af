"""The functions of `kernels` on the registers of an RP2040's UART (its datasheet, section 4.2).

Bytes are made and checked while others are on the wire. From a first request until the last reply
the block's interrupts are masked, or MicroPython's handler would take the bytes. So only viper code
may run in between: it cannot be interrupted by Ctrl-C, which would leave them masked.
"""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any as object  # viper knows no other name for it

    ptr8 = bytearray
    ptr16 = array[int]

    def ptr32(address: int) -> ptr16: ...


# Addresses, less the 0x40000000 that would make them big ints.
_UART0 = const(0x34000)
_UART_STEP = const(0x4000)
_TIMERAWL = const(0x54028)  # microseconds

_UARTDR = const(0x00)
_BE = const(0x400)  # a break, and no byte
_UARTFR = const(0x18)
_SENDING = const(0x08)  # the datasheet's BUSY
_RXFE = const(0x10)
_UARTIMSC = const(0x38)
_UARTICR = const(0x44)
_TXIC = const(0x20)

# In Port.fields.
_NEWS = const(0)
_BROKEN = const(1)
_ECHO = const(2)
_REPLY_CRC = const(3)
_LIMIT_US = const(4)
_BLOCK = const(5)
_PAUSE_US = const(6)
_STATUSES = const(7)
_SAVED_MASK = const(23)

# Outcomes, in the order of uartcan.FAILURES.
_BUSY = const(1)
_NO_ECHO = const(3)
_WRONG_ECHO = const(4)
_NO_REPLY = const(5)
_SHORT_REPLY = const(6)
_BAD_CRC = const(7)
_BAD_STATUS = const(8)

_SYNC = const(0x55)
_READ = const(0x04)
_BROADCAST = const(0x08)


@micropython.viper
def relay(wire: object, before: int, head: int, register: int, words: ptr8, first: int) -> int:
    """Hear out the request whose head was `before`, and if all is well send one with `head`."""
    uart, request, crc_table, port_fields, _ = wire
    tx = ptr8(request)
    table = ptr8(crc_table)
    fields = ptr16(port_fields)
    peripherals = 0x4000
    peripherals <<= 16
    block = peripherals + _UART0 + _UART_STEP * fields[_BLOCK]
    data = ptr32(block + _UARTDR)
    flags = ptr32(block + _UARTFR)
    mask = ptr32(block + _UARTIMSC)
    saved = _SAVED_MASK
    first *= 2
    outcome = 0

    if before:
        timer = ptr32(peripherals + _TIMERAWL)
        began = timer[0]
        size = 4 if before & _READ else 4 + (1 << (before & 3))
        echo = size * fields[_ECHO]
        wanted = echo if before & _BROADCAST else echo + 6 + (1 << (before & 3)) - size
        crc = tx[size - 1] if fields[_REPLY_CRC] == 1 else 0xFF  # 1 runs on from the request
        count = 0
        status = 0
        while count < wanted:
            if flags[0] & _RXFE:
                # Look again after the clock: an interrupt may have taken all that time.
                if timer[0] - began > fields[_LIMIT_US] and flags[0] & _RXFE:
                    break
                continue
            byte = data[0]
            if byte & _BE:  # as MicroPython does, drop these and let other errors pass
                continue
            byte &= 0xFF
            if count < echo:
                if byte != tx[count]:
                    outcome = _WRONG_ECHO
            elif count == echo:
                status = byte
                if fields[_REPLY_CRC] != 2:  # 2 leaves the status out
                    crc = table[crc ^ byte]
            else:
                crc = table[crc ^ byte]  # over its own check byte too, it comes to 0
                if count < wanted - 1:
                    words[first + count - echo - 1] = byte
            count += 1

        if count < echo:
            outcome = _WRONG_ECHO if count else _NO_ECHO
        elif outcome == 0 and wanted > echo:
            if count < wanted:
                outcome = _SHORT_REPLY if count > echo else _NO_REPLY
            elif crc:
                outcome = _BAD_CRC
            elif (status & 0xC7) != 0x80:
                outcome = _BAD_STATUS
            elif fields[_STATUSES + (before >> 4)] != status:
                fields[_STATUSES + (before >> 4)] = status
                fields[_NEWS] = fields[_NEWS] | 1 << (before >> 4)
        if fields[_PAUSE_US]:  # a byte is there in the middle of its stop bit: wait for the end
            began = timer[0]
            while timer[0] - began <= fields[_PAUSE_US]:
                pass
    else:
        if fields[_BROKEN] or int(uart.any()):
            return _BUSY
        fields[saved] = mask[0]
        mask[0] = 0

    if head and outcome == 0:
        if (flags[0] & (_SENDING | _RXFE)) == _RXFE:
            # The FIFO holds 32 bytes and was empty, so there is no need to look for room.
            data[0] = _SYNC
            data[0] = head
            data[0] = register
            size = 1
            tx[size] = head
            tx[size + 1] = register
            crc = table[table[0xFF ^ head] ^ register]
            size = 3
            end = 3 if head & _READ else 3 + (1 << (head & 3))
            while size < end:
                byte = words[first + size - 3]
                data[0] = byte
                tx[size] = byte
                crc = table[crc ^ byte]
                size += 1
            data[0] = crc
            tx[size] = crc
            return 0
        outcome = _BUSY

    if before:  # our own bytes have raised it, and MicroPython has none to send
        ptr32(block + _UARTICR)[0] = _TXIC
    mask[0] = fields[saved]
    return outcome


@micropython.viper
def exchange(wire: object, head: int, register: int) -> int:
    """One request and its reply, from or to the port's words. Return as relay()."""
    _, _, _, _, words = wire
    return int(relay(wire, 0, head, register, words, 0)) or int(relay(wire, head, 0, 0, words, 0))
