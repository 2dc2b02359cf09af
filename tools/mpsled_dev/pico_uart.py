"""The wire behind one of the emulated Pico's UARTs: a CAN transceiver, chips, and failures."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mpsled_dev.pico_pl011 import BREAK_ERROR, FRAMING_ERROR, PL011

_SYNC = 0x55
_BROADCAST, _READ = 0x08, 0x04
_STRAY = 0xA7
_FLIP = 0x10

# What the MCU receives in place of one byte.
_DAMAGE: dict[str, Callable[[int], list[int]]] = {
    "flip": lambda byte: [byte ^ _FLIP],
    "drop": lambda byte: [],
    "stray": lambda byte: [_STRAY, byte],
    "unframed": lambda byte: [byte | FRAMING_ERROR],
    "break": lambda byte: [BREAK_ERROR | FRAMING_ERROR, byte],
}
FAILURES = (
    "flip_request",
    "no_echo",
    "no_reply",
    *(f"{damage}_{part}" for part in ("echo", "reply") for damage in _DAMAGE),
)


@dataclass
class _Failure:
    kind: str
    count: int
    after: int
    at: int


class UartWire:
    """The MCU hears what it sends, unless `echo` is False or no chip is attached.

    `requests` gathers (time in us, bytes) for each whole request. A chip starts its reply
    `turnaround_us` after the request.
    """

    def __init__(self, block: PL011, seen: Callable[[tuple[str, int]], None]) -> None:
        self.models: list[Any] = []
        self.echo = True
        self.turnaround_us = 0
        self.requests: list[tuple[int, bytes]] = []
        self.violations: list[str] = []
        self._block = block
        self._clock = block.rp2040.clock
        self._seen = seen
        self._failures: deque[_Failure] = deque()
        self._failure: _Failure | None = None  # of the request under way
        self._request = bytearray()
        self._sent_ns = self._reply_end_ns = 0.0
        block.on_send = self._send

    def fail(self, kind: str, count: int = 1, after: int = 0, at: int = 1) -> None:
        """Let `after` requests pass, then spoil `count`. `at` indexes the echo or the reply."""
        if kind not in FAILURES:
            raise ValueError("kind must be one of " + ", ".join(FAILURES))
        self._failures.append(_Failure(kind, count, after, at))

    def heal(self) -> None:
        """Cancel the failures that have not happened yet."""
        self._failures.clear()

    def stray(self, entries: bytes | list[int]) -> None:
        """Bring the MCU bytes that nobody asked for, from now on. They may carry error bits."""
        self._carry(list(entries), 0)

    def _send(self, byte: int) -> None:
        if not self.models:
            return
        now = self._clock.nanos
        if now < self._reply_end_ns:
            self.violations.append("UART: sent over a chip's reply")
        if now - self._sent_ns > 1e6:
            self._request.clear()  # a broken frame must not hide the next one's address
        self._sent_ns = now
        if not self._request:
            self._failure = self._next_failure()
        at = len(self._request)
        self._follow(byte)
        failure = self._failure
        if failure and failure.kind == "no_echo":  # a dead transceiver: the chips hear nothing
            return
        if failure and failure.kind == "flip_request" and at == failure.at:
            byte ^= _FLIP
        heard = self._damaged(byte, "echo", at) if self.echo else []
        self._after(self._sampled_ns(), lambda: self._arrive(byte, heard))

    def _arrive(self, byte: int, heard: list[int]) -> None:
        for entry in heard:
            self._block.receive(entry)
        baud = self._block.baud
        for model in self.models if baud else ():
            if reply := model.uart_byte(byte, baud):
                self._reply(reply)

    def _reply(self, reply: bytes) -> None:
        start_ns = self._block.byte_ns - self._sampled_ns() + 1000 * self.turnaround_us
        self._reply_end_ns = self._clock.nanos + start_ns + len(reply) * self._block.byte_ns
        if not (self._failure and self._failure.kind == "no_reply"):
            heard = [self._damaged(byte, "reply", at) for at, byte in enumerate(reply)]
            self._carry(sum(heard, []), start_ns)

    def _carry(self, entries: list[int], start_ns: float) -> None:
        coming = deque(entries)
        for index in range(len(entries)):
            due_ns = start_ns + index * self._block.byte_ns + self._sampled_ns()
            self._after(due_ns, lambda: self._block.receive(coming.popleft()))

    def _sampled_ns(self) -> float:
        """A receiver has a byte in the middle of its stop bit."""
        return self._block.byte_ns - 0.5e9 / self._block.baud

    def _after(self, ns: float, callback: Callable[[], None]) -> None:
        self._clock.create_alarm(callback).schedule(ns)

    def _damaged(self, byte: int, part: str, at: int) -> list[int]:
        failure = self._failure
        if failure and failure.kind.endswith(part) and at == failure.at:
            return _DAMAGE[failure.kind.partition("_")[0]](byte)
        return [byte]

    def _next_failure(self) -> _Failure | None:
        if not self._failures:
            return None
        failure = self._failures[0]
        if failure.after:
            failure.after -= 1
            return None
        failure.count -= 1
        if not failure.count:
            self._failures.popleft()
        return failure

    def _follow(self, byte: int) -> None:
        """Keep step with the MPQ7225's requests, to learn which chips they address."""
        request = self._request
        if request or byte == _SYNC:
            request.append(byte)
        if len(request) < 2:
            return
        head = request[1]
        if len(request) == 2:
            self._seen(("uart", -1 if head & _BROADCAST else head >> 4))
        if len(request) == 4 + (0 if head & _READ else 1 << (head & 3)):
            self.requests.append((int(self._clock.nanos // 1000), bytes(request)))
            request.clear()
