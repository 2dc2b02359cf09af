"""Clear-on-read fault flags. Every read that covers them comes through here, so none is lost.

A set of flags is three words: open channels, shorted channels, and the bits of KINDS.
"""

from array import array

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .state import State

OPEN = const(0)
SHORT = const(1)
OTHER = const(2)
KINDS = ("overtemp", "temp_warning", "iset_open", "iset_short", "unread")
HEAT = const(0b00011)
UNREAD = const(0b10000)

# Where each set starts in a chip's record. Three are for faults():
_NEW = const(0)  # not yet returned
_SHOWN = const(3)  # returned, until clear_faults()
_ECHO = const(6)  # returned, and no news if flagged again, as the chip has not been re-armed
# And three are for a monitor:
_FRESH = const(9)  # not yet looked at
_SEEN = const(12)  # in this period
_ACTIVE = const(15)  # reported, and not known to have ended

values = array("H", bytes(20))  # what any chip's read() has last got
found = array("H", bytes(6))


def of(state: "State") -> "Flags":
    if not state.flags:
        state.flags = Flags(state)
    return state.flags


def copy(got: "Sequence[int]", count: int, at: int) -> None:
    for i in range(count):
        values[at + i] = got[i]


class Flags:
    """One chip's record. `stirring` is true while it holds anything that concerns a monitor."""

    def __init__(self, state: "State") -> None:
        self.stirring = False
        self.state = state
        self._exposed = 0  # mask of the flag registers among those being read
        self._sets = array("H", bytes(36))
        state.part.flagged = sum(1 << register for register in state.part.flag_bits)

    def read(self, register: int, count: int) -> "array[int]":
        """Read up to ten registers into a shared array, and record the flags among them."""
        if self.state.link.burst_read:
            self._read(register, count, 0)
        else:
            for at in range(count):
                self._read(register + at, 1, at)
        return values

    def gather(self) -> None:
        """Read all the chip's flags."""
        part = self.state.part
        for register in part.flag_bits:
            if register < part.flags_at:
                self.read(register, 1)
        self.read(part.flags_at, part.flags_count)

    def enabled(self) -> int:
        """A chip that powers up lit sees its unused pins as open before we can disable them."""
        mask = 0
        for channel in range(self.state.part.channels):
            mask |= self.state.is_enabled(channel) << channel
        return mask

    def show(self) -> "array[int]":
        """What faults() returns, which forget() may then drop."""
        sets = self._sets
        for word in range(3):
            sets[_SHOWN + word] |= sets[_NEW + word]
            sets[_ECHO + word] |= 0 if self.state.part.flags_once else sets[_NEW + word]
            sets[_NEW + word] = 0
        sets[_ECHO + OTHER] &= ~UNREAD
        shown = sets[_SHOWN : _SHOWN + 3]
        shown[OPEN] &= self.enabled()
        return shown

    def forget(self) -> None:
        for word in range(3):
            self._sets[_SHOWN + word] = self._sets[_ECHO + word] = 0

    def rearmed(self) -> None:
        """From here on, a flag is news to faults()."""
        for word in range(3):
            self._sets[_ECHO + word] = 0

    def start_over(self) -> None:
        """From here on, a fault that a monitor has reported is new if it is flagged again."""
        sets = self._sets
        for word in range(3):
            sets[_FRESH + word] &= ~sets[_ACTIVE + word]
            sets[_ACTIVE + word] = 0

    def active(self, others: bool) -> bool:
        """True while an LED fault, or with `others` any, is reported and not known to be over."""
        sets = self._sets
        if sets[_ACTIVE + SHORT] or others and sets[_ACTIVE + OTHER]:
            return True
        return bool(sets[_ACTIVE + OPEN] and sets[_ACTIVE + OPEN] & self.enabled())

    def ongoing(self, word: int) -> int:
        return self._sets[_ACTIVE + word]

    def fresh(self, word: int) -> int:
        return self._sets[_FRESH + word]

    def begun(self, word: int) -> int:
        """The flags of one word that have begun since the last call."""
        sets = self._sets
        fresh = sets[_FRESH + word]
        begun = fresh & ~sets[_ACTIVE + word]
        sets[_FRESH + word] = 0
        sets[_ACTIVE + word] |= fresh & ~UNREAD if word == OTHER else fresh
        sets[_SEEN + word] |= fresh
        return begun

    def end_period(self, lit: int) -> None:
        """End the faults whose flag has stayed away. A channel not `lit` proves nothing."""
        sets = self._sets
        left = 0
        for word in range(3):
            sets[_ACTIVE + word] &= sets[_SEEN + word] | (0 if word == OTHER else ~lit)
            sets[_SEEN + word] = 0
            left |= sets[_ACTIVE + word] | sets[_FRESH + word]
        self.stirring = bool(left)

    def take_over(self, register: int, count: int, got: "Sequence[int] | None") -> None:
        """Record the flags among registers that another has read, or None if the reply was lost."""
        flagged = self.state.part.flagged >> register & (1 << count) - 1
        if got is not None:
            copy(got, count, 0)
            self.scan(register, 0, flagged)
        elif flagged:
            self.note(OTHER, UNREAD)

    def end_read(self) -> int:
        """The state calls this if a read fails. Return the flag registers that it covered."""
        exposed, self._exposed = self._exposed, 0
        if exposed and self.state.link.lost:
            self.note(OTHER, UNREAD)
        return exposed

    def _read(self, register: int, count: int, at: int) -> None:
        self._exposed = self.state.part.flagged >> register & (1 << count) - 1
        self.state.link.lost = False
        copy(self.state.link.read(register, count), count, at)
        if self._exposed:
            self.scan(register, at, self.end_read())

    def scan(self, register: int, at: int, flagged: int) -> None:
        while flagged:
            if flagged & 1 and values[at] & self.state.part.flag_bits[register]:
                self._take(register, values[at])
            flagged >>= 1
            register += 1
            at += 1

    def _take(self, register: int, value: int) -> None:
        state = self.state
        if value == 0xFF and state.part.bus == "i2c":
            # That is also how a chip reads that has lost power in the middle of its reply.
            try:
                state.link.read(0, 1)
            except OSError:
                self.note(OTHER, UNREAD)
                raise
        found[OPEN] = found[SHORT] = found[OTHER] = 0
        state.decode_flags(register, value, found)
        if found[OPEN]:
            found[OPEN] &= self.enabled()
        for word in range(3):
            if found[word]:
                self.note(word, found[word])

    def note(self, word: int, bits: int) -> None:
        self.state.flagged(word, bits)
        self._sets[_NEW + word] |= bits & ~self._sets[_ECHO + word]
        self._sets[_FRESH + word] |= bits
        self.stirring = True
