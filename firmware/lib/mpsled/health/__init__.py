"""Watching chips: resets, faults, heat, events.

A Watch keeps one chip true to its driver: it finds resets and stray changes, and mends them. This
file has what the two kinds of bus share, and `watch_i2c` and `watch_uart` have the rest.
"""

from micropython import const

from ..chips import flags

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..chips.chip import Chip
    from .heat import Spell

    Step = Callable[[Any], bool | None]  # of a visit; True ends it

_WRITE_FAILED = const(2)  # in the `stumbled` of a link on I2C


class Watch:
    """Its checks raise BusError. What they find waits here, and in `flags`, for the monitor."""

    if TYPE_CHECKING:

        def _channels_differ(self, register: int, count: int) -> bool: ...

    mended = 0
    misses = wait = 0  # the monitor's back-off
    lit = 0  # mask of the channels that were lit at the end of the last period

    def __init__(self, chip: "Chip", wake: "Callable[[], None]", steps: "tuple[Step, ...]") -> None:
        self.steps = steps  # of a visit
        self.state = state = chip.state
        self.flags = flags.of(state)
        self.spell: "Spell | None" = None  # while it is hot
        self.failed = False  # an exchange has failed, and the monitor has not seen that yet
        self.lapsed = False  # the chip has not been brought up to date since
        self.offline = False  # as the monitor has reported it
        self.reset = False
        self.suspect = False  # a fault pin or the chip's status has asked for a look
        self.next = 0  # where the rolling read-back goes on
        self.wake = wake
        self._before: "list[int] | None" = None  # the settings before a change that is pending
        state.watcher = self
        if not chip.online:
            self.dropped()

    # What the state tells its watcher.

    def dropped(self) -> None:
        self.failed = self.lapsed = True
        self.state.guard = self

    def alarmed(self) -> None:
        self.suspect = True
        self.wake()

    def before_edit(self) -> None:
        state = self.state
        state.guard = self
        if not self._before:
            self._before = [state.wanted(register) for register in range(len(state.regs))]

    def before_send(self) -> None:
        """Look for a reset that the writes would hide."""
        if self.state.starting():
            return
        if self.state.link.stumbled == _WRITE_FAILED:
            return  # a kernel has just looked, and may since have overwritten the witness
        if (self.lapsed or self._before) and self._settings_differ() or self._witness_is_reset():
            self.state.found_reset()
        elif self.lapsed:
            self.state.resend()

    def after_send(self) -> None:
        self.lapsed = False
        self._before = self.state.guard = None

    def was_reset(self) -> None:
        self.reset = True
        self.lit = 0

    # The monitor's steps.

    def check_settings(self) -> None:
        state = self.state
        if not (self.lapsed or state.starting()) and self._settings_differ():
            state.found_reset()
        if self.lapsed or not state.settled():
            state.send()

    def check_flags(self) -> None:
        part = self.state.part
        self.flags.read(part.flags_at, part.flags_count)

    def faulty(self) -> bool:
        state, flags = self.state, self.flags
        if self.offline or self.spell and self.spell.hot:
            return True
        if flags.stirring and flags.active(True):
            return True
        # An MPQ7225 flags a fault once, but shows in its status byte one that it is retrying.
        if state.part.flags_once and state.link.led_fault():  # type: ignore[attr-defined]
            if not state.part.setting("latch", state.regs):
                return True
        return bool(state.latched and state.latched & flags.enabled())

    def end_period(self) -> None:
        """A flag comes back only while its channel is lit, so tell which were all period."""
        state = self.state
        lit = 0
        for channel in range(state.part.channels if state.is_on() else 0):
            if state.part.flags_once or state.shown[channel] and state.analog[channel]:
                lit |= state.is_enabled(channel) << channel
        self.flags.end_period(lit & self.lit)
        self.lit = lit

    def _mend(self, first: int, count: int) -> None:
        state = self.state
        if self.lapsed or not state.settled():
            return  # another task's write has failed since check_settings()
        if self._channels_differ(first, count):
            if self._witness_is_reset():
                state.found_reset()
            else:
                self.mended += 1
                state.resend()
            state.send()

    def _settings_differ(self) -> bool:
        writable = self.state.part.writable
        values = self.flags.read(0, len(writable))
        for register in range(len(writable)):
            if (values[register] ^ self.state.wanted(register)) & writable[register]:
                if not self._explained(register, values[register]):
                    if not self.state.excuses(register, values):
                        return True
        self._agreed()
        return False

    def _explained(self, register: int, value: int) -> bool:
        """A register that is pending may still hold what it held before."""
        part = self.state.part
        if not self.state.is_pending(register):
            return False
        if not self._before or part.paired >> register & 1:
            return True
        if not (value ^ self.state.given[register]) & part.writable[register]:
            return True  # an earlier change got that far
        return not (value ^ self._before[register]) & part.writable[register]

    def _agreed(self) -> None:
        """The settings that were just read, into flags.values, are right."""

    def _witness_is_reset(self) -> bool:
        """True for a reset that the settings cannot show."""
        return False
