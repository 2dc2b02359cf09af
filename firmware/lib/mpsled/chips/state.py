"""The wanted state of one chip, and the order in which it is sent.

Every change goes into this copy first and is marked pending; a mark is removed only when the chip
has acknowledged. So a start, a change of settings, a retry and the restore after a reset are one
path, send(). This file has what a lit lamp needs. What is needed seldom, and works on the same
marks, is in `start`, `enable`, `adopt` and `registers`.
"""

from array import array

from micropython import const

from .kernels import commit

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence
    from typing import Protocol

    from ..bus import Link
    from .enable import Line
    from .flags import Flags
    from .i2c.deep import Deep
    from .part import Part
    from .registers import Raw

    Kernel = Callable[[Sequence["State"], int, array[int], int], int]

    class Watcher(Protocol):
        """What a state tells the one who keeps its chip true."""

        def dropped(self) -> None:
            """An exchange has failed on every try."""

        def alarmed(self) -> None:
            """The reply to a frame shows a fault."""

        def before_edit(self) -> None:
            """Settings are about to change, and may be all that shows a reset."""

        def before_send(self) -> None:
            """This and the next are called only while it is the state's `guard`."""

        def after_send(self) -> None: ...
        def was_reset(self) -> None: ...


# Bits of pending: one for each settings register, one for each channel's analog code, and
# one that asks for a start from nothing.
CODES = const(10)
_START = const(1 << 26)

LINES: "dict[int, Line]" = {}  # by the id of the pin; here, so that `enable` can be dropped


class State:
    """Outside this folder, read its attributes, but change what is wanted only through a method.

    While nothing is pending, `shortcut` has what the part's kernel() needs to do take() and send()
    by itself, for a row of chips on one bus. It is called with the states, the index of the first,
    the values and that chip's place in them. It returns the index of the first chip that it has not
    brought up to date: one without a shortcut, or one that has failed, for which it calls doubt().
    """

    if TYPE_CHECKING:
        link_type: type[Link]
        link: Link
        full_ua: int  # a channel's full current; 0 while it is unknown
        ready: tuple[object, ...] | None  # the shortcut, for when it is settled again
        asked: Mapping[str, object]  # the settings that were given, until the start

        def kernel(self) -> Kernel: ...
        def make_shortcut(self) -> tuple[object, ...] | None: ...
        def flush(self) -> None:
            """Send the duties that `unsent` marks."""

        def decode_flags(self, register: int, value: int, found: array[int]) -> None:
            """Put a flag register into `found`: open, short, and the bits of flags.KINDS."""

    chip: object = None  # the driver
    deep: "Deep | None" = None
    line: "Line | None" = None  # its enable pin
    flags: "Flags | None" = None  # see flags.of()
    watcher: "Watcher | None" = None
    adopted_codes = 0  # mask of the channels whose code was read from the chip, and not given
    latched = 0  # mask of the channels that a fault holds off, as far as the flags have told
    _raw: "Raw | None" = None

    def __init__(self, part: "Part", address: int, burst: "bool | None") -> None:
        """As at power-on, but dark and switched on. start.plan() adds what the user asks for."""
        self.part = part
        self.link = self.link_type(self, address, burst)
        self.buffered = array("H", bytes(2 * part.channels))  # duties, until show()
        self.shown = self.buffered[:]
        self.regs = array("H", part.power_on)  # the settings registers
        self.regs[part.control] |= part.enable_bit
        self.analog = bytearray([part.power_on_code] * part.channels)  # the user's codes
        self.codes = self.analog  # those in force, which differ only under deep dimming
        self.edits = 0  # changes whenever settings or currents do
        self.guard: "Watcher | None" = None  # the watcher, while it must look before each write
        self.witness = 0  # of a wary guard: a register, and above it its power-on value
        self.shortcut: "tuple[object, ...] | None" = None
        self.pending = _START
        self.unsent = 0  # mask of the shown duties that the chip has not acknowledged

    def __str__(self) -> str:
        name = type(self.chip).__name__ if self.chip else self.part.name
        return name + "@" + self.part.label % self.link.address

    # What is wanted.

    def wanted(self, register: int) -> int:
        """What a settings register of the chip should hold."""
        return self.regs[register]

    def is_on(self) -> bool:
        return bool(self.regs[self.part.control] & self.part.enable_bit)

    def is_enabled(self, channel: int) -> bool:
        return bool(self.regs[self.part.enable_register(channel)] & self.part.enable_bits(channel))

    def microamps(self, channel: int) -> int:
        """A channel's current at full duty, rounded up; 0 while it or the chip is off."""
        if not (self.is_on() and self.is_enabled(channel)):
            return 0
        part = self.part
        return -(-self.full_ua * (self.analog[channel] + part.code_offset) // part.code_steps)

    def check_current(self) -> None:
        """Raise ValueError unless microamps() can tell the truth."""
        if not self.full_ua:
            raise ValueError(f"the current of {self} is unknown: give it r_iset")

    # What is pending.

    def settled(self) -> bool:
        """True if the chip has acknowledged everything."""
        return self.link.online and not self.pending and not self.unsent

    def starting(self) -> bool:
        return bool(self.pending & _START)

    def is_pending(self, register: int) -> bool:
        return bool(self.pending >> register & 1)

    # Changes. None of them sends.

    def take(self, values: "array[int]", first: int) -> int:
        """Make the values from `first` on the frame. Nonzero if anything is left to send."""
        changed = commit(values, first, self.buffered, self.shown, len(self.shown))
        if changed and self.deep:
            self.deep.follow(changed)
        return self.doubt(changed)

    def doubt(self, channels: int) -> int:
        """The chip lacks the shown duties in this mask. Return as take()."""
        if channels:
            self.unsent |= channels
            self.shortcut = None
        return self.unsent | self.pending

    def set_code(self, channel: int, code: int) -> None:
        self.analog[channel] = code
        if self.adopted_codes:
            self.adopted_codes &= ~(1 << channel)
        if self.deep:
            self.deep.follow(0)
        self.mark(1 << CODES + channel)

    def change(self, regs: "array[int]", analog: bytearray, forced: int = 0) -> None:
        """Take new settings. `forced` is a mask of registers to write even if they are the same."""
        for register in range(len(regs)):
            if regs[register] != self.regs[register]:
                forced |= 1 << register
        if forced:
            if self.watcher:
                self.watcher.before_edit()
            self.regs = regs
            self.mark(forced)
        for channel in range(len(analog)):
            if analog[channel] != self.analog[channel]:
                self.set_code(channel, analog[channel])

    def resend(self) -> None:
        """Doubt every channel's duty and analog code."""
        every = (1 << len(self.shown)) - 1
        self.doubt(every)
        self.pending |= every << CODES

    def restart(self) -> None:
        """Doubt everything: the next send() darkens the chip and writes it whole."""
        self.pending |= _START
        self.shortcut = None

    def found_reset(self) -> None:
        """The chip has lost its registers."""
        self.latched = 0
        self.restart()
        if self.watcher:
            self.watcher.was_reset()

    # Sending.

    def send(self) -> None:
        """Send all that is pending, or raise BusError and keep the rest pending."""
        guard = self.guard
        if guard is not None:
            guard.before_send()
        if self.pending:
            if self.line and self.line.rejoin:
                self.line.rejoin(self.line, self)
            self._sync()
        elif self.unsent:
            self.flush()
        if guard is not None:
            guard.after_send()
        if self.link.online:
            self.shortcut = self.ready

    def darken(self) -> None:
        """Go to standby at once, ahead of a start that is pending."""
        part = self.part
        self.write(part.control, self.wanted(part.control) & ~(part.enable_bit | part.dark_bits))

    def write(self, register: int, value: int) -> None:
        self.link.write(register, value)
        self.given[register] = value

    def raw(self) -> "Raw":
        """The registers by address."""
        if not self._raw:
            from .registers import Raw

            self._raw = Raw(self)
        return self._raw

    def _sync(self) -> None:
        """What lowers the light goes first, and what raises it last."""
        part = self.part
        if self.flags and self.pending & (_START | 1 << part.control):
            self.flags.rearmed()
        dark = self.pending & (part.standby_only | (not self.is_on()) << part.control)
        # A reset leaves full duty loaded. With no watcher, nothing else has looked for one.
        blind = not self.watcher and self.is_on() and (dark or self.is_pending(part.control))
        if self.pending & _START or blind and self.may_be_reset():
            self._start()
        elif dark:
            self._standby(0)
        for register in part.enables:
            self._send_disabling(register)
        self._send_codes(False)
        if self.unsent:
            self.flush()
        for register in range(len(self.regs)):
            if register != part.control and register not in part.enables:
                self._send_register(register)
        self._send_codes(True)
        self._send_register(part.control)
        for register in part.enables:
            self._send_register(register)
        self.pending = 0

    def _start(self) -> None:
        self.pending |= _START
        if not self.link.bus:
            raise ValueError(f"{self} has no bus yet: call its board's start()")
        self.pending |= (1 << len(self.regs)) - 1
        self.resend()
        self._standby(self.part.dark_bits)
        self.probe()
        self.take_as_given()  # in standby the order is free

    def _standby(self, bits: int) -> None:
        """Write the control register with the enable bit clear, and these bits too."""
        control = self.part.control
        value = self.wanted(control) & ~(self.part.enable_bit | bits)
        self.pending |= 1 << control
        self.shortcut = None
        self.write(control, value)
        if self.latched and not self.part.flags_once:  # assumed: the enable bit frees them
            self.latched = 0
        if value == self.wanted(control):
            self.pending ^= 1 << control

    def _send_disabling(self, register: int) -> None:
        """The half of a change of enables that goes first. Other bits there are cleared last."""
        if self.pending >> register & 1:
            old, new = self.given[register], self.wanted(register)
            sinks = (1 << len(self.shown) * self.part.sinks) - 1
            early = old & new | (old | new) & ~sinks
            if early == new:
                self._send_register(register)
            elif early != old:
                self.write(register, early)

    def _send_register(self, register: int) -> None:
        if self.pending >> register & 1:
            if self.part.writable[register]:
                self.write(register, self.wanted(register))
            self.pending ^= 1 << register

    def _send_codes(self, rising: bool) -> None:
        part = self.part
        for channel in range(len(self.analog) if self.pending >> CODES & 0xFFFF else 0):
            code = self.codes[channel]
            # Deep frames carry their codes, and keep no record of those given.
            due = rising or code <= self.given_codes[channel] and not self.deep
            if due and self.pending >> CODES + channel & 1:
                for sink in range(channel * part.sinks, (channel + 1) * part.sinks):
                    self.link.write(part.code_register + sink * part.code_stride, code)
                self.given_codes[channel] = code
                self.pending ^= 1 << CODES + channel

    def take_as_given(self) -> None:
        """What the chip holds is kept only to tell whether a change lowers the light."""
        self.given = array("H", [self.wanted(register) for register in range(len(self.regs))])
        self.given_codes = self.codes[:]
        self.shortcut, self.ready = None, self.make_shortcut()

    def mark(self, pending: int) -> None:
        self.pending |= pending
        self.shortcut = None
        self.edits = self.edits + 1 & 0xFFFFFFF

    def dropped(self) -> None:
        self.shortcut = None
        if self.flags:
            self.flags.end_read()
        if self.watcher:
            self.watcher.dropped()

    def alarmed(self) -> None:
        if self.watcher:
            self.watcher.alarmed()

    # Where parts differ in more than data.

    def encode(
        self, regs: "array[int]", analog: bytearray, settings: "Mapping[str, object]"
    ) -> int:
        """Put settings into the copies given. Return a mask of registers to write in any case."""
        for name, value in settings.items():
            from .settings import encode

            encode(self, regs, analog, name, value)
        return 0

    def other_settings(self, regs: "Sequence[int]") -> "dict[str, object]":
        """The part's other settings, as these registers hold them."""
        return {}

    def may_be_reset(self) -> bool:
        """Asked before the enable bit is set. In standby, a reset need not show."""
        control, bit = self.part.control, self.part.enable_bit
        return not (self.given[control] & bit and self.link.read(control, 1)[0] & bit)

    def probe(self) -> None:
        """Find out what the datasheet leaves open, while the chip is dark."""

    def wrote(self, register: int, value: int) -> None:
        """Wait as long as the chip needs after this write."""

    def flagged(self, word: int, bits: int) -> None:
        """Take note of fault flags that were just read: open, short or other, by `word`."""
        if word < 2 and self.part.setting("latch", self.regs):
            self.latched |= bits

    def correct_adopted(self, regs: "array[int]") -> None:
        """Mend the settings registers that were read from a running chip."""

    def excuses(self, register: int, values: "Sequence[int]") -> bool:
        """True if a settings register may differ from what is wanted as it does."""
        return False

    def catch_up(self) -> None:
        """Take note of what the chip may have done by itself, so that no later write hides it."""

    def needs_cycling(self) -> bool:
        """True if the enable bit may not free its channels."""
        return False
