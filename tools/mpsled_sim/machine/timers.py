"""machine.WDT and machine.Timer"""

from ..runtime import current_sim

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_RP2_WATCHDOG_MAX_MS = 8388

# The hardware timer behind each number. A C3 has two, and in v1.24 gives them two numbers each.
_ESP32_TIMERS = {0: 0, 1: 1, 2: 2, 3: 3}


class WDT:
    """The watchdog. An expiry counts in `sim.watchdog_bites`, and the program runs on."""

    _run = 0

    def __new__(cls, id: int = 0, timeout: int = 5000) -> "Any":
        return current_sim().peripheral(cls, 0)

    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        self._sim = current_sim()
        if id != 0:
            raise ValueError(f"WDT({id}) doesn't exist")
        if timeout <= 0:
            raise ValueError("WDT timeout too short")
        if self._sim.rp2 and timeout > _RP2_WATCHDOG_MAX_MS:
            raise ValueError(f"timeout exceeds {_RP2_WATCHDOG_MAX_MS}")
        self._timeout_us = timeout * 1000
        self._run += 1
        self.feed()
        self._watch(self._run)

    def feed(self) -> None:
        self._expiry_us = self._sim.clock.now_us + self._timeout_us

    def _watch(self, run: int) -> None:
        if run == self._run:
            if self._sim.clock.now_us >= self._expiry_us:
                self._sim.watchdog_bites += 1
                self.feed()
            self._sim.clock.call_at(self._expiry_us, lambda: self._watch(run))


class Timer:
    """A timer whose callback is a soft interrupt."""

    ONE_SHOT = 0
    PERIODIC = 1

    _run = 0

    def __new__(cls, id: int = -1, **settings: "Any") -> "Any":
        sim = current_sim()
        if id not in ((-1,) if sim.rp2 else _ESP32_TIMERS):
            raise ValueError("Timer doesn't exist")
        return object.__new__(cls) if sim.rp2 else sim.peripheral(cls, _ESP32_TIMERS[id])

    def __init__(self, id: int = -1, **settings: "Any") -> None:
        self._clock = current_sim().clock
        if settings:
            self.init(**settings)

    def init(
        self,
        *,
        mode: int = PERIODIC,
        period: int = 1000,
        freq: float | None = None,
        callback: "Callable[[Timer], object] | None" = None,
    ) -> None:
        self.deinit()
        run = self._run
        clock = self._clock
        period_us = max(1, period * 1000 if freq is None else round(1_000_000 / freq))

        def fire() -> None:
            if run == self._run:
                if mode == Timer.PERIODIC:
                    clock.call_at(clock.now_us + period_us, fire)
                if callback is not None:
                    clock.interrupt(callback, self)

        clock.call_at(clock.now_us + period_us, fire)

    def deinit(self) -> None:
        self._run += 1
