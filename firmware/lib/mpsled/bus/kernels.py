"""Exchanges through a UART's methods, on any MCU. kernels_rp2040 has the same two functions.

Pointers are unchecked: pass only the bus's and drivers' own buffers.
"""

from time import ticks_diff, ticks_us

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any as object  # viper knows no other name for it

    ptr8 = bytearray
    ptr16 = array[int]

# In Port.fields.
_NEWS = const(0)
_BROKEN = const(1)
_ECHO = const(2)
_REPLY_CRC = const(3)
_LIMIT_US = const(4)
_STATUSES = const(7)

# Outcomes, in the order of uartcan.FAILURES.
_BUSY = const(1)
_NOT_SENT = const(2)
_NO_ECHO = const(3)
_WRONG_ECHO = const(4)
_NO_REPLY = const(5)
_SHORT_REPLY = const(6)
_BAD_CRC = const(7)
_BAD_STATUS = const(8)

_READ = const(0x04)
_BROADCAST = const(0x08)

_heard = bytearray(14)
_piece = bytearray(14)
_sent = bytearray(1)  # how many bytes of the last request the UART took


@micropython.viper
def _read_rest(uart: object, count: int, wanted: int, limit_us: int) -> int:
    """Wait by the microsecond: a port's own timeouts go by 1 ms, or on esp32 by 10."""
    start = ticks_us()
    late = False
    waiting = 0
    while count + waiting < wanted and not late:
        late = int(ticks_diff(ticks_us(), start)) > limit_us
        waiting = int(uart.any())
    if waiting:
        taken = uart.readinto(_piece, min(waiting, wanted - count))
        waiting = int(taken) if taken else 0
    for i in range(waiting):
        _heard[count + i] = _piece[i]
    return count + waiting


@micropython.viper
def relay(wire: object, before: int, head: int, register: int, words: ptr16, first: int) -> int:
    """Hear out the request whose head was `before`, and if all is well send one with `head`.

    A head of 0 means no request. What is read or written is `words[first:]`. Return 0, or what
    went wrong with the earlier request, or _BUSY if the later one has to wait for a silence.
    """
    uart, request, crc_table, port_fields, _ = wire
    tx = ptr8(request)
    table = ptr8(crc_table)
    fields = ptr16(port_fields)

    if before:
        data = 1 << (before & 3)
        size = 4 if before & _READ else 4 + data
        if ptr8(_sent)[0] != size:
            return _NOT_SENT
        echo = size * fields[_ECHO]
        wanted = echo if before & _BROADCAST else echo + 6 + data - size
        rx = ptr8(_heard)
        count = 0
        if wanted:  # rp2 reads them as they arrive; esp32 does not wait
            taken = uart.readinto(_heard, wanted)
            count = int(taken) if taken else 0
        if count < wanted:
            count = int(_read_rest(uart, count, wanted, fields[_LIMIT_US]))
        if count < echo:
            return _WRONG_ECHO if count else _NO_ECHO
        i = 0
        while i < echo:
            if rx[i] != tx[i]:
                return _WRONG_ECHO
            i += 1
        if wanted > echo:
            if count < wanted:
                return _SHORT_REPLY if count > echo else _NO_REPLY
            # 1 runs on from the request, and 2 leaves the status out.
            crc = tx[size - 1] if fields[_REPLY_CRC] == 1 else 0xFF
            i = echo + (fields[_REPLY_CRC] >> 1)
            while i < count:
                crc = table[crc ^ rx[i]]
                i += 1
            if crc:  # taken over its own check byte too, it comes to 0
                return _BAD_CRC
            if (rx[echo] & 0xC7) != 0x80:
                return _BAD_STATUS
            if fields[_STATUSES + (before >> 4)] != rx[echo]:
                fields[_STATUSES + (before >> 4)] = rx[echo]
                fields[_NEWS] = fields[_NEWS] | 1 << (before >> 4)
            i = echo + 1
            while i < count - 1:
                words[first] = rx[i] | rx[i + 1] << 8
                first += 1
                i += 2

    if head:
        if before == 0 or (before ^ head) >> 4:  # once for each chip
            if fields[_BROKEN] or int(uart.any()):
                return _BUSY
        size = 1  # MicroPython 1.25 for Xtensa miscompiles a store at a constant index
        tx[size] = head
        tx[size + 1] = register
        crc = table[table[0xFF ^ head] ^ register]
        size = 3
        end = 3 if head & _READ else 3 + (1 << (head & 3))
        while size < end:
            word = words[first]
            tx[size] = word & 0xFF
            tx[size + 1] = word >> 8
            crc = table[table[crc ^ (word & 0xFF)] ^ (word >> 8)]
            size += 2
            first += 1
        tx[size] = crc
        taken = uart.write(request, size + 1)
        ptr8(_sent)[0] = int(taken) if taken else 0
    return 0


@micropython.viper
def exchange(wire: object, head: int, register: int) -> int:
    """One request and its reply, from or to the port's words. Return as relay()."""
    _, _, _, _, words = wire
    return int(relay(wire, 0, head, register, words, 0)) or int(relay(wire, head, 0, 0, words, 0))
