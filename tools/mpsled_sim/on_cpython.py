"""Gives CPython the MicroPython names that firmware uses, and an event loop on virtual time."""

import asyncio
import builtins
import sys
import time
import traceback
from collections.abc import Awaitable
from types import ModuleType
from typing import Any, TextIO

from . import framebuf, runtime
from .clock import Clock

_TIME_NAMES = ("ticks_ms", "ticks_us", "ticks_add", "ticks_diff", "sleep", "sleep_ms", "sleep_us")

_real_new_event_loop = asyncio.new_event_loop


class VirtualLoop(asyncio.BaseEventLoop):
    """An event loop that spends virtual time where a real one would wait. It does no I/O."""

    _ready: Any

    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self._clock = clock
        self._selector = self
        self._clock_resolution = 0.6e-6  # covers the rounding in select()

    def time(self) -> float:
        return self._clock.now_us / 1e6

    def select(self, timeout: float | None) -> None:
        wait_us = None if timeout is None else round(timeout * 1e6)
        self._clock.idle(wait_us, self._ready.__len__)

    def _process_events(self, events: None) -> None:
        """There are no file descriptors to serve."""

    def _write_to_self(self) -> None:
        """There is no real wait to break."""

    def __del__(self) -> None:
        """Stay quiet: firmware calls new_event_loop() as a reset and never closes the result."""


class ThreadSafeFlag:
    """MicroPython's flag for interrupt handlers: one waiter, and it clears on waking."""

    def __init__(self) -> None:
        self._set = False
        self._waiter: asyncio.Future[None] | None = None

    def set(self) -> None:
        self._set = True
        if self._waiter is not None and not self._waiter.done():
            self._waiter.set_result(None)

    def clear(self) -> None:
        self._set = False

    async def wait(self) -> None:
        if not self._set:
            if self._waiter is not None and not self._waiter.done():
                raise AssertionError("a ThreadSafeFlag can have only one waiter")
            self._waiter = asyncio.get_running_loop().create_future()
            await self._waiter
        self._set = False


def _new_event_loop() -> asyncio.AbstractEventLoop:
    sim = runtime.current
    return _real_new_event_loop() if sim is None else VirtualLoop(sim.clock)


def _sleep_ms(ms: int) -> Awaitable[None]:
    if not isinstance(ms, int):
        raise TypeError("can't convert to int")
    # MicroPython counts from the last whole millisecond, so a sleep can end that much early.
    early_us = 0 if runtime.current is None else runtime.current.now_us % 1000
    return asyncio.sleep(max(0, ms * 1000 - early_us) / 1e6)


def _wait_for_ms(awaitable: Awaitable[Any], ms: int | None) -> Awaitable[Any]:
    return asyncio.wait_for(awaitable, None if ms is None else ms / 1000)


def _print_exception(error: BaseException, file: TextIO | None = None) -> None:
    traceback.print_exception(error, file=file or sys.stdout)


def _identity(value: Any) -> Any:
    return value


def install(virtual_time: ModuleType) -> None:
    """Add the names to the standard modules, and create `micropython` and `framebuf`."""
    sys.modules["framebuf"] = framebuf
    micropython = sys.modules["micropython"] = ModuleType("micropython")
    vars(micropython).update(const=_identity, native=_identity, viper=_identity)
    vars(builtins).update(ptr8=_identity, ptr16=_identity, ptr32=_identity, uint=_identity)
    vars(time).update({name: getattr(virtual_time, name) for name in _TIME_NAMES})
    vars(sys).update(print_exception=_print_exception)
    vars(asyncio).update(
        sleep_ms=_sleep_ms,
        wait_for_ms=_wait_for_ms,
        ThreadSafeFlag=ThreadSafeFlag,
        new_event_loop=_new_event_loop,
    )
    vars(asyncio.events).update(new_event_loop=_new_event_loop)  # the one asyncio.run() calls
