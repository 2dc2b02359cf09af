"""The I2C side of a chip: addressing and the register pointer."""

from .base import Model


class I2CModel(Model):
    """A chip on I2C.

    No datasheet says whether the register pointer steps. With `write_increment` or
    `read_increment` False it stays put; `write_increment="nack"` refuses a second data byte.
    """

    bus = "I2C"
    min_hz = 0
    max_hz = 0

    def __init__(
        self,
        address: int,
        full_ma: float,
        defaults: bytearray,
        write_increment: bool | str,
        read_increment: bool,
    ) -> None:
        if write_increment not in (True, False, "nack"):
            raise ValueError('write_increment must be True, False or "nack"')
        self.write_increment = write_increment
        self.read_increment = read_increment
        self._start_us = 0
        self._written = -1  # data bytes in this transfer; -1 until the register byte has come
        # The driver last wrote EN = 0 and has not looked since, so it cannot know if a
        # brown-out or corruption has set the bit again.
        self._told_off = False
        super().__init__(address, full_ma, defaults)

    def set_enable(self, level: int) -> None:
        if not level:
            self._told_off = False
        super().set_enable(level)

    def check_clock(self, hz: int) -> None:
        """Record a violation if the chip cannot follow SCL at `hz`."""
        if hz > self.max_hz:
            self._violate(f"the clock is too fast: {hz} Hz, above {self.max_hz}")
        elif hz < self.min_hz:
            self._violate(f"the clock is too slow: {hz} Hz, below {self.min_hz}")

    def i2c_start(self, address: int, read: bool, hz: int) -> bool:
        """Take a START and an address. Return whether the chip acknowledges."""
        self.update()
        self.check_clock(hz)
        self._selected = address == self.address and self._ready and self._wired
        if self._selected:
            self._addressed()
            self._start_us = self._now_us
            self._written = 0 if read else -1
        return self._selected

    def i2c_write(self, byte: int) -> bool:
        """Take one byte. Return whether the chip acknowledges."""
        return self.i2c_write_bytes(bytes((byte,))) == 1

    def i2c_write_bytes(self, data: bytes) -> int:
        """Take several bytes at once. Return how many the chip acknowledges."""
        if not (data and self._selected and self._wired):
            return 0
        done = 0
        if self._written < 0:
            self._pointer = data[0]
            self._written = 0
            done = 1
        stepping = self.write_increment is True
        while done < len(data):
            astray = self._written > 0 and not stepping
            if astray:
                self.excuse()
                if self.write_increment == "nack":
                    break
            before = self._begin()
            self._blameless = astray
            # The history wants the light after each register, so then bytes go one by one.
            whole = stepping and before is None
            count = self._store(self._pointer, data[done:] if whole else data[done : done + 1])
            self._blameless = False
            done += count
            self._written += count
            if stepping:
                self._pointer = (self._pointer + count) & 0xFF
            self._end(before)
        return done

    def i2c_read(self) -> int:
        """Give one byte. A chip that has dropped off the bus leaves SDA high."""
        if not (self._selected and self._wired):
            return 0xFF
        self.update()
        value = self._fetch(self._pointer) if self._pointer < len(self.regs) else 0
        if self.read_increment:
            self._pointer = (self._pointer + 1) & 0xFF
        return value

    def i2c_stop(self) -> None:
        """Take a STOP."""
        self._selected = False

    def _load(self) -> None:
        super()._load()
        self._selected = False
        self._pointer = 0

    def _addressed(self) -> None:
        """Apply the rules about when a transfer may begin."""
        raise NotImplementedError

    def _store(self, register: int, data: bytes) -> int:
        """Write one or more bytes of `data` from `register` up, and return how many."""
        raise NotImplementedError

    def _fetch(self, register: int) -> int:
        raise NotImplementedError
