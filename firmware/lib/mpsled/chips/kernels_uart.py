"""Frames for MPQ7225s. Pointers are unchecked: pass only a State's own buffers."""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any as object  # viper knows no other name for it

    ptr16 = array[int]

_CH1_PWM = const(0x07)
_BUSY = const(1)  # the one outcome of a relay that concerns its new request


@micropython.viper
def next_write(unsent: int, burst: int) -> int:
    """Cover the first unsent channels with one write. Return its `first channel << 3 | count`."""
    channel = 0
    while (unsent & 1) == 0:
        unsent >>= 1
        channel += 1
    count = 1
    if burst and unsent & 0b1110:
        count = 4 if unsent & 0b1100 else 2
    return (channel if channel + count <= 16 else 16 - count) << 3 | count


@micropython.viper
def send_frames(states: object, at: int, values: object, first: int) -> int:
    """See State.shortcut. Each chip is got ready while the one before is still on the wire."""
    port = states[at].shortcut[0]
    wire = port.wire
    relay = port.relay
    burst = int(port.burst)
    end = int(len(states))
    before = 0  # the head of the request that is on the wire,
    sender = at  # its chip,
    owed = 0  # and the channels which that chip lacks if it fails
    unsent = 0
    outcome = 0
    try:
        while at < end:
            state = states[at]
            shortcut = state.shortcut
            if not shortcut or shortcut[0] is not port:
                break
            _, address, commit, buffered, shown, _ = shortcut
            unsent = int(commit(values, first, buffered, shown, 16))
            while unsent:
                write = int(next_write(unsent, burst))
                channel = write >> 3
                head = int(address) << 4 | ((write & 7) >> 1) + 1
                outcome = int(relay(wire, before, head, _CH1_PWM + channel, shown, channel))
                if outcome:
                    break
                before = head
                sender = at
                owed = unsent
                unsent &= 0xFFFF ^ (((1 << (write & 7)) - 1) << channel)
            if outcome:
                break
            at += 1
            first += 16
        if before and outcome == 0:
            outcome = int(relay(wire, before, 0, 0, values, 0))
        if outcome <= _BUSY:
            owed = 0
    finally:
        if unsent:
            states[at].doubt(unsent)
        if owed:
            at = sender
            states[at].doubt(owed)
    if outcome:
        states[at].link.stumbled = outcome
    if ptr16(port.fields)[0]:
        port.tell()
    return at
