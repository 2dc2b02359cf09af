"""Register access and frames for the I2C chips."""

from time import ticks_diff, ticks_us

import machine
from micropython import const

from ._check import pick, refuse
from ._chip import Chip
from ._loader import load

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

pack = load("_viper_chip").pack

_UNSENT = const(16)
_TRIES = const(3)
# A transfer costs about as much as three channels, so a burst bridges gaps up to that size.
_REACH = const(0b1111)

# I2C calls take a whole buffer and slicing allocates, so each size in use has its view. All
# chips share them: use the drivers from one thread, and not from interrupt handlers.
_buffer = bytearray(48)
_views: "tuple[Any, ...]" = tuple(
    memoryview(_buffer)[:size] if size <= 10 or size % 3 == 0 else None for size in range(49)
)


def _transfer(chip: "I2CChip", size: int, count: int) -> None:
    """Write `size` bytes of the buffer, then read `count` into it, with retries.

    On rp2 the *_mem calls hide a refused byte; on an esp32 only they give a repeated START.
    """
    register = _buffer[0]
    tries = _TRIES if chip.online else 1
    while tries:
        error = None
        taken = False
        began = count and chip._esp32 and ticks_us()
        try:
            if count and chip._esp32:
                chip._bus.readfrom_mem_into(chip.address, register, _views[count])
                taken = True
            else:
                taken = chip._bus.writeto(chip.address, _views[size], not count) == size
                if taken and count:
                    chip._bus.readfrom_into(chip.address, _views[count])
        except OSError as caught:
            error = caught
            if taken or count and chip._esp32 and ticks_diff(ticks_us(), began) > 1500:
                chip._lost = True
        if size == 2:
            chip._settle(register, _buffer[1])  # a failed write may have landed too
        if taken and not error:
            chip.online = True
            return
        _buffer[0] = register
        tries -= 1
    errors = load("_errors")
    raise errors.offline(chip, error, size > 2 and errors.outran(chip, error))


class I2CChip(Chip):
    """`burst_write` and `burst_read` tell whether the chip steps its register address."""

    _LABEL = "0x%02X"

    if TYPE_CHECKING:
        burst_write: bool | None

        def _settle(self, register: int, value: int) -> None: ...

    def _prepare(self, address: int, r_iset: "Any", settings: "dict[str, Any]") -> None:
        burst = settings.pop("burst", None)
        self.burst_write = self.burst_read = burst
        if burst is not None:
            pick("burst", burst, (False, True))
        super()._prepare(address, r_iset, settings)

    def _connect(self, bus: "Any", en: "Any") -> None:
        if not hasattr(bus, "writeto"):
            raise refuse("bus", bus, "an I2C")
        self._esp32 = hasattr(machine, "wake_reason") and isinstance(bus, machine.I2C)
        super()._connect(bus, en)

    def _read(self, register: int, count: int) -> "Any":
        _buffer[0] = register
        _transfer(self, 1, count)
        return _buffer

    def _write(self, register: int, value: int) -> None:
        _buffer[0] = register
        _buffer[1] = value
        _transfer(self, 2, 0)

    def _flush(self) -> None:
        frame = self._frame
        while frame[_UNSENT]:
            packed = pack(
                _buffer, frame, self._codes, self._DUTY, _REACH if self.burst_write else 1
            )
            if self.burst_write:
                _transfer(self, packed & 0xFF, 0)
            else:
                first, stride = _buffer[0], self._DUTY[1]
                for i in range((packed & 0xFF) - 1):
                    if i % stride < 2:  # skip the current register between two duties
                        self._write(first + i, _buffer[i + 1])
            frame[_UNSENT] &= ~(packed >> 8)

    def _probe(self) -> None:
        """No datasheet promises auto-increment, so try it on the first channel's duty."""
        if self.burst_write is None:
            low = self._DUTY[0]
            self._write(low, 1)
            self._write(low + 1, 2)
            both = self._read(low, 2)
            self.burst_read = both[0] & 7 == 1 and both[1] == 2
            taken = self._try_burst(bytes((low, 3, 4)))
            self.burst_write = taken and self._read(low + 1, 1)[0] == 4

    def _try_burst(self, data: bytes) -> bool:
        # A chip that does not step may refuse the second byte: an answer, and no failure.
        for _ in range(_TRIES):
            try:
                if self._bus.writeto(self.address, data) == len(data):
                    return True
            except OSError:
                pass
        return False
