"""The RP2040's UART block, an Arm PL011, after section 4.2 of the RP2040 datasheet.

rp2040py's own has no transmit FIFO, trigger levels, receive timeout or error bits. This one
leaves out what MicroPython's UART does not need here: DMA, flow control, IrDA and sending breaks.
"""

from collections import deque
from collections.abc import Callable

from rp2040py.peripherals.peripheral import BasePeripheral
from rp2040py.rp2040 import RP2040

DR, RSR, FR, IBRD, FBRD, LCR_H, CR = 0x00, 0x04, 0x18, 0x24, 0x28, 0x2C, 0x30
IFLS, IMSC, RIS, MIS, ICR, DMACR = 0x34, 0x38, 0x3C, 0x40, 0x44, 0x48

# The registers that only hold a value: their value after a reset, and their bits.
_SETTINGS = {
    IBRD: (0, 0xFFFF),
    FBRD: (0, 0x3F),
    LCR_H: (0, 0xFF),
    CR: (0x300, 0xFF87),
    IFLS: (0x12, 0x3F),
    IMSC: (0, 0x7FF),
    DMACR: (0, 0x07),
}

FRAMING_ERROR, PARITY_ERROR, BREAK_ERROR, _OVERRUN = 0x100, 0x200, 0x400, 0x800  # in UARTDR
_BUSY, _RXFE, _TXFF, _RXFF, _TXFE = 0x08, 0x10, 0x20, 0x40, 0x80  # in UARTFR
_PEN, _STP2, _FEN = 0x02, 0x08, 0x10  # in UARTLCR_H
_UARTEN, _TXE, _RXE = 0x001, 0x100, 0x200  # in UARTCR
_RX_INTERRUPT, _TX_INTERRUPT, _TIMEOUT_INTERRUPT = 0x10, 0x20, 0x40

_DEPTH = 32
_LEVELS = (4, 8, 16, 24, 28)  # what UARTIFLS selects
_TIMEOUT_BITS = 32


class PL011(BasePeripheral):
    """`on_send` is told of each byte as it starts; `receive()` takes what the wire brings."""

    def __init__(self, rp2040: RP2040, name: str, irq: int) -> None:
        super().__init__(rp2040, name)
        self.on_send: Callable[[int], None] = lambda byte: None
        self._irq = irq
        self._sent_alarm = rp2040.clock.create_alarm(self._shift_out)
        self._timeout_alarm = rp2040.clock.create_alarm(self._time_out)
        self.reset()

    def reset(self) -> None:
        self._settings = {offset: value for offset, (value, _) in _SETTINGS.items()}
        self._divisor = 0  # in 64ths
        self._tx: deque[int] = deque()
        self._rx: deque[int] = deque()
        self._shifting = False
        self._overrun = 0
        self._errors = 0  # UARTRSR
        self._raised = 0  # UARTRIS
        self._sent_alarm.cancel()
        self._timeout_alarm.cancel()
        self._signal()

    @property
    def baud(self) -> int:
        """0 until the divisor is set."""
        return self._divisor and round(4 * self.rp2040.clk_peri / self._divisor)

    @property
    def byte_ns(self) -> float:
        """From a start bit to the end of the stop bits."""
        line = self._settings[LCR_H]
        bits = 7 + (line >> 5 & 3) + bool(line & _PEN) + bool(line & _STP2)
        return bits * 1e9 / self.baud

    def receive(self, entry: int) -> None:
        """Take a byte, with its error bits, in the middle of its stop bit."""
        if not self._enabled(_RXE):
            return
        if len(self._rx) >= self._depth():
            self._overrun = _OVERRUN  # shown with the next byte that finds room
            self._errors |= _OVERRUN >> 8
            self._raised |= _OVERRUN >> 1
        else:
            self._rx.append(entry | self._overrun)
            self._overrun = 0
            self._raised |= entry >> 8 << 7
            if len(self._rx) == self._rx_level():
                self._raised |= _RX_INTERRUPT
        self._timeout_alarm.schedule(_TIMEOUT_BITS * 1e9 / self.baud)
        self._signal()

    def read_uint32(self, offset: int) -> int:
        if offset == FR:
            return self._flags()
        if offset == DR:
            return self._take()
        if offset == RSR:
            return self._errors
        if offset == RIS:
            return self._raised
        if offset == MIS:
            return self._raised & self._settings[IMSC]
        if offset == ICR:
            return 0
        return self._settings[offset] if offset in _SETTINGS else super().read_uint32(offset)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == DR:
            self._put(value & 0xFF)
        elif offset == RSR:
            self._errors = 0
        elif offset == ICR:
            self._raised &= ~value
        elif offset in _SETTINGS:
            self._settings[offset] = value & _SETTINGS[offset][1]
            if offset == LCR_H:  # only this write latches the divisor
                self._divisor = self._settings[IBRD] << 6 | self._settings[FBRD]
        else:
            super().write_uint32(offset, value)
        if self._tx and not self._shifting:
            self._shift_out()
        self._signal()

    def _enabled(self, direction: int) -> bool:
        return self._settings[CR] & (_UARTEN | direction) == _UARTEN | direction

    def _depth(self) -> int:
        return _DEPTH if self._settings[LCR_H] & _FEN else 1

    def _rx_level(self) -> int:
        return _LEVELS[self._settings[IFLS] >> 3] if self._settings[LCR_H] & _FEN else 1

    def _tx_level(self) -> int:
        return _LEVELS[self._settings[IFLS] & 7] if self._settings[LCR_H] & _FEN else 0

    def _flags(self) -> int:
        depth = self._depth()
        flags = _BUSY if self._tx or self._shifting else 0
        flags |= _TXFE if not self._tx else _TXFF if len(self._tx) >= depth else 0
        return flags | (_RXFE if not self._rx else _RXFF if len(self._rx) >= depth else 0)

    def _take(self) -> int:
        if not self._rx:
            return 0
        entry = self._rx.popleft()
        self._errors = self._errors & _OVERRUN >> 8 | entry >> 8 & 7
        if len(self._rx) < self._rx_level():
            self._raised &= ~_RX_INTERRUPT
        if not self._rx:
            self._raised &= ~_TIMEOUT_INTERRUPT
            self._timeout_alarm.cancel()
        self._signal()
        return entry

    def _put(self, byte: int) -> None:
        if len(self._tx) < self._depth():
            self._tx.append(byte)
        if len(self._tx) > self._tx_level():
            self._raised &= ~_TX_INTERRUPT

    def _shift_out(self) -> None:
        self._shifting = bool(self._tx) and self._enabled(_TXE)
        if self._shifting:
            byte = self._tx.popleft()
            if len(self._tx) == self._tx_level():  # a transition through the level, not a state
                self._raised |= _TX_INTERRUPT
                self._signal()
            self._sent_alarm.schedule(self.byte_ns)
            self.on_send(byte)

    def _time_out(self) -> None:
        self._raised |= _TIMEOUT_INTERRUPT
        self._signal()

    def _signal(self) -> None:
        self.rp2040.set_interrupt(self._irq, bool(self._raised & self._settings[IMSC]))
