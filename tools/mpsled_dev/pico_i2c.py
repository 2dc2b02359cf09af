"""The emulated RP2040's I2C blocks, with chip models and real timing on their wires.

rp2040py's own blocks move bytes in no time. These take their place.
"""

from collections.abc import Callable
from typing import Any

from rp2040py.peripherals import i2c

Seen = Callable[[tuple[str, int]], None]


class I2CWire(i2c.RPI2C):
    """An I2C block whose every byte, the address too, takes nine clocks."""

    def __init__(self, original: i2c.RPI2C, seen: Seen) -> None:
        super().__init__(original.rp2040, original.name, original.irq)
        self.models: list[Any] = []
        self._seen = seen
        self._selected: list[Any] = []
        self._byte_ended: Callable[[], None] = lambda: None
        self._alarm = self.rp2040.clock.create_alarm(lambda: self._byte_ended())
        self.on_connect = lambda address, mode: self._clock_out(lambda: self._start(address, mode))
        self.on_write_byte = lambda value: self._clock_out(lambda: self._write(value))
        self.on_read_byte = lambda ack: self._clock_out(self._read)
        self.on_stop = self._end

    def reset(self) -> None:
        super().reset()
        self._alarm.cancel()

    def _hz(self) -> int:
        return self.rp2040.clk_sys // (self.scl_high_period + self.scl_low_period)

    def _clock_out(self, then: Callable[[], None]) -> None:
        self._byte_ended = then
        self._alarm.schedule(9e9 / self._hz())

    def _set_interrupts(self, mask: int) -> None:
        # rp2040py 0.3.6 raises TX_EMPTY as a byte starts. The firmware would then look for a NACK
        # too early, and prepare each byte while the last is still on the wire.
        if mask != i2c.R_TX_EMPTY:
            super()._set_interrupts(mask)

    def _sent(self) -> None:
        if self._tx_fifo.item_count <= self.tx_threshold:
            super()._set_interrupts(i2c.R_TX_EMPTY)

    def _start(self, address: int, mode: i2c.I2CMode) -> None:
        self._seen(("i2c", address))
        read, hz = mode == i2c.I2CMode.READ, self._hz()
        self._selected = [model for model in self.models if model.i2c_start(address, read, hz)]
        self.complete_connect(bool(self._selected))
        if not self._selected:
            self._sent()

    def _write(self, value: int) -> None:
        acks = [model.i2c_write(value) for model in self._selected]
        self._sent()
        self.complete_write(any(acks))

    def _read(self) -> None:
        value = 0xFF
        for model in self._selected:
            value &= model.i2c_read()
        self._sent()
        self.complete_read(value)

    def _end(self) -> None:
        for model in self._selected:
            model.i2c_stop()
        self._selected = []
        self.complete_stop()
