# mypy: disable-error-code="misc"
"""The methods of a driver that frames do not need. They join Chip at the first use of one."""

from ._check import number, pick, refuse, whole
from ._chip import ANALOG, START
from ._loader import load
from ._regmap import full_ua, regmap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence
    from typing import Any

    from ._chip import Chip
    from ._faults import Faults
    from ._inspect import Report


class Methods:
    # By channel: the low bits of a raw duty write, and the duty that was shown at the time.
    _staged: "dict[int, tuple[int, int]] | None" = None

    def on(self: "Chip") -> None:
        """Leave standby."""
        if not (self._watch or self._regs[self._CONTROL] & self._EN):
            self._pending |= START  # a reset in standby would have left it at full duty, unseen
        self._set_bits(self._CONTROL, self._EN, True)

    def off(self: "Chip") -> None:
        """Go to standby. Duties and settings are kept."""
        self._set_bits(self._CONTROL, self._EN, False)

    def is_on(self: "Chip") -> bool:
        """Read whether the chip is out of standby. For one out of reach, what was asked for."""
        try:
            on = bool(self._read(self._CONTROL, 1)[0] & self._EN)
        except OSError:
            return bool(self._regs[self._CONTROL] & self._EN)
        settled = not self._pending & (START | 1 << self._CONTROL)
        if settled and on != bool(self._regs[self._CONTROL] & self._EN):
            self._watch._restart() if self._watch else self._was_reset()
        return on

    def enable_channel(self: "Chip", channel: int, on: bool = True) -> None:
        """Switch a channel on or off. One that is off raises no faults."""
        register, bits = regmap(self).enable_bits(self._index(channel))
        self._set_bits(register, bits, bool(pick("on", on, (False, True))))

    def set_analog(self: "Chip", channel: int, code: int) -> None:
        """Set a channel's analog dimming code."""
        channel = self._index(channel)
        self._analog[channel] = whole("analog code", code, 0, self._top_code())
        self._mark(1 << ANALOG + channel)
        self._send()

    def set_current(self: "Chip", channel: int, ma: float) -> float:
        """Set a channel's current to the nearest step, and return that in mA."""
        self.set_analog(channel, self._code(ma))
        return self.current(channel)

    def analog(self: "Chip", channel: int) -> int:
        """A channel's analog dimming code."""
        return self._analog[self._index(channel)]

    def current(self: "Chip", channel: int) -> float:
        """A channel's current in mA while it conducts."""
        return self._step_ma() * (self.analog(channel) + self._CURRENT[1])

    def configure(self: "Chip", **settings: "Any") -> None:
        """Change settings. If one cannot be done, nothing changes."""
        regs = self._regs[:]
        analog = self._analog[:]
        self._apply(regs, analog, self._encode(regs, analog, settings))

    def settings(self: "Chip") -> "Report":
        """Every setting by name, in the form that configure() takes."""
        return load("_inspect").settings(self)

    def faults(self: "Chip") -> "Faults":
        """Read the fault flags, and return all that were seen since clear_faults()."""
        return load("_faults").collect(self)

    def clear_faults(self: "Chip") -> None:
        """Forget the faults that faults() has returned."""
        load("_faults").forget(self)

    def rearm(self: "Chip") -> None:
        """Bring back channels that a fault has latched off. Duties and settings are kept."""
        load("_rearm").rearm(self)

    def read_register(self: "Chip", register: int) -> int:
        """Read one register. Fault flags that this clears are kept for faults()."""
        return load("_raw").read(self, register)

    def write_register(self: "Chip", register: int, value: int) -> None:
        """Write one register, by the chip's ordering rules, and keep the driver in step."""
        load("_raw").write(self, register, value)

    def dump(self: "Chip") -> "Report":
        """Read every register. The result prints with each field decoded by name."""
        return load("_inspect").dump(self)

    def _index(self: "Chip", channel: int) -> int:
        count = self._CHANNELS
        if type(channel) is not int or not -count <= channel < count:
            raise IndexError(f"channel must be 0 to {count - 1}, not {channel!r}")
        return channel % count

    def _step_ma(self: "Chip") -> float:
        if not full_ua(self):
            raise ValueError(f"{self} needs r_iset to work in mA")
        return full_ua(self) / 1000 / self._CURRENT[2]

    def _top_code(self: "Chip") -> int:
        _, offset, steps, limit = self._CURRENT
        return min(self._ANALOG[3], limit * 1000 * steps // (full_ua(self) or 1) - offset)

    def _code(self: "Chip", ma: float) -> int:
        _, offset, _, limit = self._CURRENT
        step = self._step_ma()
        top = min(limit, (offset + self._ANALOG[3] + 0.5) * step)
        number("current_ma", ma, max(0, (offset - 0.5) * step), top)
        return max(0, min(round(ma / step) - offset, self._top_code()))

    def _channels(self: "Chip", name: str, value: "Any") -> "Sequence[int]":
        if not isinstance(value, (list, tuple, range)):
            raise refuse(name, value, "a list of channels")
        return [whole(name + " channel", channel, 0, self._CHANNELS - 1) for channel in value]

    def _encode_channels(
        self: "Chip", regs: "array[int]", analog: bytearray, name: str, value: "Any"
    ) -> None:
        if name == "current_ma":
            each = value if isinstance(value, (list, tuple)) else [value] * len(analog)
            if len(each) != len(analog):
                raise refuse(name, value, f"one number or {len(analog)}")
            analog[:] = bytes(self._code(ma) for ma in each)
        elif name == "disabled":
            off = self._channels(name, value)
            for channel in range(len(analog)):
                register, bits = regmap(self).enable_bits(channel)
                regs[register] = regs[register] & ~bits | (0 if channel in off else bits)
        else:
            known = tuple(self._SETTINGS) + self._OTHER_SETTINGS + ("current_ma", "disabled")
            raise refuse(f"a setting of the {type(self).__name__}", name, known)

    def _set_bits(self: "Chip", register: int, bits: int, on: bool) -> None:
        regs = self._regs[:]
        regs[register] = regs[register] & ~bits | (bits if on else 0)
        self._apply(regs, self._analog, 1 << register)

    def _apply(self: "Chip", regs: "array[int]", analog: bytearray, pending: int) -> None:
        for register in range(len(regs)):
            if regs[register] != self._regs[register]:
                pending |= 1 << register
        for channel in range(len(analog)):
            if analog[channel] != self._analog[channel]:
                pending |= 1 << ANALOG + channel
        if self._watch and pending & (1 << ANALOG) - 1:
            self._watch.before_edit()
        self._regs = regs
        self._analog = analog
        self._mark(pending)
        if self._pending:
            self._send()

    def _mark(self: "Chip", pending: int) -> None:
        self._pending |= pending
        self._edits = self._edits + 1 & 0xFFFFFFF

    # UartCan's own reads and writes keep a driver in step through these.

    def _read_keeping_flags(self: "Chip", register: int, count: int) -> "array[int]":
        return load("_flags").read(self, register, count)

    def _vet(self: "Chip", register: int, value: int) -> None:
        load("_raw").vet(self, register, value)

    def _store(self: "Chip", register: int, value: int) -> None:
        load("_raw").store(self, register, value)

    def _acknowledge(self: "Chip", register: int) -> None:
        load("_raw").acknowledge(self, register)
