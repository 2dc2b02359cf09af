"""A UART behind a CAN transceiver: byte timing, echo, replies and injected failures."""

from .models.base import record
from .models.frames import BROADCAST, READ, RECEIVER_TIMEOUT_US, Receiver, rate_problem
from .wire import Exchange, Failure, Wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .sim import Sim

_STRAY = b"\xa7"
_FLIP = 0x10  # in the device byte this is an address bit, so a frame keeps its length


def _fits(failure: Failure, broadcast: int) -> bool:
    return not (broadcast and failure.kind.endswith("reply"))


def _damage(data: bytes, kind: str, at: int | None) -> bytes:
    """Flip a bit of, drop, or put a stray byte before the byte at `at` (default: the middle)."""
    at = len(data) // 2 if at is None else at % len(data)
    if kind == "stray":
        return data[:at] + _STRAY + data[at:]
    flipped = bytes((data[at] ^ _FLIP,)) if kind.startswith("flip") else b""
    return data[:at] + flipped + data[at + 1 :]


class UartWire(Wire):
    """The wire behind a `machine.UART`. Set `echo` to False for wiring that has none."""

    bus = "UART"
    failure_kinds = (
        "flip_request",
        "flip_echo",
        "drop_echo",
        "no_echo",
        "flip_reply",
        "drop_reply",
        "no_reply",
        "stray",
    )

    def __init__(self, sim: "Sim") -> None:
        super().__init__(sim)
        self.echo = True
        self.baud = 115_200
        self.bits = 10  # on the wire, for each byte
        self.is_8n1 = True
        self.capacity = 0  # of the MCU's receive buffers
        self.received = b""
        self.sent_us = 0  # when the MCU's last byte ends
        # Every chip hears the same bytes, so one receiver frames them for all.
        self._receiver = Receiver()
        self._coming: list[tuple[int, int, bytes]] = []  # start, bytes taken so far, bytes
        self._requests: list[tuple[bytes, Failure | None, Exchange | None]] = []
        self._free_us = 0
        self._reply_end_us = 0
        self._retry_us = 0

    def stray(self, data: bytes) -> None:
        """Put bytes on the bus now. They upset the chips' receivers as a broken frame does."""
        self._receiver.spoil(self._carry(bytes(data), self._clock.now_us))

    def duration_us(self, count: int) -> int:
        """Return the time that `count` bytes take."""
        return (count * self.bits * 1_000_000 + self.baud - 1) // self.baud

    def collect(self) -> None:
        """Move the bytes that have arrived into `received`, silently losing any overflow."""
        coming = self._coming
        while coming:
            start_us, taken, data = coming[0]
            count = (self._clock.now_us - start_us) * self.baud // (self.bits * 1_000_000)
            if count <= taken:
                break
            self.received = (self.received + data[taken:count])[: self.capacity]
            if count < len(data):
                coming[0] = (start_us, count, data)
                break
            coming.pop(0)

    def next_arrival_us(self, count: int) -> int | None:
        """Return when `count` more bytes, or the rest of a shorter burst, will be in."""
        if self._coming:
            start_us, taken, data = self._coming[0]
            return start_us + self.duration_us(min(taken + count, len(data)))
        return self.sent_us if self._requests else None

    def send(self, data: bytes) -> None:
        """Start sending bytes from the MCU, after any that are still going out."""
        if self.on_address is not None and len(data) > 1 and not data[1] & BROADCAST:
            self.on_address(data[1] >> 4)
        self.collect()
        start_us = max(self._clock.now_us, self.sent_us)
        self.sent_us = end_us = start_us + self.duration_us(len(data))
        head = data[1] if len(data) > 1 else 0
        broadcast = head & BROADCAST
        failure = None
        if self._failures:
            failure = self._next_failure(None if broadcast else head >> 4, _fits, broadcast)
        entry = None
        if self.log is not None:
            kind = "broadcast" if broadcast else "read" if head & READ else "write"
            register = data[2] if len(data) > 2 else None
            entry = Exchange(start_us, head >> 4, kind, register, data[3:-1], data)
            self.log.append(entry)
        heard = self._check_start(start_us)
        echo = data
        spoilt = False
        if failure is not None:
            kind, at = failure.kind, failure.at
            if kind == "no_echo":
                return
            spoilt = kind == "flip_request" or (
                kind == "stray" and at is not None and 0 <= at < len(data)
            )
            if spoilt or kind.endswith("echo"):
                echo = _damage(data, kind, at)
        if self.echo:
            self._carry(echo, start_us)
        if spoilt or not heard:
            self._receiver.spoil(end_us)
        else:
            for frame in self._receiver.feed(data, start_us, end_us):
                self._requests.append((frame, failure, entry))
                self._clock.call_at(end_us, self._deliver)
        # The MCU is held to the pause only if it could tell: by the echo, or by the missing reply.
        if self._receiver.broken and self._chips and (not broadcast or (spoilt and self.echo)):
            self._retry_us = end_us + RECEIVER_TIMEOUT_US

    def _check_start(self, start_us: int) -> bool:
        """Record what is wrong with sending at `start_us`. Return whether chips can follow it."""
        if not self._chips:
            return False
        if start_us < self._reply_end_us:
            record(self.violations, "UART: sent over a chip's reply")
        if start_us < self._retry_us:
            record(self.violations, "UART: sent again less than 1 ms after a broken frame")
        problem = rate_problem(self.baud) if self.is_8n1 else "the format is not 8N1"
        if problem:
            record(self.violations, "UART: " + problem)
        return not problem

    def _deliver(self) -> None:
        frame, failure, entry = self._requests.pop(0)
        reply = None
        if frame[1] & BROADCAST:
            for chip in self._chips.values():
                chip.uart_frame(frame)
        elif frame[1] >> 4 in self._chips:
            reply = self._chips[frame[1] >> 4].uart_frame(frame)
        if entry is not None:
            entry.ok = failure is None and bool(reply or frame[1] & BROADCAST)
            if reply and frame[1] & READ:
                entry.data = reply[1:-1]
        now_us = self._clock.now_us
        if reply and (self.sent_us > now_us or self._requests):
            record(self.violations, "UART: sent over a chip's reply")
        heard = reply or b""
        if failure is not None:
            kind, at = failure.kind, failure.at
            if kind == "no_reply":
                heard = b""
            elif kind.endswith("reply") and heard:
                heard = _damage(heard, kind, at)
            elif kind == "stray":
                at = 0 if at is None else at - len(frame)
                heard = heard[:at] + _STRAY + heard[at:]
        if heard:
            self._carry(heard, now_us + 1)
        if reply:
            self._reply_end_us = now_us + self.duration_us(len(reply))

    def _carry(self, data: bytes, start_us: int) -> int:
        """Queue bytes for the MCU's receiver, and return when the last one ends."""
        start_us = max(start_us, self._free_us)
        self._free_us = start_us + self.duration_us(len(data))
        if data:
            self._coming.append((start_us, 0, data))
        return self._free_us
