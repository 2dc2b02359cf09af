"""Keeps one chip true to its driver: finds resets and stray changes, and mends them.

A reset shows in the settings registers, unless they hold their power-on values. For that case
there is a witness: a channel register that a reset would change. Since a frame could overwrite
the witness, the watch is then wary, and reads it before every write as well.
"""

from micropython import const

from ..bus.link import WRITE_FAILED
from ..chips import flags, places

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..chips.chip import Chip
    from .heat import Spell

    Step = Callable[["Watch"], bool | None]  # of a visit; True ends it

_LED_FAULTS = const(0x30)  # in an MPQ7225's status byte


class Watch:
    """Its checks raise BusError. What they find waits here, and in `flags`, for the monitor."""

    mended = 0
    misses = wait = 0  # the monitor's back-off
    _lit = 0

    def __init__(self, chip: "Chip", steps: "tuple[Step, ...]", wake: "Callable[[], None]") -> None:
        self.steps = steps
        self.state = state = chip.state
        self.flags = flags.of(state)
        self.spell: "Spell | None" = None  # while it is hot
        self.failed = False  # an exchange has failed, and the monitor has not seen that yet
        self.lapsed = False  # the chip has not been brought up to date since
        self.offline = False  # as the monitor has reported it
        self.reset = False
        self.suspect = False  # a fault pin or the chip's status has asked for a look
        self.next = 0  # the register at which the rolling read-back goes on
        self._wake = wake
        self._places = places.of(state.part)
        self._before: "list[int] | None" = None  # the settings before a change that is pending
        self._wary = self._turn = False
        self._edits = -1
        state.watch(self)
        self._choose_witness()
        if not chip.online:
            self.dropped()

    # What the state tells its watcher.

    def dropped(self) -> None:
        self.failed = self.lapsed = True
        self.state.guard = self

    def alarmed(self) -> None:
        self.suspect = True
        self._wake()

    def before_edit(self) -> None:
        state = self.state
        state.guard = self
        if not self._before:
            self._before = [state.wanted(register) for register in range(len(state.regs))]

    def before_send(self) -> None:
        """Look for a reset that the writes would hide."""
        if self.state.starting():
            return
        if self.state.link.stumbled == WRITE_FAILED:
            return  # a kernel has just looked, and may since have overwritten the witness
        if (self.lapsed or self._before) and self._settings_differ():
            self.state.found_reset()
        elif self._wary and self._witness_is_reset():
            self.state.found_reset()
        elif self.lapsed:
            self.state.resend()

    def after_send(self) -> None:
        self.lapsed = False
        self._before = None
        self._choose_witness()

    def was_reset(self) -> None:
        self.reset = True
        self._lit = 0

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

    def check_witness(self) -> None:
        """Each period if the watch is wary; else it takes turns with read_back()."""
        self._turn = not self._turn
        if self._wary or self._turn:
            self._choose_witness()
            if self._witness:
                self._mend(self._witness, 1)

    def read_back(self) -> None:
        """Compare the next few channel registers with what is wanted."""
        if self._wary or not self._turn:
            kinds = self._places.kinds
            first = self.next
            while not kinds[first]:
                first += 1
            count = 6 if self.state.part.bus == "i2c" else 4
            self.next = (first + count) % len(kinds)
            self._mend(first, count)

    def faulty(self) -> bool:
        state, flags = self.state, self.flags
        if self.offline or self.spell and self.spell.hot:
            return True
        if flags.stirring and flags.active(True):
            return True
        # An MPQ7225 flags a fault once, but shows in its status byte one that it is retrying.
        if state.part.flags_once and state.link.status() & _LED_FAULTS:  # type: ignore[attr-defined]
            if not state.part.choices["latch"].value(state.regs):
                return True
        return bool(state.latched and state.latched & flags.enabled())

    def end_period(self) -> None:
        """A flag comes back only while its channel is lit, so tell which were all period."""
        state = self.state
        lit = 0
        for channel in range(state.part.channels if state.is_on() else 0):
            if state.part.flags_once or state.shown[channel] and state.analog[channel]:
                lit |= state.is_enabled(channel) << channel
        self.flags.end_period(lit & self._lit)
        self._lit = lit

    def _mend(self, first: int, count: int) -> None:
        state = self.state
        if self.lapsed or not state.settled():
            return  # another task's write has failed since check_settings()
        if self._channels_differ(first, count):
            if self._wary and self._witness_is_reset():
                state.found_reset()
            else:
                self.mended += 1
                state.resend()
            state.send()

    def _channels_differ(self, register: int, count: int) -> bool:
        values = self.flags.read(register, count)
        while count:
            count -= 1
            if self._places.differs(self.state, register + count, values[count]):
                return True
        return False

    def _settings_differ(self) -> bool:
        writable = self.state.part.writable
        values = self.flags.read(0, len(writable))
        for register in range(len(writable)):
            if (values[register] ^ self.state.wanted(register)) & writable[register]:
                if not self._explained(register, values[register]):
                    if not self.state.excuses(register, values):
                        return True
        return False

    def _explained(self, register: int, value: int) -> bool:
        """A register that is pending may still hold what it held before."""
        part = self.state.part
        if not self.state.is_pending(register):
            return False
        if not self._before or part.paired >> register & 1:
            return True
        if not (value ^ self.state.given(register)) & part.writable[register]:
            return True  # an earlier change got that far
        return not (value ^ self._before[register]) & part.writable[register]

    def _witness_is_reset(self) -> bool:
        register = self._witness
        if self.lapsed and register and self._agrees_at_power_on(register):
            # A frame that failed may have got that far, so it takes all the others to tell.
            return self._places.first_changed(self.state) > 0 and self._all_at_power_on()
        return register > 0 and self._places.is_power_on(register, self.flags.read(register, 1)[0])

    def _all_at_power_on(self) -> bool:
        known = self._places
        for register in range(len(known.kinds)):
            if known.kinds[register]:
                if not known.is_power_on(register, self.flags.read(register, 1)[0]):
                    return False
        return True

    def _agrees_at_power_on(self, register: int) -> bool:
        known = self._places
        return not known.differs(self.state, register, known.power_on[known.kinds[register]])

    def _choose_witness(self) -> None:
        state = self.state
        if self._edits != state.edits:
            self._edits = state.edits
            self._wary = not self._settings_show_a_reset()
        state.guard = self if self._wary or self.lapsed or self._before else None
        self._witness = register = self._places.first_changed(state)
        power_on = self._places.power_on[self._places.kinds[register]] if register else 0xFF
        state.witness = power_on << 8 | register if self._wary else 0

    def _settings_show_a_reset(self) -> bool:
        state, part = self.state, self.state.part
        if not part.power_on[part.control] & part.enable_bit:
            # The rest is in doubt on an MPQ3324, and the factory can change an MP3320A's.
            return state.is_on()
        for register in range(len(state.regs)):
            if (
                state.wanted(register) != part.power_on[register]
                and not part.paired >> register & 1
            ):
                return True
        return False


STEPS = (Watch.check_settings, Watch.check_flags, Watch.check_witness, Watch.read_back)
