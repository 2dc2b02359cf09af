"""What the I2C and UART wires share: attached chips, the log and injected failures."""

from .line import Watch
from .models.base import record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from .models.base import Model
    from .sim import Sim

    M = TypeVar("M", bound=Model)


class Exchange:
    """One entry of a wire's log. `data` leaves out the register; `raw` is the whole request."""

    def __init__(
        self, at_us: int, address: int, kind: str, register: int | None, data: bytes, raw: bytes
    ) -> None:
        self.at_us = at_us
        self.address = address
        self.kind = kind
        self.register = register
        self.data = data
        self.raw = raw
        self.ok = False

    def __repr__(self) -> str:
        register = "-" if self.register is None else hex(self.register)
        outcome = "ok" if self.ok else "failed"
        return f"<{self.kind} {self.address:#x} {register} [{self.data.hex()}] {outcome}>"


class Failure:
    """An injected failure that is still to happen."""

    def __init__(
        self, kind: str, count: int, after: int, address: int | None, at: int | None
    ) -> None:
        self.kind = kind
        self.count = count
        self.after = after
        self.address = address
        self.at = at


class Wire:
    """A bus with chips on it."""

    bus = ""
    failure_kinds: tuple[str, ...] = ()

    def __init__(self, sim: "Sim") -> None:
        self.log: list[Exchange] | None = None
        self.violations: list[str] = []
        self.on_address: Callable[[int], None] | None = None  # before each transfer to one chip
        self._sim = sim
        self._clock = sim.clock
        self._chips: dict[int, Any] = {}
        self._failures: list[Failure] = []

    def attach(self, model: "M", en: int | None = None, fault: int | None = None) -> "M":
        """Put a chip on the wire, with its EN and fault pins on the given GPIOs, and return it."""
        if model.bus != self.bus:
            raise ValueError(f"{model} belongs on {model.bus}, not on {self.bus}")
        if not model.has_pins and (en is not None or fault is not None):
            raise ValueError(f"{model} has neither an EN pin nor a fault pin")
        if model.address in self._chips:
            record(self.violations, f"{model} shares its address with another chip")
        else:
            self._chips[model.address] = model
        self._sim.models.append(model)
        model.connect(self._clock)
        if en is not None:
            line = self._sim.line(en)
            line.enables.append(model)
            model.set_enable(line.level())
            model.resets = 0
        fault_line = None
        if fault is not None:
            fault_line = self._sim.line(fault)
            fault_line.faults.append(model)
            model.fault_line = fault_line.faults
        model.on_change = Watch(self._clock, model, fault_line).changed
        model.on_change()
        return model

    def fail(
        self,
        kind: str,
        count: int = 1,
        after: int = 0,
        address: int | None = None,
        at: int | None = None,
    ) -> None:
        """Let `after` transfers to `address` pass, then spoil the next `count` that `kind` fits.

        `at` is the index of the byte concerned.
        """
        if kind not in self.failure_kinds:
            raise ValueError("kind must be one of " + ", ".join(self.failure_kinds))
        if count > 0:
            self._failures.append(Failure(kind, count, after, address, at))

    def heal(self) -> None:
        """Cancel the failures that have not happened yet."""
        self._failures.clear()

    def _next_failure(
        self, address: int | None, fits: "Callable[[Failure, int], bool]", size: int
    ) -> Failure | None:
        """Count one transfer against the pending failures, and return the one that strikes."""
        struck = None
        for failure in self._failures:
            if failure.address is None or failure.address == address:
                if failure.after:
                    failure.after -= 1
                elif struck is None and fits(failure, size):
                    struck = failure
        if struck is not None:
            struck.count -= 1
            if not struck.count:
                self._failures.remove(struck)
        return struck
