"""FaultMonitor: visits the chips, and turns what it finds into events."""

from time import ticks_add, ticks_diff, ticks_ms, ticks_us

from micropython import const

from ..bus import errors  # noqa: F401  Deep in a recovery there may be no stack left to load it.
from ..checks import refuse, whole
from ..chips.flags import KINDS, OPEN, OTHER, SHORT
from . import Watch

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    import asyncio
    from collections.abc import Callable, Iterable

    from machine import Pin

    from ..chips.chip import Chip
    from . import Step

_LOOK = (Watch.check_settings, Watch.check_flags)  # the steps that a fault asks for
_HOLD_US = const(400)  # after this long, other tasks run before the next step
_GLANCES_US = const(600)  # or before the next chip, if a glance has done for the last
_BUSY_US = const(4000)  # other tasks that take this long twice running leave no idle time
_REST_MS = const(10)  # between two passes that a fault asks for
# An offline chip is tried after 1, 2 and then every 3 half periods: back within two periods.
_LONGEST_WAIT = const(3)


class Event:
    """Something that happened to `chip`. `channel` is None where the `kind` has none.

    `missed` counts the events just before this one that a full queue has dropped.
    """

    missed = 0

    def __init__(self, chip: "Chip", kind: str, channel: "int | None") -> None:
        self.chip = chip
        self.kind = kind
        self.channel = channel

    def __repr__(self) -> str:
        text = f"{self.chip}: {self.kind}"
        if self.channel is not None:
            text += f" on channel {self.channel} (pin LED{self.channel + 1})"
        if self.missed:
            text += f" (queue overflow: {self.missed} earlier events were dropped)"
        return text


def _is_due(watch: Watch, count: int, due: bool) -> bool:
    """`count` half periods have passed; `due` says whether a chip in reach is to be visited."""
    if not watch.offline or watch.state.link.online:
        return due
    watch.wait -= count
    return watch.wait <= 0


def _attempt(watch: Watch, step: "Step") -> "bool | None":
    """False if the step has failed."""
    try:
        return step(watch)
    except OSError:
        watch.wait = watch.misses = min(watch.misses + 1, _LONGEST_WAIT)
        return False


def _any_offline(watches: "list[Watch]") -> bool:
    for watch in watches:
        if watch.offline:
            return True
    return False


def _watch(chip: "Chip", wake: "Callable[[], None]") -> Watch:
    if chip.part.bus == "i2c":
        from .watch_i2c import I2CWatch

        return I2CWatch(chip, wake)
    from .watch_uart import UartWatch

    return UartWatch(chip, wake)


def _visit(watch: Watch) -> bool:
    for step in watch.steps:
        result = _attempt(watch, step)
        if result is not None:
            return result
    return True


class FaultMonitor:
    """Reports faults, and restores chips that were reset or out of reach.

    Events go to `on_event` and to `async for event in monitor`. `pin` is a fault line or a
    list of them; the chips are set up to drive it. `dropped` counts what the queue has lost.
    """

    listener: "Callable[[Event], None] | None" = None  # the package's own, beside on_event

    def __init__(
        self,
        chips: "Iterable[Chip]",
        period_ms: int = 100,
        pin: "Pin | list[Pin] | tuple[Pin, ...] | None" = None,
        on_event: "Callable[[Event], object] | None" = print,
        queue_size: int = 32,
    ) -> None:
        from ..chips.start import distinct
        from ..memory import SetUp

        chips = distinct(chips)
        self._period_ms = whole("period_ms", period_ms, 2, 3_600_000)
        self._queue_size = whole("queue_size", queue_size, 1, 10_000)
        if on_event is not None and not callable(on_event):
            raise refuse("on_event", on_event, "a function or None")
        self._pins = [] if pin is None else list(pin) if isinstance(pin, (list, tuple)) else [pin]
        for line in self._pins:
            if not hasattr(line, "irq"):
                raise refuse("pin", line, "a Pin or a list of Pins")
        self.on_event = on_event
        self.dropped = 0
        self._queue: "list[Event]" = []
        self._arrived: "asyncio.Event | None" = None
        for line in self._pins:
            line.init(line.IN, line.PULL_UP)
        self._alarm: "asyncio.ThreadSafeFlag | asyncio.Event | None" = None
        self._warm = False  # a chip may be in a hot spell
        wake = self._wake
        with SetUp():
            self.watches = [_watch(chip, wake) for chip in chips]
            for chip in chips:
                try:
                    chip.configure(**(chip.part.fault_pin if self._pins else {}))
                except OSError:
                    pass  # it stays pending, and the first pass reports the chip

    def hot(self) -> bool:
        """True from a temperature event until that chip has cooled."""
        for watch in self.watches if self._warm else ():
            if watch.spell and watch.spell.hot:
                return True
        return False

    def faulty(self) -> bool:
        """True while an LED is known to be broken or latched off, or a chip is hot or offline."""
        for watch in self.watches:
            if watch.faulty():
                return True
        return False

    def mended(self) -> int:
        """How often the rolling read-back has found and mended a register."""
        return sum(watch.mended for watch in self.watches)

    def poll(self) -> None:
        """One blocking pass; call it once a period. A clean pass allocates nothing."""
        for watch in self.watches:
            if _is_due(watch, 2, True):
                self._report(watch, _visit(watch), True)

    async def run(self) -> None:
        """Poll every period, and at once when a pin or a reply shows a fault, until cancelled."""
        import asyncio

        listener = None
        try:
            if self._pins or any(w.state.part.bus == "uartcan" for w in self.watches):
                self._alarm = asyncio.ThreadSafeFlag() if self._pins else asyncio.Event()
                listener = asyncio.create_task(self._patrol(self._alarm))
            for line in self._pins:
                line.irq(handler=self._pin_fell, trigger=line.IRQ_FALLING)
            await self._patrol(None)
        finally:
            self.release_pins()
            if listener:
                listener.cancel()

    def __aiter__(self) -> "FaultMonitor":
        return self

    async def __anext__(self) -> Event:
        import asyncio

        while not self._queue:
            self._arrived = self._arrived or asyncio.Event()
            self._arrived.clear()
            await self._arrived.wait()
        return self._queue.pop(0)

    def release_pins(self) -> None:
        """Stop listening to the fault pins. run() does this as it ends."""
        for line in self._pins:
            line.irq(handler=None)

    def _pin_fell(self, pin: "Pin") -> None:
        for watch in self.watches:
            watch.suspect = True
        self._wake()

    def _wake(self) -> None:
        if self._alarm:
            self._alarm.set()

    async def _patrol(self, alarm: "asyncio.ThreadSafeFlag | asyncio.Event | None") -> None:
        """Passes by the clock or, given an alarm, over the chips that are suspect.

        One endless coroutine, since each call of a coroutine allocates. A line that stays low
        gives no edge, and is left to the clock.
        """
        from asyncio import sleep_ms

        by_clock = alarm is None
        due = ticks_ms()
        half = 0
        while True:
            if alarm is not None:
                await alarm.wait()
                alarm.clear()
            since = ticks_us()
            hold = _HOLD_US
            busy = share = 0
            for watch in self.watches:
                if by_clock:
                    wanted = _is_due(watch, 1, not half)
                else:
                    wanted, watch.suspect = watch.suspect and not watch.offline, False
                if not wanted:
                    continue
                for step in watch.steps if by_clock else _LOOK:
                    if ticks_diff(ticks_us(), since) >= (share or hold):
                        left = ticks_us()
                        await sleep_ms(0)
                        since = ticks_us()
                        # Under tasks that leave no idle time, each yield costs a whole frame. So
                        # a pass that runs late takes turns as long as theirs.
                        away = ticks_diff(since, left)
                        busy = busy + 1 if away > _BUSY_US and by_clock else 0
                        late = busy > 1 and ticks_diff(ticks_ms(), due) > self._period_ms // 4
                        share = away if late else 0
                    hold = _HOLD_US
                    result = _attempt(watch, step)
                    if result is not None:
                        break
                self._report(watch, result is not False, by_clock)
                hold = _GLANCES_US if result else 0
            if not by_clock:
                await sleep_ms(_REST_MS)
                continue
            if half or _any_offline(self.watches):  # only those are tried between two periods
                due = ticks_add(due, (self._period_ms + half) // 2)
                half ^= 1
            else:
                due = ticks_add(due, self._period_ms)
            if ticks_diff(due, ticks_ms()) < -self._period_ms:
                due = ticks_ms()
            await sleep_ms(max(0, ticks_diff(due, ticks_ms())))

    def _report(self, watch: Watch, done: bool, last: bool) -> None:
        """After a visit, which may have been `done`, and the `last` of its period."""
        if watch.failed:
            watch.failed = False
            if not watch.offline:
                watch.offline = True
                self._emit(watch, "offline", None)
        if (watch.offline or watch.reset) and not watch.lapsed:
            offline, reset = watch.offline, watch.reset
            watch.offline = watch.reset = False
            watch.misses = 0
            if offline:
                self._emit(watch, "online", None)
            if reset:
                self._emit(watch, "reset", None)
        if watch.flags.stirring or watch.spell:
            self._announce(watch, done)
            if done and last:
                watch.end_period()

    def _announce(self, watch: Watch, done: bool) -> None:
        if watch.spell or watch.flags.fresh(OTHER):
            from .heat import follow

            self._warm = follow(watch, done, self.watches, self._pins)
        for word in (OPEN, SHORT, OTHER):
            begun = watch.flags.begun(word)
            for bit in range(16 if begun else 0):
                if begun >> bit & 1 and word == OTHER:
                    self._emit(watch, KINDS[bit], None)
                elif begun >> bit & 1:
                    self._emit(watch, "short" if word == SHORT else "open", bit)

    def _emit(self, watch: Watch, kind: str, channel: "int | None") -> None:
        event = Event(watch.state.chip, kind, channel)  # type: ignore[arg-type]
        if self.listener:
            self.listener(event)
        if self.on_event is not None:
            try:
                self.on_event(event)
            except Exception as error:
                print(f"mpsled: on_event raised {error!r} for {event}")
        queue = self._queue
        queue.append(event)
        if len(queue) > self._queue_size:
            lost = queue.pop(0)
            queue[0].missed = lost.missed + 1
            self.dropped += 1
        if self._arrived:
            self._arrived.set()
