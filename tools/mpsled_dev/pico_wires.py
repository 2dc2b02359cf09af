"""The emulated RP2040's I2C and UART blocks, with chip models and real timing on their wires.

rp2040py's own blocks move bytes in no time. These take their place.
"""

from collections import deque
from collections.abc import Callable
from typing import Any

from rp2040py.peripherals import i2c, uart

Seen = Callable[[tuple[str, int]], None]

_FIFO_DEPTH = 32
_TX_TRIGGER = 4  # the level that MicroPython asks for: an eighth of the FIFO
_BUSY = 1 << 3
_TX_FULL = 1 << 5
_SYNC = 0x55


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


class UartWire(uart.RPUART):
    """A UART behind a CAN transceiver: ten bits a byte, and the MCU hears what it sends."""

    def __init__(self, original: uart.RPUART, seen: Seen) -> None:
        super().__init__(original.rp2040, original.name, original.irq, original.dreq)
        self.models: list[Any] = []
        self._seen = seen
        self._outgoing: deque[int] = deque()  # the shift register, then the FIFO
        self._incoming: deque[int] = deque()
        self._frame = bytearray()
        self._idle_since = 0.0
        self._byte_ns = 0.0
        self._tx_alarm = self.rp2040.clock.create_alarm(self._sent)
        self._rx_alarm = self.rp2040.clock.create_alarm(self._received)
        self.on_byte = self._queue

    def reset(self) -> None:
        super().reset()
        self._outgoing.clear()
        self._tx_alarm.cancel()

    @property
    def flags(self) -> int:
        queued = len(self._outgoing)
        flags = super().flags
        if queued:
            flags |= _BUSY
        if queued > 1:
            flags &= ~uart.TXFE
        if queued > _FIFO_DEPTH:
            flags |= _TX_FULL
        return flags

    def check_interrupts(self) -> None:
        # rp2040py 0.3.6 raises the TX interrupt here for ever, which hangs UART(...).
        self.rp2040.set_interrupt(self.irq, bool(self._interrupt_status & self._interrupt_mask))

    def _queue(self, value: int) -> None:
        if not self._outgoing:
            self._byte_ns = 10e9 / self.baud_rate
            self._tx_alarm.schedule(self._byte_ns)
            if self.rp2040.clock.nanos - self._idle_since > 1e6:
                self._frame.clear()  # a broken frame must not hide the next one's address
        if len(self._outgoing) <= _FIFO_DEPTH:
            self._outgoing.append(value)

    def _sent(self) -> None:
        value = self._outgoing.popleft()
        self._idle_since = self.rp2040.clock.nanos
        if self._outgoing:
            self._tx_alarm.schedule(self._byte_ns)
        if len(self._outgoing) == _TX_TRIGGER + 1:
            self._interrupt_status |= uart.UARTTXINTR
            self.check_interrupts()
        if not self.models:
            return
        self._follow(value)
        self.feed_byte(value)
        baud = self.baud_rate
        for model in self.models:
            if reply := model.uart_byte(value, baud):
                if not self._incoming:
                    self._rx_alarm.schedule(self._byte_ns)
                self._incoming.extend(reply)

    def _received(self) -> None:
        self.feed_byte(self._incoming.popleft())
        if self._incoming:
            self._rx_alarm.schedule(self._byte_ns)

    def _follow(self, value: int) -> None:
        """Keep step with the MPQ7225's requests, to learn which chips they address."""
        frame = self._frame
        if frame or value == _SYNC:
            frame.append(value)
        if len(frame) < 2:
            return
        address, command = frame[1] >> 4, frame[1] & 0x0F
        if len(frame) == 2:
            self._seen(("uart", -1 if command & 8 else address))
        if len(frame) == 4 + (0 if command & 4 else 1 << (command & 3)):
            frame.clear()
