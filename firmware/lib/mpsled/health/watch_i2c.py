"""The watch over a chip on I2C.

A reset shows in the settings registers, unless they hold their power-on values. For that case
there is a witness: a channel register that a reset would change. Since a frame could overwrite
the witness, the watch is then wary, and reads it before every write as well.
"""

from micropython import const

from ..bus.i2c import buffer, views
from ..chips.flags import values
from ..chips.places import CODE, HIGH
from . import Watch

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ..chips.chip import Chip
    from ..chips.i2c import I2CState

_READ_BACK = const(6)  # registers at a time


class I2CWatch(Watch):
    state: "I2CState"

    def __init__(self, chip: "Chip", wake: "Callable[[], None]") -> None:
        from ..chips.places import lay_out

        super().__init__(chip, wake, _STEPS)
        self.part = part = chip.part
        lay_out(part)
        self.next = part.code_register
        # The last reply that had the right settings, and with them the flags, if those follow.
        size = len(part.writable)
        self.clean = bytearray(size + part.flags_count if part.flags_at == size else size)
        self._checked = self.edits = -1  # the state's count, for that and for `_wary`
        self.turn = False
        self._choose_witness()

    def after_send(self) -> None:
        self.lapsed = False
        self._before = None
        self._choose_witness()

    # The glance does what the other steps do, at one try each, and leaves anything amiss to them.
    # It is two steps, so that other tasks can run in between.

    def glance(self) -> None:
        """At the settings, and the flags that follow them."""
        state = self.state
        quiet = state.shortcut and self._checked == state.edits and not self.flags.stirring
        self.all_well = quiet and _attempt(self, _is_clean)

    def glance_on(self) -> "bool | None":
        """At the rest. True if all is well."""
        if not (self.all_well and self.state.shortcut and _attempt(self, I2CWatch.looks_right)):
            return None
        if self.part.flags_at >= len(self.clean):
            self.check_flags()
        self.turn = not self.turn
        return True

    def looks_right(self) -> bool:
        """What check_witness() and read_back() would read in this turn."""
        if not (self._wary or self.turn):
            self._choose_witness()
        if (self._wary or not self.turn) and self.witness:
            if not _holds(self.state, self.witness, 1):
                return False
        if self._wary or self.turn:
            if not _holds(self.state, self.next, _READ_BACK):
                return False
            self.advance()
        return True

    def check_witness(self) -> None:
        """Each period if the watch is wary; else it takes turns with read_back()."""
        self.turn = not self.turn
        if self._wary or self.turn:
            self._choose_witness()
            if self.witness:
                self._mend(self.witness, 1)

    def read_back(self) -> None:
        """Compare the next few channel registers with what is wanted."""
        if self._wary or not self.turn:
            first = self.next
            self.advance()
            self._mend(first, _READ_BACK)

    def advance(self) -> None:
        last = len(self.part.kinds) - _READ_BACK
        if self.next == last:
            self.next = self.part.code_register
        else:
            self.next = self.next + _READ_BACK if self.next + _READ_BACK < last else last

    def _channels_differ(self, register: int, count: int) -> bool:
        return _differ(self.state, register, count, self.flags.read(register, count))

    def _agreed(self) -> None:
        if self.state.settled() and self.state.link.burst_read:
            for register in range(len(self.state.regs)):
                self.clean[register] = values[register] & ~self.part.flag_bits.get(register, 0)
            self._checked = self.state.edits

    def _witness_is_reset(self) -> bool:
        register = self.witness
        if not (self._wary and register):
            return False
        values[0] = self.part.after_reset[self.part.kinds[register]]
        if self.lapsed and not _differ(self.state, register, 1, values):
            # A frame that failed may have got that far, so it takes all the others to tell.
            return _first_changed(self.state) > 0 and self._all_are_reset()
        return self._is_reset(register)

    def _all_are_reset(self) -> bool:
        for register in range(self.part.code_register, len(self.part.kinds)):
            if not self._is_reset(register):
                return False
        return True

    def _is_reset(self, register: int) -> bool:
        part = self.part
        kind = part.kinds[register]
        return self.state.link.read(register, 1)[0] & part.masks[kind] == part.after_reset[kind]

    def _choose_witness(self) -> None:
        state = self.state
        if self.edits != state.edits:
            self.edits = state.edits
            self._wary = not _settings_show_a_reset(state)
        state.guard = self if self._wary or self.lapsed or self._before else None
        self.witness = register = _first_changed(state)
        power_on = self.part.after_reset[self.part.kinds[register]] if register else 0xFF
        state.witness = power_on << 8 | register if self._wary else 0


_STEPS = (
    I2CWatch.glance,
    I2CWatch.glance_on,
    Watch.check_settings,
    Watch.check_flags,
    I2CWatch.check_witness,
    I2CWatch.read_back,
)


def _attempt(watch: I2CWatch, step: "Callable[[I2CWatch], bool]") -> bool:
    """Apart, since a function that catches errors has room for few locals."""
    try:
        return step(watch)
    except OSError:
        return _stumble(watch)


def _stumble(watch: I2CWatch) -> bool:
    """A read has failed, and counts as the first try of the next exchange."""
    watch.state.link.stumbled = 1
    if watch.state.link.lost:
        watch.flags.take_over(0, len(watch.clean), None)
    return False


def _is_clean(watch: I2CWatch) -> bool:
    link, size = watch.state.link, len(watch.clean)
    link.lost = False
    if not link.peek(0, size):
        return _stumble(watch)
    if watch.clean == views[size]:
        return True
    watch.flags.take_over(0, size, buffer)
    return False


def _holds(state: "I2CState", first: int, count: int) -> bool:
    buffer[0] = 0xFF  # what stays if rp2 hides that the register was refused
    state.link.bus.readfrom_mem_into(state.link.address, first, views[count])
    return not _differ(state, first, count, buffer)


def _differ(state: "I2CState", first: int, count: int, got: "Sequence[int]") -> bool:
    """True if a channel register among these holds something else than is wanted."""
    part = state.part
    while count:
        count -= 1
        kind = part.kinds[first + count]
        wanted = (state.codes if kind == CODE else state.shown)[part.channel_at[first + count]]
        if kind == HIGH:
            wanted >>= part.duty_low_bits
        if (wanted ^ got[count]) & part.masks[kind]:
            return True
    return False


def _first_changed(state: "I2CState") -> int:
    """The first channel register that is wanted off its power-on value, or 0."""
    part = state.part
    channel = 0
    if state.codes != part.plain_codes:
        while state.codes[channel] == part.power_on_code:
            channel += 1
        return part.code_register + channel * part.sinks * part.code_stride
    while state.shown[channel] == part.max_duty:
        channel += 1
        if channel == part.channels:
            return 0
    high = state.shown[channel] >> part.duty_low_bits != part.after_reset[HIGH]
    return part.duty_register + channel * part.sinks * part.duty_stride + high


def _settings_show_a_reset(state: "I2CState") -> bool:
    part = state.part
    if not part.wakes_lit:
        # The rest is in doubt on an MPQ3324, and the factory can change an MP3320A's.
        return state.is_on()
    for register in range(len(state.regs)):
        if state.wanted(register) != part.power_on[register] and not part.paired >> register & 1:
            return True
    return False
