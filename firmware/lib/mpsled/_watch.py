"""Keeps one chip true to its driver: finds resets and stray changes, and mends them.

A reset shows in the settings registers, unless they hold their power-on values. For that case
there is a witness: a channel register that a reset would change. Since a frame could overwrite
the witness, the watch is then wary, and reads it before every write as well.
"""

from micropython import const

from ._chip import START
from ._flags import ACTIVE, FRESH, SEEN, UNREAD, read, record
from ._regmap import ANALOG, HIGH, regmap

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from ._chip import Chip
    from ._heat import Spell

_UNSENT = const(16)

# Bits of Watch.state.
DROPPED = const(0x01)  # an exchange has failed, and the monitor has not seen that yet
LAPSED = const(0x02)  # the chip has not been brought up to date since
OFFLINE = const(0x04)  # as the monitor has reported it
RESET = const(0x08)
_WARY = const(0x20)
_TURN = const(0x40)


class Watch:
    """Its checks raise BusError. What they find waits in `state` and the chip's flags."""

    mended = status = 0
    muted = False
    spell: "Spell | None" = None
    misses = wait = 0  # the monitor's back-off
    _lit = 0
    _before: "array[int] | None" = None  # the settings registers before a change that is pending

    def __init__(self, chip: "Chip") -> None:
        self.chip = chip
        self.state = 0
        self._map = regmap(chip)
        self._edits = -1
        self._next = 0
        record(chip)
        chip._lost = False
        unwatched = chip._control()
        chip._watch = self
        if chip._control() != unwatched:
            self._before = chip._regs[:]
            chip._pending |= 1 << chip._CONTROL
        self._choose_witness()
        if not chip.online:
            self.drop()

    def drop(self) -> None:
        """The driver calls this when an exchange has failed for good."""
        self.state |= DROPPED | LAPSED
        self.chip._guard = self

    def before_edit(self) -> None:
        """The driver calls this before it changes settings, which may be all that shows a reset."""
        chip = self.chip
        chip._guard = self
        if not self._before:
            self._before = chip._regs[:]
            for register in range(len(chip._regs)):
                self._before[register] = chip._wire(register)

    def send(self) -> None:
        """Send what is pending, after a look for a reset that the writes would hide."""
        chip, state = self.chip, self.state
        if not chip._pending & START:
            if (state & LAPSED or self._before) and self._settings_differ():
                self._restart()
            elif state & _WARY and self._witness_is_reset():
                self._restart()
            elif state & LAPSED:
                chip._stale()
        if chip._pending:
            chip._sync()
        else:
            chip._flush()
        self.state &= ~LAPSED
        if self._before:
            self._before = None
        self._choose_witness()

    def check_settings(self) -> None:
        chip = self.chip
        if not (self.state & LAPSED or chip._pending & START) and self._settings_differ():
            self._restart()
        if self.state & LAPSED or chip._pending or chip._frame[_UNSENT]:
            self.send()

    def check_flags(self) -> None:
        chip, known = self.chip, self._map
        read(chip, known.first, known.count, known)
        if known.one_shot:
            self.status = chip._bus._status()

    def mute(self, muted: bool) -> None:
        """Keep this chip's LED faults off /FS, or stop that."""
        if muted != self.muted:
            self.before_edit()
            self.muted = muted
            self.chip._pending |= 1 << self.chip._CONTROL

    def check_witness(self) -> None:
        """Each period if the watch is wary; else it takes turns with read_back()."""
        self.state ^= _TURN
        if self.state & (_WARY | _TURN):
            self._choose_witness()
            if self._witness:
                self._mend(self._witness, 1)

    def read_back(self) -> None:
        """Compare the next few channel registers with the driver's copy."""
        if self.state & (_WARY | _TURN) != _TURN:
            known = self._map
            first = self._next
            while not known.places[first]:
                first += 1
            count = 6 if known.duty[2] else 4
            self._next = (first + count) % len(known.places)
            self._mend(first, count)

    def begun(self, word: int) -> int:
        """The flags of one word that have begun since the last call."""
        flags = self.chip._flags
        fresh = flags[FRESH + word]
        begun = fresh & ~flags[ACTIVE + word]
        flags[FRESH + word] = 0
        flags[ACTIVE + word] |= fresh & ~UNREAD if word == 2 else fresh
        flags[SEEN + word] |= fresh
        return begun

    def end_period(self) -> None:
        """A fault has ended when a whole period has passed without its flag.

        A flag comes back only while its channel is lit, so a dark one proves nothing.
        """
        chip, one_shot = self.chip, self._map.one_shot
        flags = chip._flags
        lit = 0
        for channel in range(len(chip) if chip._regs[chip._CONTROL] & chip._EN else 0):
            register, bits = self._map.enable_bits(channel)
            if chip._regs[register] & bits and (
                one_shot or chip._frame[channel] and chip._analog[channel]
            ):
                lit |= 1 << channel
        dark = ~(lit & self._lit)
        self._lit = lit
        for word in range(3):
            flags[ACTIVE + word] &= flags[SEEN + word] | (dark if word < 2 else 0)
            flags[SEEN + word] = 0

    def _mend(self, first: int, count: int) -> None:
        chip, known = self.chip, self._map
        if self.state & LAPSED or chip._pending or chip._frame[_UNSENT]:
            return  # another task's write has failed since check_settings()
        values = read(chip, first, count, known)
        low_bits = known.duty[2]
        for i in range(count):
            place = known.places[first + i]
            part = place & 3
            if part == ANALOG:
                wanted = chip._analog[place >> 2]
            elif part == HIGH:
                wanted = chip._frame[place >> 2] >> low_bits
            else:
                wanted = chip._frame[place >> 2] & (1 << low_bits) - 1
            if values[i] & known.masks[part] != wanted:
                if self.state & _WARY and self._witness_is_reset():
                    self._restart()
                else:
                    self.mended += 1
                    chip._stale()
                self.send()
                return

    def _restart(self) -> None:
        self.state |= RESET
        self._lit = 0
        self.chip._was_reset()

    def _settings_differ(self) -> bool:
        chip, known = self.chip, self._map
        values = read(chip, 0, known.settings, known)
        for register in range(known.settings):
            wanted = chip._wire(register)
            if not (values[register] ^ wanted) & known.writable[register]:
                continue
            if chip._pending >> register & 1:  # it may still hold what it held before
                if not self._before or known.paired >> register & 1:
                    continue
                if not (values[register] ^ self._before[register]) & known.writable[register]:
                    continue
            if not known.excuses(chip, register, values):
                return True
        return False

    def _witness_is_reset(self) -> bool:
        known, register = self._map, self._witness
        if not register:
            return False
        part = known.places[register] & 3
        return self.chip._read(register, 1)[0] & known.masks[part] == known.power_on[part]

    def _choose_witness(self) -> None:
        chip, known = self.chip, self._map
        if self._edits != chip._edits:
            self._edits = chip._edits
            self.state |= _WARY
            for register in range(known.settings):
                wanted = chip._wire(register)
                if wanted != chip._POWER_ON[register] and not known.paired >> register & 1:
                    self.state &= ~_WARY
            # In standby, one that powers up so may have any settings: they are in doubt on the
            # MPQ3324, and the factory can change an MP3320A's.
            if not (chip._regs[known.control] | chip._POWER_ON[known.control]) & chip._EN:
                self.state |= _WARY
        chip._guard = self if self.state & (_WARY | LAPSED) or self._before else None
        self._witness = self._first_changed()

    def _first_changed(self) -> int:
        """The first channel register that is off its power-on value, or 0."""
        chip, known = self.chip, self._map
        first, stride, low_bits, sinks = known.duty
        channel = 0
        if chip._analog != known.plain:
            while chip._analog[channel] == known.plain[channel]:
                channel += 1
            return chip._ANALOG[0] + channel * sinks * chip._ANALOG[1]
        full = chip.max_duty
        for _ in known.plain:
            duty = chip._frame[channel]
            if duty != full:
                high = 1 if low_bits and duty >> low_bits != full >> low_bits else 0
                return first + channel * sinks * stride + high
            channel += 1
        return 0
