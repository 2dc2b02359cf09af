"""What all drivers share: the wanted state of a chip, and the order in which it is sent.

Every change goes into the driver's copy first and is marked pending; a mark is removed only
when the chip has acknowledged. All methods that frames do not need are in _controls.
"""

from array import array

from micropython import const

from ._check import number, pick, refuse, whole
from ._loader import extend, load

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from machine import Pin

    from ._controls import Methods
    from ._enable import Line
    from ._watch import Watch
else:
    Methods = object

commit = load("_viper_chip").commit

_UNSENT = const(16)  # index in _frame

# Bits of _pending: one for each settings register, one for each channel's analog code, and
# one that asks for a start from nothing.
ANALOG = const(10)
START = const(1 << 26)


class Chip(Methods):
    """An LED driver chip. Duties are buffered until show(); all else is sent at once."""

    max_duty = 4095

    if TYPE_CHECKING:
        # What each driver supplies.
        _MAP: str  # the part whose register map it has
        _MAP_MODULE: str  # the module with its RegMap
        _CHANNELS: int
        _ADDRESSES: range
        _LABEL: str  # format of the address
        _WAKE_US: int  # from the enable pin to the first exchange
        _POWER_ON: Sequence[int]  # the settings registers, from address 0
        _WRITABLE: Sequence[int]  # their bits that hold a setting
        _CONTROL: int  # the register with the enable bit
        _EN: int
        _STANDBY_ONLY: int  # mask of registers that may change only while the chip is off
        _ENABLES: dict[int, int]  # by register, the bits that enable channels
        _DARK: int  # control bits, besides EN, that stay clear during a start
        _SETTINGS: dict[str, tuple[int, int, tuple[Any, ...]]]  # register, lowest bit, choices
        _OTHER_SETTINGS: tuple[str, ...]  # those that its own _encode() handles
        _DUTY: bytes  # first register, registers a sink, low bits, sinks a channel
        _ANALOG: tuple[int, int, int, int]  # first register, stride, power-on code, top code
        _CURRENT: tuple[int, int, int, int]  # k, offset, steps, limit: see _regmap.full_ua()
        burst_read: bool | None

        def _read(self, register: int, count: int) -> Any: ...
        def _write(self, register: int, value: int) -> None: ...
        def _flush(self) -> None: ...

        _regs: array[int]
        _analog: bytearray
        _edits: int
        _pending: int
        _lost: bool  # a read may have reached the chip without its reply reaching us
        _misses: int  # failures in a row
        _failed_ms: Any
    else:

        def __getattr__(self, name: str) -> "Any":
            return extend(self, name, Chip, "_controls")

    _line: "Line | None" = None
    _flags: "Any" = None  # see the module of that name
    _watch: "Watch | None" = None  # set by a FaultMonitor

    def __init__(
        self,
        bus: "Any",
        address: int,
        r_iset: "float | None" = None,
        *,
        adopt: bool = False,
        en: "Pin | None" = None,
        required: bool = True,
        **settings: "Any",
    ) -> None:
        """Start the chip dark, or with `adopt` take it over as it stands.

        With `required=False` a chip that does not answer is no error: it joins when it appears.
        """
        self._prepare(address, r_iset, settings)
        self._connect(bus, en)
        try:
            if self._line:
                self._line.wake([self], [self] if adopt else [])
            self._start(adopt, required, settings)
        except BaseException:
            if self._line:
                self._line.chips.remove(self)
                self._line.give_up(self)
            raise

    def __len__(self) -> int:
        return self._CHANNELS

    def __getitem__(self, channel: int) -> int:
        return self._duty[channel]

    def __setitem__(self, channel: int, duty: int) -> None:
        if not 0 <= duty <= self.max_duty:
            whole("duty", duty, 0, self.max_duty)
        self._duty[channel] = duty

    def __str__(self) -> str:
        return type(self).__name__ + "@" + self._LABEL % self.address

    def __repr__(self) -> str:
        return load("_inspect").summary(self)

    def fill(self, duty: int) -> None:
        """Give every channel this duty, at the next show()."""
        self[0] = duty
        for channel in range(self._CHANNELS):
            self._duty[channel] = duty

    def show(self) -> None:
        """Send what changed, and whatever an earlier failure left pending. Allocates nothing."""
        duty = self._duty
        if commit(duty, 0, duty, self._frame, len(duty)) or self._pending:
            self._send()

    def _prepare(self, address: int, r_iset: "Any", settings: "dict[str, Any]") -> None:
        """Check the arguments and build the wanted state, without touching the bus."""
        known, label = self._ADDRESSES, self._LABEL
        if type(address) is not int or address not in known:
            raise refuse("address", address, f"from {label % known[0]} to {label % known[-1]}")
        k, _, _, limit = self._CURRENT
        if r_iset is not None:
            if not k:
                raise refuse("r_iset", r_iset, "None")
            number(f"r_iset (ohms, for at most {limit} mA)", r_iset, k * 1000 // limit, k * 200)
        self.address = address
        self.r_iset = r_iset and round(r_iset)
        self.online = True
        # MicroPython finds these two much sooner here than up the base classes.
        self.max_duty = self.max_duty
        type(self).__setitem__ = type(self).__setitem__  # type: ignore[method-assign]
        self._guard: "Watch | None" = None  # the watch, while it wants to look before each write
        self._edits = 0  # changes whenever settings or currents do
        self._pending = START
        self._duty = array("H", bytes(2 * self._CHANNELS))
        self._frame = array("H", bytes(2 * _UNSENT + 2))
        self._regs = array("H", self._POWER_ON)
        self._regs[self._CONTROL] |= self._EN
        self._analog = bytearray([self._ANALOG[2]] * self._CHANNELS)
        self._encode(self._regs, self._analog, settings)
        self._in_step()

    def _encode(self, regs: "array[int]", analog: bytearray, settings: "dict[str, Any]") -> int:
        """Put settings into the copies given. Return a mask of registers to write in any case."""
        for name, value in settings.items():
            if name in self._SETTINGS:
                register, shift, choices = self._SETTINGS[name]
                mask = len(choices) - 1 << shift
                regs[register] = regs[register] & ~mask | pick(name, value, choices) << shift
            elif name not in self._OTHER_SETTINGS:
                self._encode_channels(regs, analog, name, value)
        return 0

    def _connect(self, bus: "Any", en: "Pin | None") -> None:
        self._bus = bus
        if en is not None:
            self._line = load("_enable").line_of(en)
            self._line.add(self)

    def _start(self, adopt: bool, required: bool, settings: "dict[str, Any]") -> None:
        try:
            self._read(0, 1)
            if adopt:
                load("_adopt").adopt(self, settings)
            self._sync()
        except OSError:
            if required:
                raise
            if self._line:
                self._line.give_up(self)

    def _send(self) -> None:
        if self._guard:
            self._guard.send()
        elif self._pending:
            self._sync()
        else:
            self._flush()

    def _sync(self) -> None:
        """Send all that is pending: what lowers the light first, and what raises it last."""
        control = self._CONTROL
        off = not self._regs[control] & self._EN
        if self._flags and self._pending & (START | 1 << control):
            self._flags[15] = self._flags[16] = self._flags[17] = 0  # _flags.ECHO
        if self._pending & START:
            if self._line and self._line.parked:
                self._line.rejoin(self)
            self._pending |= (1 << len(self._regs)) - 1
            self._stale()
            self._standby(self._DARK)
            self._probe()
            self._in_step()
        elif self._pending & (self._STANDBY_ONLY | off << control):
            self._standby(0)
        for register in self._ENABLES:
            if self._pending >> register & 1:
                bits, old, new = (
                    self._ENABLES[register],
                    self._given[register],
                    self._wire(register),
                )
                early = old & new | (old | new) & ~bits
                if early != old or early == new:
                    self._write(register, early)
                    self._given[register] = early
                if early == new:
                    self._pending ^= 1 << register
        self._send_codes(False)
        if self._frame[_UNSENT]:
            self._flush()
        for register in range(len(self._regs)):
            if register != control and register not in self._ENABLES:
                self._send_register(register)
        self._send_codes(True)
        self._send_register(control)
        for register in self._ENABLES:
            self._send_register(register)
        self._pending = 0

    def _in_step(self) -> None:
        self._codes = self._analog[:]
        self._given = array("H", [self._wire(register) for register in range(len(self._regs))])

    def _send_register(self, register: int) -> None:
        if self._pending >> register & 1:
            if self._WRITABLE[register]:
                self._write(register, self._wire(register))
                self._given[register] = self._wire(register)
            self._pending ^= 1 << register

    def _send_codes(self, rising: bool) -> None:
        first, stride, _, _ = self._ANALOG
        sinks = self._DUTY[3]
        for channel in range(self._CHANNELS):
            code = self._analog[channel]
            if self._pending >> ANALOG + channel & 1 and (rising or code <= self._codes[channel]):
                for sink in range(channel * sinks, channel * sinks + sinks):
                    self._write(first + sink * stride, code)
                self._codes[channel] = code
                self._pending ^= 1 << ANALOG + channel

    def _wire(self, register: int) -> int:
        """What a settings register should hold."""
        return self._control() if register == self._CONTROL else self._regs[register]

    def _flagged(self, word: int, bits: int) -> None:
        """Take note of fault flags that were just read."""

    def _was_reset(self) -> None:
        self._pending |= START

    def _before_rearm(self) -> None:
        """Raise if rearm() cannot work."""

    def _standby(self, bits: int) -> None:
        """Write the control register with EN clear, and these bits too."""
        bit = 1 << self._CONTROL
        value = self._control() & ~(self._EN | bits)
        self._pending |= bit
        self._write(self._CONTROL, value)
        if value == self._control():
            self._pending ^= bit

    def _stale(self) -> None:
        """Mark every channel's duty and analog code as not yet sent."""
        self._frame[_UNSENT] = every = (1 << self._CHANNELS) - 1
        self._pending |= every << ANALOG

    def _control(self) -> int:
        """What the control register should hold."""
        return self._regs[self._CONTROL]

    def _probe(self) -> None:
        """Find out what the datasheet leaves open, while the chip is dark."""
