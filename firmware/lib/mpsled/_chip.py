"""What all drivers share: the wanted state of a chip, and the order in which it is sent.

Every change goes into the driver's copy first and is marked pending; a mark is removed only
when the chip has acknowledged. What few programs need is imported on first use, to save RAM.
"""

from array import array
from time import sleep_us, ticks_ms

from micropython import const

from ._check import number, pick, refuse, whole
from ._kernels import load

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from machine import Pin

    from ._faults import Faults
    from ._inspect import Report
    from ._watch import Watch

commit = load("_viper_chip").commit

_UNSENT = const(16)  # index in _frame

# Bits of _pending: one for each settings register, one for each channel's analog code, and
# one that asks for a start from nothing.
ANALOG = const(10)
START = const(1 << 26)

# id(pin) -> its chips, since cycling a shared enable pin resets them all.
enabled_by: "dict[int, dict[tuple[int, int], Chip]]" = {}


class Chip:
    """An LED driver chip. Duties are buffered until show(); all else is sent at once."""

    max_duty = 4095
    online = True

    if TYPE_CHECKING:
        _bus: Any
        _MAP: str  # the part whose register map it has
        _CHANNELS: int
        _MAX_HZ: int
        _ADDRESSES: range
        _LABEL: str  # format of the address
        _WAKE_US: int  # from the enable pin to the first exchange
        _POWER_ON: Sequence[int]  # the settings registers, from address 0
        _WRITABLE: Sequence[int]  # their bits that hold a setting
        _CONTROL: int  # the register with the enable bit
        _EN: int
        _SETTINGS: dict[str, tuple[int, int, tuple[Any, ...]]]  # register, lowest bit, choices
        _OTHER_SETTINGS: tuple[str, ...]  # those that _encode() handles
        _DUTY: bytes  # first register, registers a sink, low bits, sinks a channel
        _ANALOG: tuple[int, int, int, int]  # first register, stride, power-on code, top code
        # mA = k / kohm * (code + offset) / steps, and at most the limit
        _CURRENT: tuple[int, int, int, int]  # k, offset, steps, limit
        _FLAG_REGISTERS: int  # mask by address
        _FLAGS: tuple[int, int]  # the read that covers those beyond the settings: first, count
        _FAULT_PIN: dict[str, Any]  # settings that make the fault pin mean "fault"
        burst_read: bool | None

        def _adopting(self, regs: array[int]) -> None: ...
        def _decode(self, regs: array[int]) -> dict[str, Any]: ...
        def _read(self, register: int, count: int) -> Any: ...
        def _excuses(self, register: int, values: array[int]) -> bool: ...
        def _write(self, register: int, value: int) -> None: ...
        def _flush(self) -> None: ...
        def _enable_bits(self, channel: int) -> tuple[int, int]: ...
        def _decode_flags(self, register: int, value: int, found: array[int]) -> None: ...

    _STANDBY_ONLY = 0  # mask of registers that may change only while the chip is off
    _DARK = 0  # control bits, besides EN, that stay clear during a start
    _UNTELLING = 0  # mask of registers that may read the same after a reset as before
    _ONE_SHOT = False  # a flag is raised once, and a latch outlasts the enable bit
    _staged: "tuple[int, int] | None" = None  # channel and value of a raw low duty write
    _en: "Pin | None" = None
    _flags: "array[int] | None" = None  # see _faults
    _watch: "Watch | None" = None  # set by a FaultMonitor
    _guard: "Watch | None" = None  # the watch, while it wants to look before each write
    _lost = False  # a read may have reached the chip without its reply reaching us
    _misses = 0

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
        self._start(adopt, required, settings)

    def _prepare(self, address: int, r_iset: "Any", settings: "dict[str, Any]") -> None:
        """Check the arguments and build the wanted state, without touching the bus."""
        known = self._ADDRESSES
        if type(address) is not int or address not in known:
            raise refuse("address", address, f"{self._LABEL % known[0]} to {self._LABEL % known[-1]}")
        self.address = address
        self.name = type(self).__name__ + "@" + self._LABEL % address
        self.r_iset = r_iset
        self._full_ua = self._full_scale(r_iset)
        self._duty = array("H", bytes(2 * self._CHANNELS))
        self._frame = array("H", bytes(2 * _UNSENT + 2))
        self._regs = array("H", self._POWER_ON)
        self._regs[self._CONTROL] |= self._EN
        self._analog = bytearray([self._ANALOG[2]] * self._CHANNELS)
        self._encode(self._regs, self._analog, settings)
        self._pending = START

    def _connect(self, bus: "Any", en: "Pin | None") -> None:
        self._bus = bus
        if en is not None:
            self._en = en
            awake = id(en) in enabled_by and en.value()
            en.init(en.OUT, value=1)
            enabled_by.setdefault(id(en), {})[id(bus), self.address] = self
            if not awake:
                sleep_us(self._WAKE_US)

    def _start(self, adopt: bool, required: bool, settings: "dict[str, Any]") -> None:
        try:
            self._read(0, 1)
            if adopt:
                from ._adopt import take_over

                take_over(self, settings)
            self._sync()
        except OSError:
            if required:
                raise

    def __len__(self) -> int:
        return self._CHANNELS

    def __getitem__(self, channel: int) -> int:
        return self._duty[channel]

    def __setitem__(self, channel: int, duty: int) -> None:
        if not 0 <= duty <= self.max_duty:
            whole("duty", duty, 0, self.max_duty)
        self._duty[channel] = duty

    def __repr__(self) -> str:
        from ._inspect import summary

        return summary(self)

    def fill(self, duty: int) -> None:
        """Give every channel this duty, at the next show()."""
        for channel in range(self._CHANNELS):
            self[channel] = duty

    def show(self) -> None:
        """Send what changed, and whatever an earlier failure left pending. Allocates nothing."""
        duty = self._duty
        if commit(duty, 0, duty, self._frame, len(duty)) or self._pending:
            self._send()

    def on(self) -> None:
        """Leave standby."""
        self._set_bits(self._CONTROL, self._EN, True)

    def off(self) -> None:
        """Go to standby. Duties and settings are kept."""
        self._set_bits(self._CONTROL, self._EN, False)

    def is_on(self) -> bool:
        """False in standby."""
        return bool(self._regs[self._CONTROL] & self._EN)

    def enable_channel(self, channel: int, on: bool = True) -> None:
        """Switch a channel on or off. One that is off raises no faults."""
        register, bits = self._enable_bits(self._index(channel))
        self._set_bits(register, bits, on)

    def set_analog(self, channel: int, code: int) -> None:
        """Set a channel's analog dimming code."""
        channel = self._index(channel)
        self._analog[channel] = whole("analog code", code, 0, self._top_code())
        self._pending |= 1 << ANALOG + channel
        self._send()

    def set_current(self, channel: int, ma: float) -> float:
        """Set a channel's current to the nearest step, and return that in mA."""
        self.set_analog(channel, self._code(ma))
        return self.current(channel)

    def analog(self, channel: int) -> int:
        """A channel's analog dimming code."""
        return self._analog[self._index(channel)]

    def current(self, channel: int) -> float:
        """A channel's current in mA while it conducts."""
        return self._step_ma() * (self.analog(channel) + self._CURRENT[1])

    def configure(self, **settings: "Any") -> None:
        """Change settings. If one cannot be done, nothing changes."""
        regs = self._regs[:]
        analog = self._analog[:]
        self._apply(regs, analog, self._encode(regs, analog, settings))

    def settings(self) -> "Report":
        """Every setting by name, in the form that configure() takes."""
        from ._inspect import settings

        return settings(self)

    def faults(self) -> "Faults":
        """Read the fault flags, and return all that were seen since clear_faults()."""
        from ._faults import collect

        return collect(self)

    def clear_faults(self) -> None:
        """Forget the faults that faults() has returned."""
        from ._faults import forget

        forget(self)

    def rearm(self) -> None:
        """Bring back channels that a fault has latched off. Duties and settings are kept."""
        from ._rearm import rearm

        rearm(self)

    def read_register(self, register: int) -> int:
        """Read one register. Fault flags that this clears are kept for faults()."""
        from ._raw import read

        return read(self, register)

    def write_register(self, register: int, value: int) -> None:
        """Write one register, by the chip's ordering rules, and keep the driver in step."""
        from ._raw import write

        write(self, register, value)

    def dump(self) -> "Report":
        """Read every register. The result prints with each field decoded by name."""
        from ._inspect import dump

        return dump(self)

    def _index(self, channel: int) -> int:
        count = self._CHANNELS
        if type(channel) is not int or not -count <= channel < count:
            raise IndexError(f"channel must be 0 to {count - 1}, not {channel!r}")
        return channel % count

    def _full_scale(self, r_iset: "float | None") -> int:
        """The current in uA that the ISET resistor sets; 0 if it is not known."""
        if r_iset is None:
            return 0
        k, _, _, limit = self._CURRENT
        name = f"r_iset (ohms; the limit is {limit} mA)"
        return round(k * 1e6 / number(name, r_iset, k * 1000 // limit, k * 200))

    def _step_ma(self) -> float:
        if not self._full_ua:
            raise ValueError(self.name + " needs r_iset to work in mA")
        return self._full_ua / 1000 / self._CURRENT[2]

    def _top_code(self) -> int:
        _, offset, steps, limit = self._CURRENT
        return min(self._ANALOG[3], limit * 1000 * steps // (self._full_ua or 1) - offset)

    def _code(self, ma: float) -> int:
        _, offset, _, limit = self._CURRENT
        step = self._step_ma()
        top = min(limit, (offset + self._ANALOG[3] + 0.5) * step)
        number("current_ma", ma, max(0, (offset - 0.5) * step), top)
        return max(0, min(round(ma / step) - offset, self._top_code()))

    def _channels(self, name: str, value: "Any") -> "Sequence[int]":
        if not isinstance(value, (list, tuple, range)):
            raise refuse(name, value, "a list of channels")
        return [whole(name + " channel", channel, 0, self._CHANNELS - 1) for channel in value]

    def _encode(self, regs: "array[int]", analog: bytearray, settings: "dict[str, Any]") -> int:
        """Put settings into the copies given. Return a mask of registers to write in any case."""
        for name, value in settings.items():
            if name in self._SETTINGS:
                register, shift, choices = self._SETTINGS[name]
                mask = len(choices) - 1 << shift
                regs[register] = regs[register] & ~mask | pick(name, value, choices) << shift
            elif name == "current_ma":
                each = value if isinstance(value, (list, tuple)) else [value] * len(analog)
                if len(each) != len(analog):
                    raise refuse(name, value, f"one number or {len(analog)}")
                analog[:] = bytes(self._code(ma) for ma in each)
            elif name == "disabled":
                off = self._channels(name, value)
                for channel in range(len(analog)):
                    register, bits = self._enable_bits(channel)
                    regs[register] = regs[register] & ~bits | (0 if channel in off else bits)
            elif name not in self._OTHER_SETTINGS:
                known = tuple(self._SETTINGS) + self._OTHER_SETTINGS + ("current_ma", "disabled")
                raise refuse(f"a setting of the {type(self).__name__}", name, known)
        return 0

    def _set_bits(self, register: int, bits: int, on: bool) -> None:
        regs = self._regs[:]
        regs[register] = regs[register] & ~bits | (bits if on else 0)
        self._apply(regs, self._analog, 1 << register)

    def _apply(self, regs: "array[int]", analog: bytearray, pending: int) -> None:
        for register in range(len(regs)):
            if regs[register] != self._regs[register]:
                pending |= 1 << register
        for channel in range(len(analog)):
            if analog[channel] != self._analog[channel]:
                pending |= 1 << ANALOG + channel
        self._pending |= pending
        self._regs = regs
        self._analog = analog
        if self._pending:
            self._send()

    def _send(self) -> None:
        if self._guard:
            self._guard.send()
        elif self._pending:
            self._sync()
        else:
            self._flush()

    def _sync(self) -> None:
        """Send all that is pending: switching off comes first, and switching on last."""
        control = self._CONTROL
        if self._pending & START:
            self._pending |= (1 << len(self._regs)) - 1
            self._stale()
            self._standby(self._DARK)
            self._probe()
        elif self._pending & (self._STANDBY_ONLY | (0 if Chip.is_on(self) else 1 << control)):
            self._standby(0)
        for register in range(len(self._regs)):
            if register != control:
                self._send_setting(register)
        first, stride, _, _ = self._ANALOG
        sinks = self._DUTY[3]
        for channel in range(self._CHANNELS):
            if self._pending & 1 << ANALOG + channel:
                for sink in range(channel * sinks, channel * sinks + sinks):
                    self._write(first + sink * stride, self._analog[channel])
                self._pending &= ~(1 << ANALOG + channel)
        if self._frame[_UNSENT]:
            self._flush()
        self._send_setting(control)
        self._pending = 0

    def _standby(self, also_clear: int) -> None:
        control = self._CONTROL
        wanted = self._on_wire(control)
        value = wanted & ~(self._EN | also_clear)
        self._pending |= 1 << control
        self._write(control, value)
        if value == wanted:
            self._pending &= ~(1 << control)

    def _send_setting(self, register: int) -> None:
        if self._pending & 1 << register and self._WRITABLE[register]:
            self._write(register, self._on_wire(register))
            self._pending &= ~(1 << register)

    def _stale(self) -> None:
        """Mark every channel's duty and analog code as not yet sent."""
        self._frame[_UNSENT] = every = (1 << self._CHANNELS) - 1
        self._pending |= every << ANALOG

    def _on_wire(self, register: int) -> int:
        return self._regs[register]

    def _probe(self) -> None:
        """Find out what the datasheet leaves open, while the chip is dark."""

    def _failure(self, cause: str) -> OSError:
        from ._errors import BusError

        self._misses = 1 if self.online else min(self._misses + 1, 100)
        self._failed_ms = ticks_ms()
        self.online = False
        if self._watch:
            self._watch.drop()
        return BusError(self, self.address, cause)
