"""Inner loops of UartCan. Pointers are unchecked: pass only the bus's and drivers' own buffers.

At 2 Mbps an exchange is on the wire for 70 us, and a method call in bytecode costs 30.
"""

from time import ticks_diff, ticks_us

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any
    from typing import Any as object  # viper knows no other name for it

    ptr8 = bytearray
    ptr16 = array[int]

# Fields of Port.fields.
_BROKEN = const(0)
_STATUS = const(1)
_ECHO = const(2)
_REPLY_CRC = const(3)
_LIMIT_US = const(4)

# Outcomes, in the order of errors.UART_CAUSES.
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

_piece = bytearray(14)


def _read_rest(wire: "Any", count: int, wanted: int) -> int:
    """Wait by the microsecond: a port's own timeouts go by 1 ms, or on esp32 by 10."""
    uart, _, heard, _, state = wire
    start = ticks_us()
    late = False
    waiting = 0
    while count + waiting < wanted and not late:
        late = ticks_diff(ticks_us(), start) > state[_LIMIT_US]
        waiting = uart.any()
    if waiting:
        waiting = uart.readinto(_piece, min(waiting, wanted - count)) or 0
    for i in range(waiting):
        heard[count + i] = _piece[i]
    return count + waiting


@micropython.viper
def exchange(wire: object, head: int, register: int, words: ptr16, first: int) -> int:
    """One request and its reply, to or from `words[first:]`. Return 0, or what went wrong."""
    uart, request, heard, crc_table, fields = wire
    table = ptr8(crc_table)
    tx = ptr8(request)
    i = 1  # MicroPython 1.25 for Xtensa miscompiles a store at a constant index
    tx[i] = head
    tx[i + 1] = register
    crc = table[table[0xFF ^ head] ^ register]
    size = 3
    data = 1 << (head & 3)
    if not head & _READ:
        while size < 3 + data:
            word = words[first]
            tx[size] = word & 0xFF
            tx[size + 1] = word >> 8
            crc = table[table[crc ^ (word & 0xFF)] ^ (word >> 8)]
            size += 2
            first += 1
    tx[size] = crc
    size += 1

    sent = uart.write(request, size)
    if not sent or int(sent) != size:
        return _NOT_SENT
    # What can wait is done now, while the bytes are on the wire.
    state = ptr16(fields)
    rx = ptr8(heard)
    echo = size * state[_ECHO]
    reply = 0 if head & _BROADCAST else 2
    if head & _READ:
        reply += data
    count = 0
    if echo + reply:  # rp2 reads them as they arrive; esp32 does not wait
        taken = uart.readinto(heard, echo + reply)
        count = int(taken) if taken else 0
    if count < echo + reply:
        count = int(_read_rest(wire, count, echo + reply))

    if count < echo:
        return _WRONG_ECHO if count else _NO_ECHO
    i = 0
    while i < echo:
        if rx[i] != tx[i]:
            return _WRONG_ECHO
        i += 1
    if reply == 0:
        return 0
    if count < echo + reply:
        return _SHORT_REPLY if count > echo else _NO_REPLY
    status = rx[echo]
    if state[_REPLY_CRC] != 1:  # 1 runs on from the request, 2 leaves the status out
        crc = 0xFF
    i = echo + (state[_REPLY_CRC] >> 1)
    while i < count - 1:
        crc = table[crc ^ rx[i]]
        i += 1
    if crc != rx[i]:
        return _BAD_CRC
    if (status & 0xC7) != 0x80:
        return _BAD_STATUS
    i = _STATUS
    state[i] = status
    i = echo + 1
    while i < count - 1:
        words[first] = rx[i] | rx[i + 1] << 8
        first += 1
        i += 2
    return 0


@micropython.viper
def send_words(wire: object, head: int, register: int, words: object, unsent: int) -> int:
    """Write the words in the mask `unsent`, of 16 from `register`, in the fewest exchanges.

    `head` has the address and the longest command. Return `outcome << 16 | still unsent`.
    """
    uart, _, _, _, state = wire
    if ptr16(state)[_BROKEN] or int(uart.any()):
        return _BUSY << 16 | unsent  # a broken frame or stray bytes: the bus needs a silence first
    at = 0
    while unsent:
        ahead = unsent >> at
        if ahead & 1:
            command = 1
            if head & 2 and ahead & 0b1110:
                command = 3 if ahead & 0b1100 else 2
            count = 1 << (command - 1)
            if at + count > 16:
                at = 16 - count
            outcome = int(exchange(wire, head & 0xF0 | command, register + at, words, at))
            if outcome:
                return outcome << 16 | unsent
            unsent &= 0xFFFF ^ (((1 << count) - 1) << at)
            at += count
        else:
            at += 1
    return 0
