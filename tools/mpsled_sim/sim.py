"""One simulated board: a clock, its wires and the chips on them."""

from . import runtime
from .clock import Clock
from .controls import Contact, Potentiometer, Wheel
from .hooks import install
from .i2c_wire import I2CWire
from .line import Line
from .machine.pin import Pin
from .uart_wire import UartWire

if runtime.MICROPYTHON:
    from .on_micropython import drop_tasks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .models.base import Model
    from .net.lan import Network
    from .pio.desk import Desk

_PORTS = ("rp2", "esp32", "esp32-new", "esp32-s3")
_ESP32_TICK_US = 10_000


class RuleBroken(AssertionError):
    """The code under test broke one or more datasheet rules."""


class Sim:
    """A board with an MCU of the given port. Both tick counters wrap `wrap_ms` after it starts.

    Creating one makes it current: `machine`, `time` and `asyncio` then work on it.
    """

    def __init__(self, port: str = "rp2", wrap_ms: int = 1000) -> None:
        if port not in _PORTS:
            raise ValueError("port must be one of " + ", ".join(_PORTS))
        install()
        self.port = port
        self.rp2 = port == "rp2"
        self.gpios = 30 if self.rp2 else 49  # an RP2350B has 48
        self.clock = Clock(wrap_ms, 1 if self.rp2 else _ESP32_TICK_US)
        self.models: list[Model] = []
        self.watchdog_bites = 0
        self.unique_id = b"\xe6\x60\x00\x00\x00\x00\x00\x01"
        self._i2c: dict[object, I2CWire] = {}
        self._uart: dict[int, UartWire] = {}
        self._lines: dict[int | str, Line] = {}
        self._contacts: dict[int, Contact] = {}
        self._knobs: dict[int, Potentiometer] = {}
        self._wheels: dict[tuple[int, int], Wheel] = {}
        self._peripherals: dict[tuple[type, object], Any] = {}
        self._network: Network | None = None
        self._desks: dict[int | str, Desk] = {}
        Pin.IRQ_FALLING, Pin.IRQ_RISING = (4, 8) if self.rp2 else (2, 1)
        if runtime.MICROPYTHON:
            drop_tasks()
        runtime.current = self

    def __enter__(self) -> "Sim":
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        # An exception on its way out says more than the rules that it left half kept.
        self.close(check=kind is None)

    def close(self, check: bool = True) -> None:
        """Stop being current, and `check()` unless told not to."""
        if runtime.current is self:
            runtime.current = None
        if self._network:
            self._network.close()
        if check:
            self.check()

    def i2c(self, id: object) -> I2CWire:
        """Return the wire behind `I2C(id)`, or behind a SoftI2C for `("soft", scl_pin)`."""
        if id not in self._i2c:
            self._i2c[id] = I2CWire(self)
        return self._i2c[id]

    def uart(self, id: int) -> UartWire:
        """Return the wire behind `UART(id)`."""
        if id not in self._uart:
            self._uart[id] = UartWire(self)
        return self._uart[id]

    def line(self, id: int | str) -> Line:
        """Return the net on a GPIO."""
        if id not in self._lines:
            self._lines[id] = Line(self.clock)
        return self._lines[id]

    @property
    def network(self) -> "Network":
        """The network around the board."""
        if not self._network:
            from .net.lan import Network

            self._network = Network(self)
        return self._network

    def dmx(self, pin: int | str) -> "Desk":
        """Return the DMX512 sender on a GPIO."""
        if pin not in self._desks:
            from .pio.desk import Desk

            self._desks[pin] = Desk(self.clock)
        return self._desks[pin]

    def contact(self, pin: int, active: str = "low") -> Contact:
        """Return the switch or button on a GPIO. The first call says which level it closes to."""
        if pin not in self._contacts:
            self._contacts[pin] = Contact(self.clock, self.line(pin), active)
        return self._contacts[pin]

    def knob(self, pin: int) -> Potentiometer:
        """Return the potentiometer on an ADC pin."""
        if pin not in self._knobs:
            self._knobs[pin] = Potentiometer()
        return self._knobs[pin]

    def encoder(self, a: int, b: int, active: str = "low") -> Wheel:
        """Return the rotary encoder on two GPIOs."""
        if (a, b) not in self._wheels:
            self._wheels[a, b] = Wheel(self.clock, self.contact(a, active), self.contact(b, active))
        return self._wheels[a, b]

    def peripheral(self, kind: type, id: object) -> "Any":
        """Return the board's one object of a `machine` class and id, blank when first asked for."""
        if (kind, id) not in self._peripherals:
            self._peripherals[kind, id] = object.__new__(kind)
        return self._peripherals[kind, id]

    @property
    def now_us(self) -> int:
        """Microseconds since the Sim began. Never wraps."""
        return self.clock.now_us

    def advance(self, ms: float = 0, us: int = 0) -> None:
        """Let time pass."""
        self.clock.advance_to(self.clock.now_us + round(ms * 1000) + us)

    def at(self, ms: float, callback: "Callable[[], object]") -> None:
        """Call `callback` at `ms` since the Sim began, from inside whatever is running then."""
        self.clock.call_at(round(ms * 1000), callback)

    @property
    def violations(self) -> list[str]:
        """The rules broken so far, as a new list."""
        return [rule for record in self._records() for rule in record]

    def forgive(self) -> list[str]:
        """Return the rules broken so far and forget them, for tests that break one on purpose."""
        for model in self.models:
            model.judge()
        broken = self.violations
        for record in self._records():
            record.clear()
        return broken

    def check(self) -> None:
        """Raise RuleBroken if any datasheet rule has been broken."""
        for model in self.models:
            model.judge()
        broken = self.violations
        if broken:
            raise RuleBroken("datasheet rules broken:\n  " + "\n  ".join(broken))

    def _records(self) -> list[list[str]]:
        records = [model.violations for model in self.models]
        records += [wire.violations for wire in self._i2c.values()]
        return records + [wire.violations for wire in self._uart.values()]
