"""Keeps one chip true to its driver: finds resets and stray changes, and mends them.

A reset shows in the settings registers, unless they hold their power-on values. For that case
there is a witness: a channel register that a reset would change. Since a frame could overwrite
the witness, the watch then also reads it before every write.
"""

from array import array

from micropython import const

from ._chip import START
from ._faults import ACTIVE, FRESH, UNREAD, read, record
from ._layout import ANALOG, HIGH, mask, places, power_on

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ._chip import Chip

_UNSENT = const(16)
_HOT = const(0b11)  # overtemp and temp_warning
_FS_HIGH = const(0x08)  # in the MPQ7225's status byte


class Watch:
    """Its checks raise BusError. What they find waits in its fields for the monitor."""

    def __init__(self, chip: "Chip") -> None:
        self.chip = chip
        self.flags = record(chip)
        self.dropped = False  # an exchange has failed
        self.lapsed = False  # and the chip has not been brought up to date since
        self.reset = False
        self.hot = False
        self.mended = 0
        self._places = places(chip)
        self._next = 0
        self._turn = 0
        self._witness = 0
        self._wary = False
        self._lit = 0
        self._seen = array("H", bytes(6))
        self._plain = bytes([chip._ANALOG[2]] * len(chip))
        chip._watch = self
        self._choose_witness()
        if not chip.online:
            self.drop()
        if chip._on_wire(chip._CONTROL) != chip._regs[chip._CONTROL]:
            chip._pending |= 1 << chip._CONTROL

    def drop(self) -> None:
        """The driver calls this when an exchange has failed for good."""
        self.dropped = self.lapsed = True
        self.chip._guard = self

    def send(self) -> None:
        """Send what is pending, after a look for a reset that the writes would hide."""
        chip = self.chip
        if not chip._pending & START:
            if self.lapsed and self._settings_differ() or self._wary and self._witness_is_reset():
                self._restart()
            elif self.lapsed:
                chip._stale()
        if chip._pending:
            chip._sync()
        else:
            chip._flush()
        self.lapsed = False
        self._choose_witness()

    def check_settings(self) -> None:
        chip = self.chip
        if not self.lapsed and not chip._pending & START and self._settings_differ():
            self._restart()
        if self.lapsed or chip._pending or chip._frame[_UNSENT]:
            self.send()

    def check_flags(self) -> None:
        chip = self.chip
        first, count = chip._FLAGS
        read(chip, first, count)
        if self.flags[FRESH + 2] & _HOT:
            self.hot = True
        elif self.hot and chip._ONE_SHOT:  # its flag is not raised again, but /FS stays low
            self.hot = not chip._bus._status() & _FS_HIGH
        elif not self.flags[ACTIVE + 2] & _HOT:
            self.hot = False

    def read_back(self) -> None:
        """Compare the witness and the next few channel registers with the driver's copy."""
        chip = self.chip
        if self.lapsed or chip._pending or chip._frame[_UNSENT]:
            return
        self._turn ^= 1
        if self._wary or self._turn:
            self._choose_witness()
            if self._witness and self._mend(self._witness, 1):
                return
        if self._wary or not self._turn:
            table = self._places
            while self._next >= len(table) or not table[self._next]:
                self._next = (self._next + 1) % (len(table) + 1)
            first = self._next
            self._next += 6 if chip._DUTY[2] else 4
            self._mend(first, self._next - first)

    def _mend(self, first: int, count: int) -> bool:
        chip = self.chip
        values = read(chip, first, count)
        for i in range(count):
            place = self._places[first + i]
            part = place & 3
            if part == ANALOG:
                wanted = chip._analog[place >> 2]
            else:
                wanted = chip._frame[place >> 2]
                wanted = wanted >> chip._DUTY[2] if part == HIGH else wanted & (1 << chip._DUTY[2]) - 1
            if values[i] == wanted:
                continue
            value = values[i] & mask(chip, part)
            if value != wanted:
                if value == power_on(chip, part):
                    self._restart()
                else:
                    self.mended += 1
                    chip._stale()
                self.send()
                return True
        return False

    def _restart(self) -> None:
        self.reset = True
        self._lit = 0
        self.chip._pending |= START

    def _settings_differ(self) -> bool:
        chip = self.chip
        regs = chip._regs
        values = read(chip, 0, len(regs))
        for register in range(len(regs)):
            if (
                values[register] != regs[register] or register == chip._CONTROL
            ) and (values[register] ^ chip._on_wire(register)) & chip._WRITABLE[register]:
                if not chip._pending >> register & 1 and not chip._excuses(register, values):
                    return True
        return False

    def _witness_is_reset(self) -> bool:
        if not self._witness:
            return False
        chip = self.chip
        part = self._places[self._witness] & 3
        return chip._read(self._witness, 1)[0] & mask(chip, part) == power_on(chip, part)

    def _choose_witness(self) -> None:
        chip = self.chip
        wary = True
        for register in range(len(chip._regs)):
            if chip._on_wire(register) != chip._POWER_ON[register]:
                if not chip._UNTELLING >> register & 1:
                    wary = False
                    break
        self._wary = wary
        chip._guard = self if wary or self.lapsed else None
        self._witness = self._first_changed()

    def _first_changed(self) -> int:
        """The first channel register that is off its power-on value, or 0."""
        chip = self.chip
        first, stride, low_bits, sinks = chip._DUTY
        analog = chip._analog
        if analog != self._plain:
            for channel in range(len(analog)):
                if analog[channel] != self._plain[channel]:
                    return chip._ANALOG[0] + channel * sinks * chip._ANALOG[1]
        full = chip.max_duty
        for channel in range(len(analog)):
            duty = chip._frame[channel]
            if duty != full:
                high = low_bits and duty >> low_bits != full >> low_bits
                return first + channel * sinks * stride + (1 if high else 0)
        return 0

    def begun(self, word: int) -> int:
        """The flags of one word that have begun since the last call."""
        flags = self.flags
        fresh = flags[FRESH + word]
        begun = fresh & ~flags[ACTIVE + word]
        flags[FRESH + word] = 0
        flags[ACTIVE + word] |= fresh & ~UNREAD if word == 2 else fresh
        self._seen[word] |= fresh
        return begun

    def end_period(self) -> None:
        """A fault has ended when a whole period has passed without its flag.

        A flag comes back only while its channel is lit, so a dark one proves nothing.
        """
        flags, seen, chip = self.flags, self._seen, self.chip
        lit = 0
        if flags[ACTIVE] or flags[ACTIVE + 1]:
            for channel in range(len(chip)):
                if chip._ONE_SHOT or chip._frame[channel] and chip._analog[channel]:
                    lit |= 1 << channel
            if not chip._regs[chip._CONTROL] & chip._EN:
                lit = 0
        dark = ~(lit & self._lit)
        self._lit = lit
        for word in range(3):
            flags[ACTIVE + word] &= seen[word] | (dark if word < 2 else 0)
            seen[word] = 0
