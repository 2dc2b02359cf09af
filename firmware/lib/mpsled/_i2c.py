"""Register access and frames for the I2C chips."""

from time import sleep_us

from micropython import const

from ._check import pick, refuse
from ._chip import Chip
from ._kernels import load

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_pack = load("_viper_chip").pack

_UNSENT = const(16)
_TRIES = const(3)
# A transfer costs about as much as three channels, so a burst bridges gaps up to that size.
_REACH = const(0b1111)

# I2C calls take a whole buffer and slicing allocates, so each size in use has its view. All
# chips share them: use the drivers from one thread, and not from interrupt handlers.
_buffer = bytearray(48)
_views: "list[Any]" = [None] * 49
for _size in range(49):
    if _size <= 10 or _size % 3 == 0:
        _views[_size] = memoryview(_buffer)[:_size]
_short = bytearray(2)
_pointer = bytearray(1)


class I2CChip(Chip):
    """`burst_write` and `burst_read` tell whether the chip steps its register address."""

    _LABEL = "0x%02X"
    burst_write: "bool | None" = None
    burst_read: "bool | None" = None

    def _prepare(self, address: int, r_iset: "Any", settings: "dict[str, Any]") -> None:
        if "burst" in settings:
            burst = bool(pick("burst", settings.pop("burst"), (False, True)))
            self.burst_write = self.burst_read = burst
        super()._prepare(address, r_iset, settings)

    def _connect(self, bus: "Any", en: "Any") -> None:
        if not hasattr(bus, "writeto"):
            raise refuse("the bus", bus, "an I2C or SoftI2C")
        super()._connect(bus, en)

    def _transfer(self, data: "Any", reply: "Any", settle_us: int) -> None:
        """Write `data`, read into `reply` unless it is None, and retry.

        The *_mem calls are no use here: on rp2 they hide a refused byte.
        """
        tries = _TRIES if self.online else 1
        while tries:
            error = None
            taken = False
            try:
                taken = self._bus.writeto(self.address, data, reply is None) == len(data)
                if taken and reply is not None:
                    self._bus.readfrom_into(self.address, reply)
            except OSError as caught:
                error = caught
                if taken:
                    self._lost = True
            if settle_us:  # also after a failure, which may have reached the register
                sleep_us(settle_us)
            if taken and error is None:
                self.online = True
                return
            tries -= 1
        from ._errors import i2c_cause

        raise self._failure(i2c_cause(error))

    def _read(self, register: int, count: int) -> "Any":
        _pointer[0] = register
        self._transfer(_pointer, _views[count], 0)
        return _buffer

    def _write(self, register: int, value: int, settle_us: int = 0) -> None:
        _short[0] = register
        _short[1] = value
        self._transfer(_short, None, settle_us)

    def _flush(self) -> None:
        frame = self._frame
        burst = self.burst_write
        while frame[_UNSENT]:
            packed = _pack(_buffer, frame, self._analog, self._DUTY, _REACH if burst else 1)
            if burst:
                self._transfer(_views[packed & 0xFF], None, 0)
            else:
                for i in range((packed & 0xFF) - 1):
                    if i % self._DUTY[1] < 2:
                        self._write(_buffer[0] + i, _buffer[i + 1])
            frame[_UNSENT] &= ~(packed >> 8)

    def _probe(self) -> None:
        """No datasheet promises auto-increment, so try it on the first channel's duty."""
        if self.burst_write is None:
            low = self._DUTY[0]
            self._write(low, 0)
            self._write(low + 1, 0)
            stepped = self._try_burst(bytes((low, 1, 2))) and self._read(low + 1, 1)[0] == 2
            self._write(low, 1)
            self._write(low + 1, 2)
            both = self._read(low, 2)
            self.burst_read = both[0] & 7 == 1 and both[1] == 2
            self.burst_write = stepped

    def _try_burst(self, data: bytes) -> bool:
        # A chip that does not step may refuse the second byte: an answer, and no failure.
        for _ in range(_TRIES):
            try:
                if self._bus.writeto(self.address, data) == len(data):
                    return True
            except OSError:
                pass
        return False
