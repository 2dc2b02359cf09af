"""machine.UART, with each port's buffers and timeouts.

Parameters that the ports take by position only start with an underscore.
"""

from ..runtime import current_sim, os_error, relock_heap, unlock_heap
from .pin import pin_number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_EINVAL = 22
_BYTES_PER_POLL = 7  # fewer than a long request, so that its echo comes in pieces
_LONGEST_POLL_US = 32
_KEYWORDS = ("tx", "rx", "cts", "rts", "timeout", "timeout_char", "invert", "flow")


class UART:
    """A hardware UART. There is one object for each id."""

    _settings: "dict[str, Any]" = {}

    def __new__(cls, id: int, *args: "Any", **kwargs: "Any") -> "Any":
        sim = current_sim()
        if id not in range(2 if sim.rp2 else 3):
            raise ValueError(f"UART({id}) doesn't exist")
        return sim.peripheral(cls, id)

    def __init__(self, id: int, *args: "Any", **kwargs: "Any") -> None:
        sim = current_sim()
        self._id = id
        self._rp2 = sim.rp2
        self._clock = sim.clock
        self._wire = sim.uart(id)
        self._fifo = 32 if sim.rp2 else 128
        self._poll_us = 1
        if sim.rp2 or not self._settings:
            self._rxbuf = self._txbuf = 256
        self.init(*args, **kwargs)

    def __repr__(self) -> str:
        return f"UART({self._id}, baudrate={self._wire.baud})"

    def init(self, *args: "Any", **kwargs: "Any") -> None:
        names = ("baudrate", "bits", "parity", "stop")
        if len(args) > len(names):
            raise TypeError("extra positional arguments given")
        for index, value in enumerate(args):
            kwargs[names[index]] = value
        rxbuf = self._buffer_size(kwargs.pop("rxbuf", self._rxbuf), False)
        txbuf = self._buffer_size(kwargs.pop("txbuf", self._txbuf), True)
        for name, value in kwargs.items():
            if name not in names and name not in _KEYWORDS:
                raise TypeError("extra keyword arguments given")
            if name in ("tx", "rx") and value is not None:
                self._check_pin(name, pin_number(value))
        if not self._rp2 and kwargs.get("timeout_char", 0) % 256 > 100:
            raise os_error(_EINVAL)
        self._rxbuf, self._txbuf = rxbuf, txbuf
        self._settings = settings = dict(self._settings, **kwargs)

        wire = self._wire
        if not self._rp2:
            self.flush()
        wire.collect()
        bits, stop = settings.get("bits", 8), settings.get("stop", 1)
        parity = settings.get("parity") is not None
        wire.baud = settings["baudrate"] = settings.get("baudrate") or wire.baud
        wire.bits = 1 + bits + parity + stop
        wire.is_8n1 = (bits, parity, stop) == (8, False, 1)
        wire.capacity = rxbuf + self._fifo
        # rp2 keeps its ring and starts the block before the pins; esp32 discards its input.
        wire.received = wire.received + b"\x00" if self._rp2 else b""

    def deinit(self) -> None:
        self._wire.capacity = 0
        self._wire.received = b""

    def any(self) -> int:
        depth = unlock_heap()
        try:
            wire = self._wire
            # A caller that polls has nothing better to do, so skip to where something changes.
            until_us = wire.next_arrival_us(_BYTES_PER_POLL)
            if until_us is None:
                until_us = self._clock.now_us + self._poll_us
                self._poll_us = min(2 * self._poll_us, _LONGEST_POLL_US)
            self._clock.advance_to(until_us)
            wire.collect()
            return min(len(wire.received), self._rxbuf)
        finally:
            relock_heap(depth)

    def write(self, _buf: "Any", _first: int | None = None, _second: int | None = None) -> "Any":
        depth = unlock_heap()
        try:
            data = _buf.encode() if isinstance(_buf, str) else bytes(memoryview(_buf))
            if _second is not None:
                data = data[_first:][:_second]
            elif _first is not None:
                data = data[:_first]
            return self._send(data) if data else 0
        finally:
            relock_heap(depth)

    def readinto(self, _buf: "Any", _nbytes: int | None = None) -> int | None:
        depth = unlock_heap()
        try:
            wanted = len(_buf) if _nbytes is None else min(_nbytes, len(_buf))
            data = self._receive(wanted)
            _buf[: len(data)] = data
            return len(data) if data or not wanted else None
        finally:
            relock_heap(depth)

    def read(self, _nbytes: int = 1 << 20) -> bytes | None:
        data = self._receive(_nbytes)
        return data if data or not _nbytes else None

    def flush(self) -> None:
        self._clock.advance_to(self._wire.sent_us)

    def txdone(self) -> bool:
        self._clock.advance_to(self._clock.now_us + 1)
        return self._clock.now_us >= self._wire.sent_us

    def _buffer_size(self, size: int, may_be_zero: bool) -> int:
        if self._rp2:
            if size > 32766:
                raise ValueError("buffer too large")
            return max(size, 32)
        if size <= self._fifo and not (may_be_zero and size == 0):
            raise os_error(_EINVAL)
        return size

    def _check_pin(self, name: str, number: int) -> None:
        usable = number % 4 == (name == "rx") and (number + 4) >> 3 & 1 == self._id
        if self._rp2 and not usable:
            raise ValueError(f"bad {name.upper()} pin")

    def _send(self, data: bytes) -> int | None:
        wire = self._wire
        self._poll_us = 1
        room = self._txbuf + self._fifo
        if self._rp2:
            waiting_us = max(0, wire.sent_us - self._clock.now_us)
            data = data[: max(0, room - waiting_us // wire.duration_us(1))]
            if not data:
                return None
        wire.send(data)
        if not self._rp2:
            self._clock.advance_to(wire.sent_us - wire.duration_us(room))
        return len(data)

    def _receive(self, wanted: int) -> bytes:
        wire = self._wire
        clock = self._clock
        clock.advance_to(clock.now_us + 1)
        wire.collect()
        data = b""
        expiry_us = None
        while len(data) < wanted:
            if wire.received:
                count = wanted - len(data)
                data += wire.received[:count]
                wire.received = wire.received[count:]
                expiry_us = None
                continue
            if expiry_us is None:
                expiry_us = self._expiry_us(bool(data))
            if clock.now_us >= expiry_us:
                break
            clock.advance_to(min(wire.next_arrival_us(1) or expiry_us, expiry_us, clock.next_us))
            wire.collect()
        return data

    def _expiry_us(self, started: bool) -> int:
        """Return when a wait for one byte gives up."""
        now_us = self._clock.now_us
        ms: int = self._settings.get("timeout_char" if started else "timeout", 0)
        if not self._rp2:
            return (now_us // 10_000 + ms // 10) * 10_000  # whole RTOS ticks, rounded down
        if started:
            ms = max(ms, 13_000 // self._wire.baud + 1)
        return (now_us // 1000 + ms + 1) * 1000  # the counter must move by more than `ms`
