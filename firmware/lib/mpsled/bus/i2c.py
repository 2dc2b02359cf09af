"""Register access on I2C."""

from time import ticks_diff, ticks_us

import machine
from micropython import const

from ..checks import refuse
from .link import Link

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .errors import BusError

_TRIES = const(3)
_LONGEST = const(49)  # a register number, and three bytes for each of sixteen sinks
_NACK_US = const(1500)  # longer than a refused address takes, and shorter than any timeout

# I2C calls take a whole buffer and slicing allocates, so each size in use has its view. All
# chips share them: use the drivers from one thread, and not from interrupt handlers.
buffer = bytearray(_LONGEST)
_views: "list[memoryview]" = [
    memoryview(buffer)[:size] if size <= 13 or size % 3 < 2 else None  # type: ignore[misc]
    for size in range(_LONGEST + 1)
]


def reads_in_one_call(bus: object) -> bool:
    """True for an esp32's I2C block, where only the *_mem calls give a repeated START.

    Elsewhere they are no use, as they hide a refused register.
    """
    return hasattr(machine, "wake_reason") and isinstance(bus, machine.I2C)


class I2CLink(Link):
    bus: "machine.I2C"

    def open(self, bus: object) -> None:
        if not hasattr(bus, "writeto"):
            raise refuse("bus", bus, "an I2C")
        self.bus = bus  # type: ignore[assignment]
        self._one_call = reads_in_one_call(bus)

    def read(self, register: int, count: int) -> bytearray:
        tries = _TRIES if self.online else 1
        while True:
            error = None
            try:
                if self._read(register, _views[count]):
                    self.online = True
                    return buffer
            except OSError as caught:
                error = caught
            tries -= 1
            if not tries:
                raise self._failure(error, 1)

    def write(self, register: int, value: int) -> None:
        buffer[0] = register
        buffer[1] = value
        self.send(2)

    def send(self, size: int) -> None:
        """Write the first `size` bytes of `buffer`: a register's number, and values from there."""
        tries = _TRIES if self.online else 1
        while tries:
            tries -= 1
            error = self._attempt(_views[size])
            if size == 2:
                self.owner.wrote(buffer[0], buffer[1])
            if error is True:
                self.online = True
                return
        raise self._failure(error if isinstance(error, OSError) else None, size)

    def try_burst(self, data: bytes) -> bool:
        """A chip that does not step may refuse the second value: an answer, and no failure."""
        return any(self._attempt(data) is True for _ in range(_TRIES))

    def _attempt(self, data: "bytes | memoryview") -> "bool | OSError":
        try:
            return self.bus.writeto(self.address, data) == len(data)
        except OSError as error:
            return error

    def _read(self, register: int, into: memoryview) -> bool:
        if self._one_call:
            return self._read_in_one_call(register, into)
        buffer[0] = register
        if self.bus.writeto(self.address, _views[1], False) != 1:
            return False
        lost, self.lost = self.lost, True
        self.bus.readfrom_into(self.address, into)
        self.lost = lost
        return True

    def _read_in_one_call(self, register: int, into: memoryview) -> bool:
        began = ticks_us()
        try:
            self.bus.readfrom_mem_into(self.address, register, into)
        except OSError:
            # The newer driver has one errno for all. Only time tells a timeout from a NACK.
            self.lost = self.lost or ticks_diff(ticks_us(), began) > _NACK_US
            raise
        return True

    def _failure(self, error: "OSError | None", size: int) -> "BusError":
        from .errors import i2c_cause

        cause = i2c_cause(error)
        if cause == "timeout" and size > 2 and self._attempt(b"\0") is True:
            return self.fail(cause, "short writes pass: raise the I2C timeout above 450 clocks")
        return self.fail(cause)
