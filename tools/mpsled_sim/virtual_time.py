"""MicroPython's `time` functions, on the current Sim's clock or else on the real one."""

import time as _real

from . import runtime

_MASK = 0x3FFFFFFF
_HALF = 0x20000000

real_sleep = _real.sleep


def ticks_us() -> int:
    """Return 30-bit microseconds. A call costs one, so that busy-waits end."""
    sim = runtime.current
    if sim is None:
        return _real.time_ns() // 1000 & _MASK
    clock = sim.clock
    clock.advance_to(clock.now_us + 1)
    return (clock.now_us - clock.wrap_ms * 1000) & _MASK


def ticks_ms() -> int:
    """Return 30-bit milliseconds. A call costs a microsecond."""
    sim = runtime.current
    if sim is None:
        return _real.time_ns() // 1_000_000 & _MASK
    clock = sim.clock
    clock.advance_to(clock.now_us + 1)
    return (clock.now_us // 1000 - clock.wrap_ms) & _MASK


def ticks_add(ticks: int, delta: int) -> int:
    """Offset a ticks value."""
    if not -_HALF < delta < _HALF:
        raise OverflowError("ticks interval overflow")
    # Ordered so that no intermediate outgrows a 32-bit port's small int, which would allocate.
    return (ticks - _MASK - 1 + delta if delta > 0 else ticks + delta) & _MASK


def ticks_diff(end: int, start: int) -> int:
    """Return the signed distance between two ticks values."""
    distance = (end - start) & _MASK
    return distance if distance < _HALF else distance - _MASK - 1


def sleep_us(us: int) -> None:
    """Spend microseconds."""
    if not isinstance(us, int):
        raise TypeError("can't convert to int")
    sim = runtime.current
    if sim is not None:
        sim.clock.advance_to(sim.clock.now_us + us)
    elif us > 0:
        real_sleep(us / 1e6)


def sleep_ms(ms: int) -> None:
    """Spend milliseconds."""
    sleep_us(ms * 1000)


def sleep(seconds: float) -> None:
    """Spend seconds."""
    if runtime.current is None:
        real_sleep(seconds)
    else:
        sleep_us(round(seconds * 1_000_000))


def __getattr__(name: str) -> object:
    # MicroPython's own `time` is read-only, so there this module takes its place.
    return getattr(_real, name)
