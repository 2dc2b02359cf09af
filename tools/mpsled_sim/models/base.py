"""What every chip model has: power, LED faults, heat, light and a record of broken rules."""

from ..clock import NEVER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_LONG_AGO = -1_000_000
_MOST_VIOLATIONS = 50


def record(violations: list[str], rule: str) -> None:
    """Note a broken rule once, in a list that stays bounded."""
    if rule not in violations and len(violations) < _MOST_VIOLATIONS:
        violations.append(rule)


class _Stopped:
    now_us = 0


class Model:
    """A chip and its LEDs. It does no work between calls: `update` catches up with the clock."""

    name = ""
    bus = ""
    addresses = range(0)
    channels = 0
    max_duty = 4095
    max_ma = 0
    has_pins = True  # EN and fault

    _boot_us = 0  # from power to ready
    _enable_us = 0  # from the EN pin's rise to ready
    _shutdown_c = 170
    _hysteresis_c = 20

    def __init__(self, address: int, full_ma: float, defaults: "Any") -> None:
        if address not in self.addresses:
            first, last = self.addresses[0], self.addresses[-1]
            raise ValueError(f"an {self.name} has an address from {first:#x} to {last:#x}")
        self.address = address
        self.full_ma = full_ma
        self.clock: Any = _Stopped()
        self.violations: list[str] = []
        self.history: list[tuple[int, tuple[float, ...]]] | None = None
        self.raised: list[tuple[int, str, int | None]] | None = None
        self.resets = 0
        self.due_us = NEVER  # when the chip next changes by itself
        self.on_change: Callable[[], None] | None = None
        self.fault_line: list[Model] = []  # the chips whose fault pins are tied to its own
        self.regs = defaults[:]
        self._defaults = defaults
        self._now_us = 0
        self._power_us = _LONG_AGO
        self._enable_rose_us = _LONG_AGO
        self._wired = True
        self._celsius: float = 25
        self._broken: dict[int, str] = {}
        self._blameless = False
        self._load()
        self._ready = True
        if full_ma > self.max_ma:
            self._violate(f"R_ISET gives {full_ma:.1f} mA, above the limit of {self.max_ma}")

    def __repr__(self) -> str:
        return f"{self.name} at {self.address:#x}"

    def connect(self, clock: "Any") -> None:
        """Take time from `clock.now_us`."""
        self.clock = clock
        self._end(self._begin())

    def update(self) -> None:
        """Catch up with the clock. Every other method does this itself."""
        now_us = self.clock.now_us
        while self.due_us <= now_us:
            self._move_to(self.due_us)
            self._end(None if self.history is None else self._lights())
        self._move_to(now_us)

    def judge(self) -> None:
        """Apply the rules that can be judged only once the writes have stopped."""

    def excuse(self) -> None:
        """Note that something other than the driver may have cut its writes short."""

    @property
    def on(self) -> bool:
        """Whether the chip is powered and its enable bit is set."""
        self.update()
        return self._ready and self._enabled()

    @property
    def fault_low(self) -> bool:
        """Whether the chip pulls its fault pin low."""
        self.update()
        return self._ready and self._pulls_low()

    def next_edge_us(self) -> int:
        """Return the next edge of a square wave on the fault pin, or NEVER."""
        return NEVER

    def duty(self, channel: int) -> int:
        """Return the duty in force, in the chip's units."""
        self.update()
        return self._duty(self._index(channel))

    def current_ma(self, channel: int) -> float:
        """Return the amplitude now, which is 0 while the channel or the chip is off."""
        self.update()
        return self._amplitude(channel) if self._flows(self._index(channel)) else 0.0

    def light(self, channel: int) -> float:
        """Return the average current now, in mA."""
        self.update()
        return self._average(channel) if self._flows(self._index(channel)) else 0.0

    def lights(self) -> tuple[float, ...]:
        """Return `light` for every channel."""
        self.update()
        return self._lights()

    def set_enable(self, level: int) -> None:
        """Drive the EN pin. Low resets the registers."""
        if bool(level) != (self._enable_rose_us != NEVER):
            before = self._begin()
            self._enable_rose_us = self._now_us if level else NEVER
            if not level:
                self._reset()
            self._end(before)

    def open(self, channel: int) -> None:
        """Break a channel's LED string."""
        self._break(channel, "open")

    def short(self, channel: int) -> None:
        """Short a channel's LED string."""
        self._break(channel, "short")

    def repair(self, channel: int | None = None) -> None:
        """Mend one channel's LED string, or everything. A latched channel stays off."""
        before = self._begin()
        for mended in range(self.channels) if channel is None else (self._index(channel),):
            self._broken.pop(mended, None)
            self._since_us.pop(mended, None)
            self._tripped.pop(mended, None)
        self._end(before)

    def heat(self, celsius: float) -> None:
        """Set the die temperature."""
        before = self._begin()
        self._celsius = celsius
        self._end(before)

    def corrupt(self, register: int, value: int) -> None:
        """Change a register behind the driver's back, with immediate effect."""
        before = self._begin()
        self._corrupt(register, value)
        self.excuse()
        self._end(before)

    def brown_out(self, ms: float = 0) -> None:
        """Take the supply away for `ms`, after which the chip is in its power-on state."""
        self.update()
        if self._power_us != NEVER:
            self._cut_power(self._now_us + round(ms * 1000))

    def unplug(self, power: bool = True) -> None:
        """Disconnect the data wires, and the supply too unless `power` is False."""
        self._wired = False
        self.excuse()
        if power:
            self._cut_power(NEVER)

    def plug(self) -> None:
        """Undo `unplug`."""
        before = self._begin()
        self._wired = True
        if self._power_us == NEVER:
            self._power_us = self._now_us
        self._end(before)

    # What each chip fills in.

    def _enabled(self) -> bool:
        raise NotImplementedError

    def _channel_enabled(self, channel: int) -> bool:
        raise NotImplementedError

    def _duty(self, channel: int) -> int:
        raise NotImplementedError

    def _amplitude(self, channel: int) -> float:
        raise NotImplementedError

    def _trip(self, kind: str, channel: int) -> None:
        """Act on an LED fault that has outlasted its delay."""
        raise NotImplementedError

    def _pulls_low(self) -> bool:
        return False

    def _overheated(self) -> None:
        """Flag a thermal shutdown."""

    def _switched(self, on: bool) -> None:
        """Act on an edge of the enable bit."""

    def _fault_delay_us(self, kind: str) -> int:
        return 4000

    def _average(self, channel: int) -> float:
        return self._amplitude(channel) * self._duty(channel) / self.max_duty

    def _conducts(self, channel: int) -> bool:
        return self._average(channel) > 0

    def _held_off(self, channel: int) -> bool:
        return channel in self._latched or channel in self._tripped

    def _move_to(self, at_us: int) -> None:
        self._now_us = at_us

    def _corrupt(self, register: int, value: int) -> None:
        self.regs[register] = value

    def _load(self) -> None:
        """Enter the power-on state."""
        self.regs[:] = self._defaults
        self._was_on = False
        self._hot = False
        self._since_us: dict[int, int] = {}  # faults that are waiting out their delay
        self._tripped: dict[int, str] = {}  # detected faults that end with the repair
        self._latched: set[int] = set()

    # Shared workings.

    def _begin(self) -> tuple[float, ...] | None:
        """Start a change. Give the result to `_end`."""
        self.update()
        return None if self.history is None else self._lights()

    def _end(self, before: tuple[float, ...] | None) -> None:
        """Work out the consequences of a change, and tell whoever is watching."""
        ready_us = max(self._power_us + self._boot_us, self._enable_rose_us + self._enable_us)
        self._ready = ready_us <= self._now_us
        self.due_us = NEVER if self._ready else min(ready_us, NEVER)
        if self._ready:
            self._evaluate()
        if self.history is not None and before is not None and before != self._lights():
            self.history.append((self._now_us, self._lights()))
        # While catching up, the watcher waits for the last step: it may call back in.
        if self.on_change is not None and self.due_us > self.clock.now_us:
            self.on_change()

    def _evaluate(self) -> None:
        was_hot = self._hot
        self._hot = self._over(self._shutdown_c, was_hot)
        if self._hot and not was_hot:
            self._overheated()
        self._follow_enable_bit()
        for channel, kind in self._broken.items():
            if not self._channel_enabled(channel):
                self._tripped.pop(channel, None)
            if channel in self._tripped or not (self._drives(channel) and self._conducts(channel)):
                self._since_us.pop(channel, None)
                continue
            due_us = self._since_us.setdefault(channel, self._now_us) + self._fault_delay_us(kind)
            if due_us > self._now_us:
                self.due_us = min(self.due_us, due_us)
            else:
                del self._since_us[channel]
                self._trip(kind, channel)
        self._follow_enable_bit()  # a fault's action can be standby

    def _follow_enable_bit(self) -> None:
        on = self._enabled()
        if on != self._was_on:
            self._was_on = on
            self._tripped.clear()
            self._since_us.clear()
            self._switched(on)

    def _over(self, threshold_c: int, was_over: bool) -> bool:
        if was_over:
            return self._celsius > threshold_c - self._hysteresis_c
        return self._celsius >= threshold_c

    def _drives(self, channel: int) -> bool:
        running = self._ready and self._enabled() and not self._hot
        return running and self._channel_enabled(channel) and not self._held_off(channel)

    def _flows(self, channel: int) -> bool:
        return self._drives(channel) and self._broken.get(channel) != "open"

    def _lights(self) -> tuple[float, ...]:
        return tuple(self._average(i) if self._flows(i) else 0.0 for i in range(self.channels))

    def _index(self, channel: int) -> int:
        if not 0 <= channel < self.channels:
            raise IndexError(f"{self} has no channel {channel}")
        return channel

    def _break(self, channel: int, kind: str) -> None:
        if self._broken.get(channel) != kind:
            self.repair(channel)
            before = self._begin()
            self._broken[channel] = kind
            self._end(before)

    def _cut_power(self, until_us: int) -> None:
        before = self._begin()
        self._power_us = until_us
        self._reset()
        self.excuse()
        self._end(before)

    def _reset(self) -> None:
        self.resets += 1
        self._load()

    def _raise(self, kind: str, channel: int | None = None) -> None:
        if self.raised is not None:
            self.raised.append((self._now_us, kind, channel))

    def _violate(self, rule: str) -> None:
        if not self._blameless:
            record(self.violations, f"{self}: {rule}")
