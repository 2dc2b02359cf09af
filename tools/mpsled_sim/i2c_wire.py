"""An I2C bus: wire time, acknowledgements and injected failures."""

from .wire import Exchange, Failure, Wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .models.i2c import I2CModel
    from .sim import Sim

ADDRESS_NACK = -1
TIMEOUT = -2


def _fits_write(failure: Failure, size: int) -> bool:
    if failure.kind == "data_nack":
        return size > (failure.at or 0)
    return failure.kind != "read_lost"


def _fits_read(failure: Failure, size: int) -> bool:
    return failure.kind != "data_nack"


class I2CWire(Wire):
    """The wire behind a `machine.I2C` or `SoftI2C`."""

    bus = "I2C"
    failure_kinds = ("address_nack", "data_nack", "timeout", "read_lost")

    def __init__(self, sim: "Sim") -> None:
        super().__init__(sim)
        self._checked = (0, 0)
        self._registers: dict[int, int] = {}

    def write(self, address: int, data: bytes, hz: int) -> int:
        """Send `data`. Return the count of bytes acknowledged, ADDRESS_NACK or TIMEOUT."""
        start_us = self._clock.now_us
        failure = self._next_failure(address, _fits_write, len(data)) if self._failures else None
        result = self._transfer(address, data, None, hz, failure)
        if data:
            self._registers[address] = data[0]
        # A lone register byte is the first half of a read, and is logged with the second.
        if self.log is not None and not len(data) == result == 1:
            kind = "read" if len(data) == 1 else "write"
            entry = Exchange(start_us, address, kind, data[0] if data else None, data[1:], data)
            entry.ok = result == len(data)
            self.log.append(entry)
        return result

    def read(self, address: int, into: bytearray, hz: int) -> int:
        """Fill `into`. Return its length, ADDRESS_NACK or TIMEOUT."""
        start_us = self._clock.now_us
        failure = self._next_failure(address, _fits_read, len(into)) if self._failures else None
        result = self._transfer(address, b"", into, hz, failure)
        if self.log is not None:
            data = bytes(into) if result > 0 else b""
            entry = Exchange(start_us, address, "read", self._registers.get(address), data, b"")
            entry.ok = result >= 0
            self.log.append(entry)
        return result

    def _transfer(
        self, address: int, data: bytes, into: bytearray | None, hz: int, failure: Failure | None
    ) -> int:
        if self.on_address is not None:
            self.on_address(address)
        if self._checked != (hz, len(self._chips)):
            # Every chip has to follow the clock, whichever one is addressed.
            self._checked = (hz, len(self._chips))
            for other in self._chips.values():
                other.check_clock(hz)
        clock = self._clock
        chip = self._chips.get(address)
        kind = None
        if failure is not None:
            kind = failure.kind
            if chip is not None:
                chip.excuse()
            if kind == "timeout":
                return TIMEOUT
            if kind == "data_nack":
                data = data[: -1 if failure.at is None else failure.at]
        if kind == "address_nack" or not chip or not chip.i2c_start(address, into is not None, hz):
            self._spend(11, hz)
            return ADDRESS_NACK
        was_masked = clock.masked
        clock.masked = True
        try:
            result = self._send(chip, data, hz) if into is None else self._receive(chip, into, hz)
            self._spend(10 if kind == "data_nack" else 1, hz)
        except BaseException:
            chip.excuse()
            raise
        finally:
            chip.i2c_stop()
            if not was_masked:
                clock.unmask()
        return TIMEOUT if kind == "read_lost" else result

    def _send(self, chip: "I2CModel", data: bytes, hz: int) -> int:
        clock = self._clock
        end_us = clock.now_us + (10 + 9 * len(data)) * 1_000_000 // hz
        if clock.next_us > end_us:
            clock.now_us = end_us
            return chip.i2c_write_bytes(data)
        # Something is due on the way, perhaps a brown-out, so it matters which bytes came first.
        start_us = clock.now_us
        for index, byte in enumerate(data):
            clock.advance_to(start_us + (19 + 9 * index) * 1_000_000 // hz)
            if not chip.i2c_write(byte):
                return index
        clock.advance_to(end_us)
        return len(data)

    def _receive(self, chip: "I2CModel", into: bytearray, hz: int) -> int:
        start_us = self._clock.now_us
        for index in range(len(into)):
            self._clock.advance_to(start_us + (19 + 9 * index) * 1_000_000 // hz)
            into[index] = chip.i2c_read()
        return len(into)

    def _spend(self, bits: int, hz: int) -> None:
        self._clock.advance_to(self._clock.now_us + (bits * 1_000_000 + hz - 1) // hz)
