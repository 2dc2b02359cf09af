"""What all five drivers offer. The work is done by the driver's State."""

from micropython import const

from ..checks import SWITCH, pick, whole

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Mapping

    from machine import Pin
    from typing_extensions import Self

    from .faults import Faults
    from .part import Part
    from .registers import Dump
    from .report import Report
    from .state import State

_NO_BUS = object()


class Chip:
    """An LED driver chip. Duties are buffered until show(); all else is sent at once."""

    part: "Part"
    max_duty = 4095

    def __init__(
        self,
        bus: object,
        address: int,
        r_iset: "float | None" = None,
        *,
        adopt: bool = False,
        en: "Pin | None" = None,
        required: bool = True,
        **settings: object,
    ) -> None:
        """Start the chip dark, or with `adopt` take it over as it stands.

        With `required=False` a chip that does not answer is no error: it joins when it appears.
        """
        self.state = state = self.plan(address, r_iset, settings)
        state.chip = self
        self.address = address
        self.r_iset = r_iset and round(r_iset)
        self.max_duty = self.part.max_duty
        self._duties = state.buffered
        if bus is not _NO_BUS:
            from .start import start_one

            start_one(state, bus, en, adopt, required)

    @classmethod
    def plan(
        cls, address: int, r_iset: "float | None", settings: "Mapping[str, object]"
    ) -> "State":
        """Check a driver's arguments, and give the state that they ask for."""
        from .start import plan

        return plan(cls.part, address, r_iset, settings)

    @classmethod
    def unwired(cls, address: int, r_iset: "float | None", settings: "dict[str, object]") -> "Self":
        """A driver that gets its bus when its board starts."""
        return cls(_NO_BUS, address, r_iset, **settings)  # type: ignore[arg-type]

    def __len__(self) -> int:
        return len(self._duties)

    def __getitem__(self, channel: int) -> int:
        return self._duties[channel]

    def __setitem__(self, channel: int, duty: int) -> None:
        if not 0 <= duty <= self.max_duty:
            whole("duty", duty, 0, self.max_duty)
        self._duties[channel] = duty

    def __str__(self) -> str:
        return str(self.state)

    def __repr__(self) -> str:
        from .report import describe

        return describe(self.state)

    @property
    def online(self) -> bool:
        """False from a failed exchange until a good one."""
        return self.state.link.online

    @property
    def burst_write(self) -> "bool | None":
        """Whether writes rely on the chip stepping its register address."""
        return self.state.link.burst_write

    @property
    def burst_read(self) -> "bool | None":
        """Whether reads do."""
        return self.state.link.burst_read

    def fill(self, duty: int) -> None:
        """Give every channel this duty, at the next show()."""
        self[0] = duty
        duties = self._duties
        for channel in range(len(duties)):
            duties[channel] = duty

    def show(self) -> None:
        """Send what changed, and whatever an earlier failure left pending. Allocates nothing."""
        if self.state.take(self._duties, 0):
            self.state.send()

    def on(self) -> None:
        """Leave standby."""
        self._set_bits(self.part.control, self.part.enable_bit, True)

    def off(self) -> None:
        """Go to standby. Duties and settings are kept."""
        self._set_bits(self.part.control, self.part.enable_bit, False)

    def is_on(self) -> bool:
        """Read whether the chip is out of standby. For one out of reach, what was asked for."""
        from .rearm import is_on

        return is_on(self.state)

    def enable_channel(self, channel: int, on: bool = True) -> None:
        """Switch a channel on or off. One that is off raises no faults."""
        part, channel = self.part, self._index(channel)
        pick("on", on, SWITCH)
        self._set_bits(part.enable_register(channel), part.enable_bits(channel), on)

    def set_analog(self, channel: int, code: int) -> None:
        """Set a channel's analog dimming code."""
        from .currents import top_code

        channel = self._index(channel)
        self.state.set_code(channel, whole("analog code", code, 0, top_code(self.state)))
        self.state.send()

    def set_current(self, channel: int, ma: float) -> float:
        """Set a channel's current to the nearest step, and return that in mA."""
        from .currents import code_of

        self.set_analog(channel, code_of(self.state, ma))
        return self.current(channel)

    def analog(self, channel: int) -> int:
        """A channel's analog dimming code."""
        return self.state.analog[self._index(channel)]

    def current(self, channel: int) -> float:
        """A channel's current in mA while it conducts."""
        from .currents import ma_of

        return ma_of(self.state, self.analog(channel))

    def configure(self, **settings: object) -> None:
        """Change settings. If one cannot be done, nothing changes."""
        state = self.state
        regs, analog = state.regs[:], state.analog[:]
        state.change(regs, analog, state.encode(regs, analog, settings))
        if not state.settled():
            state.send()

    def settings(self) -> "Report":
        """Every setting by name, in the form that configure() takes."""
        from .report import settings

        return settings(self.state)

    def faults(self) -> "Faults":
        """Read the fault flags, and return all that were seen since clear_faults()."""
        from .faults import collect

        return collect(self.state)

    def clear_faults(self) -> None:
        """Forget the faults that faults() has returned."""
        from .faults import forget

        forget(self.state)

    def rearm(self) -> None:
        """Bring back channels that a fault has latched off. Duties and settings are kept."""
        from .rearm import rearm

        rearm(self.state)

    def read_register(self, register: int) -> int:
        """Read one register. Fault flags that this clears are kept for faults()."""
        return self.state.raw().read_register(register)

    def write_register(self, register: int, value: int) -> None:
        """Write one register, by the chip's ordering rules, and keep the driver in step."""
        self.state.raw().write(register, value)

    def dump(self) -> "Dump":
        """Read every register. The result prints with each field decoded by name."""
        return self.state.raw().dump()

    def _index(self, channel: int) -> int:
        count = len(self._duties)
        if type(channel) is not int or not -count <= channel < count:
            raise IndexError(f"channel must be 0 to {count - 1}, not {channel!r}")
        return channel % count

    def _set_bits(self, register: int, bits: int, on: bool) -> None:
        state = self.state
        regs = state.regs[:]
        regs[register] = regs[register] & ~bits | (bits if on else 0)
        state.change(regs, state.analog, 1 << register)
        state.send()
