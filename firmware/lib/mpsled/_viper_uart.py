"""Inner loops of UartCan. Pointers are unchecked: pass only the bus's and drivers' own buffers.

At 2 Mbps an exchange is on the wire for 70 us, and a call in bytecode costs a tenth of that.
"""

from time import ticks_us

import micropython
from micropython import const

# Fields of UartCan._state.
_BROKEN = const(0)
_HEARD = const(1)
_STATUS = const(2)
_ECHO = const(3)
_REPLY_CRC = const(4)
_LIMIT_US = const(5)

# Outcomes, in the order of UartCan's _CAUSES.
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
_CH1_PWM = const(0x07)
_UNSENT = const(16)
_TICKS_MASK = const(0x3FFFFFFF)


@micropython.viper
def exchange(link: object, head: int, register: int, words: ptr16, first: int) -> int:
    """One request and its reply, to or from `words[first:]`. Return 0, or what went wrong."""
    uart, request, heard, crc_table, fields = link
    state = ptr16(fields)
    if state[_BROKEN] or int(uart.any()):
        return _BUSY
    table = ptr8(crc_table)
    tx = ptr8(request)
    tx[1] = head
    tx[2] = register
    crc = table[table[0xFF ^ head] ^ register]
    size = 3
    data = 1 << (head & 3)
    reply = 0 if head & _BROADCAST else 2
    if head & _READ:
        reply += data
    else:
        while size < 3 + data:
            word = words[first]
            tx[size] = word & 0xFF
            tx[size + 1] = word >> 8
            crc = table[table[crc ^ (word & 0xFF)] ^ (word >> 8)]
            size += 2
            first += 1
    tx[size] = crc
    size += 1

    state[_HEARD] = 0
    sent = uart.write(request, size)
    if not sent or int(sent) != size:
        return _NOT_SENT
    # Neither port's own timeouts are finer than a millisecond, and esp32's are ten.
    echo = size * state[_ECHO]
    start = int(ticks_us())
    late = False
    count = 0
    while count < echo + reply and not late:
        late = ((int(ticks_us()) - start) & _TICKS_MASK) > state[_LIMIT_US]
        count = int(uart.any())
    if count > echo + reply:
        count = echo + reply
    if count:
        taken = uart.readinto(heard, count)
        count = int(taken) if taken else 0
    state[_HEARD] = count

    rx = ptr8(heard)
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
    state[_STATUS] = status
    i = echo + 1
    while i < count - 1:
        words[first] = rx[i] | rx[i + 1] << 8
        first += 1
        i += 2
    return 0


@micropython.viper
def send_frame(link: object, address: int, duties: object, burst: int) -> int:
    """Send a chip's unsent duties in the fewest and shortest writes. Return as exchange()."""
    frame = ptr16(duties)
    channel = 0
    while channel < 16:
        unsent = frame[_UNSENT] >> channel
        if unsent & 1:
            command = 1
            if burst and unsent & 0b1110:
                command = 3 if unsent & 0b1100 else 2
            count = 1 << (command - 1)
            if channel + count > 16:
                channel = 16 - count
            outcome = int(exchange(link, address << 4 | command, _CH1_PWM + channel, duties, channel))
            if outcome:
                return outcome
            frame[_UNSENT] = frame[_UNSENT] & (0xFFFF ^ (((1 << count) - 1) << channel))
            channel += count
        else:
            channel += 1
    return 0
