"""machine.I2C and machine.SoftI2C, failing as each port's driver does.

Parameters that the ports take by position only start with an underscore, since MicroPython
has no `/` marker.
"""

from ..i2c_wire import ADDRESS_NACK, TIMEOUT
from ..models.base import record
from ..runtime import current_sim, os_error, relock_heap, unlock_heap
from .pin import pin_number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_EIO = 5
_ENODEV = 19
_ETIMEDOUT_RP2 = 110
_ETIMEDOUT_ESP32 = 116
_ESP32_BUS_TIMER_US = 13_000
_ESP32_CALL_US = 100_000  # for each byte, and at most ten times that


class _Bus:
    def _open(self, wire_id: object, freq: int, timeout: int, backend: str) -> None:
        sim = current_sim()
        if freq <= 0:
            raise ValueError("freq must be positive")
        self._clock = sim.clock
        self._wire = sim.i2c(wire_id)
        self._freq = freq
        self._backend = backend
        self._timeout_us = min(timeout, _ESP32_BUS_TIMER_US) if backend == "esp32" else timeout
        self._timeout_errno = _ETIMEDOUT_RP2 if sim.rp2 else _ETIMEDOUT_ESP32
        if backend == "esp32-new":
            self._timeout_errno = _ENODEV
        # Only on rp2 does the timeout cover a whole transfer.
        self._longest = timeout * freq // 9_000_000 if backend == "rp2" else 1 << 20
        self._joins_buffers = backend in ("rp2", "esp32-new")
        self._left_open = False

    def scan(self) -> list[int]:
        return [a for a in range(0x08, 0x78) if self._wire.write(a, b"", self._freq) == 0]

    def writeto(self, _addr: int, _buf: "Any", _stop: bool = True) -> int:
        depth = unlock_heap()
        try:
            return self._write(_addr, bytes(memoryview(_buf)), _stop)
        finally:
            relock_heap(depth)

    def writevto(self, _addr: int, _vector: "Any", _stop: bool = True) -> int:
        depth = 0 if self._joins_buffers else unlock_heap()
        try:
            return self._write(_addr, b"".join([bytes(part) for part in _vector]), _stop)
        finally:
            relock_heap(depth)

    def readfrom_into(self, _addr: int, _buf: "Any", _stop: bool = True) -> None:
        depth = unlock_heap()
        try:
            self._read(_addr, _buf)
        finally:
            relock_heap(depth)

    def readfrom(self, _addr: int, _nbytes: int, _stop: bool = True) -> bytes:
        buffer = bytearray(_nbytes)
        self._read(_addr, buffer)
        return bytes(buffer)

    def writeto_mem(self, addr: int, memaddr: int, arg: "Any", *, addrsize: int = 8) -> None:
        depth = 0 if self._joins_buffers else unlock_heap()
        try:
            self._write(addr, _register(memaddr, addrsize) + bytes(arg))
        finally:
            relock_heap(depth)

    def readfrom_mem_into(self, addr: int, memaddr: int, arg: "Any", *, addrsize: int = 8) -> None:
        depth = unlock_heap()
        try:
            register = _register(memaddr, addrsize)
            if self._write(addr, register) == len(register):
                self._read(addr, arg)
        finally:
            relock_heap(depth)

    def readfrom_mem(self, addr: int, memaddr: int, arg: int, *, addrsize: int = 8) -> bytes:
        buffer = bytearray(arg)
        self.readfrom_mem_into(addr, memaddr, buffer, addrsize=addrsize)
        return bytes(buffer)

    def _write(self, address: int, data: bytes, stop: bool = True) -> int:
        self._start()
        result = self._wire.write(address, data[: self._longest], self._freq)
        if result != len(data):
            self._fail(result, len(data))
        self._left_open = not stop
        return result

    def _start(self) -> None:
        # The older driver resets the block between the two calls, and the newer sends a STOP.
        if self._left_open and self._backend.startswith("esp32"):
            rule = "I2C: an esp32 gives no repeated START after stop=False: use readfrom_mem_into"
            record(self._wire.violations, rule)
        self._left_open = False

    def _read(self, address: int, into: "Any") -> None:
        self._start()
        # Read aside, so that a failure leaves the caller's buffer as it was.
        data = bytearray(min(len(into), self._longest))
        result = self._wire.read(address, data, self._freq)
        if result != len(into):
            self._fail(result, len(into))
        into[:] = data

    def _fail(self, result: int, size: int) -> None:
        """Raise what the port raises. For a data NACK on rp2 and SoftI2C, that is nothing."""
        if result == TIMEOUT:
            stall_us = self._timeout_us
            if self._backend == "esp32-s3":  # its bus timer ignores `timeout`
                stall_us = _ESP32_CALL_US * min(10, size + 1)
            self._clock.advance_to(self._clock.now_us + stall_us)
        if result in (TIMEOUT, self._longest):
            raise os_error(self._timeout_errno)
        if result == ADDRESS_NACK:
            # rp2 bit-bangs an empty write, and so reports it as SoftI2C would.
            raise os_error(_EIO if self._backend == "rp2" and size else _ENODEV)
        if self._backend.startswith("esp32"):
            raise os_error(_ENODEV)


def _register(memaddr: int, addrsize: int) -> bytes:
    return (memaddr & ((1 << addrsize) - 1)).to_bytes(addrsize // 8, "big")


class I2C(_Bus):
    """A hardware I2C block. There is one object for each id."""

    _backend = ""

    def __new__(cls, id: int = 0, **settings: "Any") -> "Any":
        if id not in (0, 1):
            raise ValueError(f"I2C({id}) doesn't exist")
        return current_sim().peripheral(cls, id)

    def __init__(
        self,
        id: int = 0,
        *,
        scl: object = None,
        sda: object = None,
        freq: int | None = None,
        timeout: int | None = None,
    ) -> None:
        sim = current_sim()
        for name, pin, offset in (("SCL", scl, 1), ("SDA", sda, 0)):
            if pin is not None and pin_number(pin) % 4 != 2 * id + offset and sim.rp2:
                raise ValueError(f"bad {name} pin")
        if not self._backend or (scl, sda, freq, timeout) != (None, None, None, None):
            freq = 400_000 if freq is None else freq
            self._open(id, freq, 50_000 if timeout is None else timeout, sim.port)


class SoftI2C(_Bus):
    """Bit-banged I2C, on the wire `sim.i2c(("soft", scl))`."""

    def __init__(
        self, scl: object, sda: object, *, freq: int = 400_000, timeout: int = 50_000
    ) -> None:
        if pin_number(scl) == pin_number(sda):
            raise ValueError("SCL and SDA are the same pin")
        self._open(("soft", pin_number(scl)), freq, timeout, "soft")
