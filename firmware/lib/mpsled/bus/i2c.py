"""Register access on I2C."""

from time import ticks_diff, ticks_us

import machine
from micropython import const

from ..checks import refuse
from . import Link

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Step = Callable[["I2CLink", int], bool]

_TRIES = const(3)
_LONGEST = const(49)  # a register number, and three bytes for each of sixteen sinks
_NACK_US = const(1500)  # longer than a refused address takes, and shorter than any timeout

# I2C calls take a whole buffer and slicing allocates, so each size in use has its view. All
# chips share them: use the drivers from one thread, and not from interrupt handlers. Deep dimming
# adds its own sizes.
buffer = bytearray(_LONGEST)
_register = bytearray(1)  # of a read
views: "list[memoryview]" = [
    memoryview(buffer)[:size] if size <= 13 or size % 3 == 0 else None  # type: ignore[misc]
    for size in range(_LONGEST + 1)
]


def reads_in_one_call(bus: object) -> bool:
    """True for an esp32's I2C block, where only the *_mem calls give a repeated START.

    Elsewhere they are no use, as they hide a refused register.
    """
    return hasattr(machine, "wake_reason") and isinstance(bus, machine.I2C)


def _write(link: "I2CLink", size: int) -> bool:
    return link.bus.writeto(link.address, views[size]) == size


def _read(link: "I2CLink", count: int) -> bool:
    if link.bus.writeto(link.address, _register, False) != 1:
        return False
    lost, link.lost = link.lost, True
    link.bus.readfrom_into(link.address, views[count])
    link.lost = lost
    return True


def _read_in_one_call(link: "I2CLink", count: int) -> bool:
    link.began_us = ticks_us()
    try:
        link.bus.readfrom_mem_into(link.address, _register[0], views[count])
    except OSError:
        # The newer driver has one errno for all. Only time tells a timeout from a NACK.
        link.lost = link.lost or ticks_diff(ticks_us(), link.began_us) > _NACK_US
        raise
    return True


def passes(link: "I2CLink", size: int) -> bool:
    try:
        return link.step(link, size)
    except OSError:
        return False


class I2CLink(Link):
    """A function that catches errors borrows heap if it has three locals, or names the error.

    So what is being tried is kept in `step`, and only a last try keeps its error.
    """

    bus: "machine.I2C"
    step: "Step"
    began_us: "Any"  # ticks

    def open(self, bus: object) -> None:
        if not hasattr(bus, "writeto"):
            raise refuse("bus", bus, "an I2C")
        self.bus = bus  # type: ignore[assignment]
        self._read = _read_in_one_call if reads_in_one_call(bus) else _read

    def read(self, register: int, count: int) -> bytearray:
        _register[0] = register
        self._retry(self._read, count)
        return buffer

    def peek(self, register: int, count: int) -> bool:
        """One try at read(), which fails with False or an OSError and is not counted."""
        _register[0] = register
        return self._read(self, count)

    def write(self, register: int, value: int) -> None:
        buffer[0] = register
        buffer[1] = value
        self.send(2)

    def send(self, size: int) -> None:
        """Write the first `size` bytes of `buffer`: a register's number, and values from there."""
        self._retry(_write, size)

    def takes(self, data: bytes, tries: int = _TRIES) -> bool:
        """Whether the chip takes all these bytes. If not, that is an answer, and no failure."""
        for _ in range(tries):
            try:
                if self.bus.writeto(self.address, data) == len(data):
                    return True
            except OSError:
                pass
        return False

    def _retry(self, step: "Step", size: int) -> None:
        self.step = step
        spare = 0 if not self.online else _TRIES - 2 if self.stumbled else _TRIES - 1
        self.stumbled = 0
        passed = False
        while spare and not passed:
            passed = passes(self, size)
            self.ended(size)
            spare -= 1
        if not passed:
            self._last_try(step, size)

    def ended(self, size: int) -> None:
        if size == 2 and self.step is _write:
            self.owner.wrote(buffer[0], buffer[1])

    def _last_try(self, step: "Step", size: int) -> None:
        error = None
        try:
            if step(self, size):
                self.online = True
                return
        except OSError as caught:
            error = caught
        finally:
            self.ended(size)
        from .errors import i2c_cause

        cause = i2c_cause(error)
        if cause == "timeout" and step is _write and size > 2 and self.takes(b"\0", 1):
            raise self.fail(cause, "short writes pass: raise the I2C timeout above 450 clocks")
        raise self.fail(cause)
