"""Register access by address, kept in step with the wanted state."""

from micropython import const

from ..checks import refuse, whole
from . import flags
from .currents import top_code
from .fields import addresses
from .places import CODE, HIGH, LOW, lay_out
from .state import CODES

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from .state import State


class Raw:
    def __init__(self, state: "State") -> None:
        self._state = state
        self._part = state.part
        lay_out(state.part)
        # By channel: the low bits of a duty that were written, and the duty shown at the time.
        self._staged: "dict[int, tuple[int, int]]" = {}

    def read(self, register: int, count: int) -> "array[int]":
        return flags.of(self._state).read(register, count)

    def read_one(self, register: int) -> int:
        part = self._state.part
        if type(register) is not int or register not in addresses(part.register_map):
            raise refuse("register", register, f"in the map of the {part.name}")
        return self.read(register, 1)[0]

    def write(self, register: int, value: int) -> None:
        state = self._state
        self.vet(register, value)
        if self._kind(register) == LOW:  # as on the chip, it waits for the high register
            state.link.write(register, value)
            channel = self._part.channel_at[register]
            self._staged[channel] = value, state.shown[channel]
        else:
            self.store(register, value)
            state.send()

    def vet(self, register: int, value: int) -> None:
        """Refuse a write that the datasheet does not allow."""
        state = self._state
        kind = self._kind(whole("register", register, 0, 0xFF))
        name = f"register 0x{register:02X}"
        if not kind:
            self._vet_settings(name, register, value)
            return
        whole(name, value, 0, top_code(state) if kind == CODE else self._part.masks[kind])
        if kind == HIGH:
            duty = self._duty(self._part.channel_at[register], value)
            whole("the duty in " + name, duty, 0, state.part.max_duty)

    def store(self, register: int, value: int) -> None:
        """Make a vetted value the wanted one."""
        state, kind = self._state, self._kind(register)
        if not kind:
            regs, paired = state.regs[:], state.part.paired
            regs[register] = value
            state.change(regs, state.analog, paired if paired >> register & 1 else 1 << register)
            return
        channel = self._part.channel_at[register]
        if kind == CODE:
            state.set_code(channel, value)
        else:
            state.buffered[channel] = state.shown[channel] = self._duty(channel, value)
            state.doubt(1 << channel)
            if state.deep:
                state.deep.follow(1 << channel)
            self._staged.pop(channel, None)

    def acknowledge(self, register: int) -> None:
        """The chip has been given what store() put in this register."""
        state, kind = self._state, self._kind(register)
        channel = self._part.channel_at[register]
        if kind == CODE:
            state.given_codes[channel] = state.analog[channel]
            state.pending &= ~(1 << CODES + channel)
        elif kind:
            state.unsent &= ~(1 << channel)
        elif state.wanted(register) == state.regs[register]:
            state.given[register] = state.regs[register]
            state.pending &= ~(1 << register)
        if state.guard is None and state.settled():
            state.shortcut = state.ready

    def _kind(self, register: int) -> int:
        """0 for a register that belongs to no channel."""
        return self._part.kinds[register] if register < len(self._part.kinds) else 0

    def _vet_settings(self, name: str, register: int, value: int) -> None:
        from .report import decode

        state, part = self._state, self._state.part
        if register >= len(state.regs) or not part.writable[register]:
            raise ValueError(f"{name} of the {part.name} cannot be written")
        whole(name, value, 0, (1 << part.register_bits) - 1)
        if (value ^ part.power_on[register]) & ~part.writable[register]:
            raise ValueError(f"0x{value:02X} would change a reserved or read-only bit of {name}")
        regs = state.regs[:]
        regs[register] = value
        before = decode(state, state.regs)
        for setting, decoded in decode(state, regs).items():
            if decoded is None and before[setting] is not None:
                raise ValueError(f"0x{value:02X} in {name} leaves {setting} undefined")

    def _duty(self, channel: int, high: int) -> int:
        shown = self._state.shown[channel]
        low, then = self._staged.get(channel, (0, -1))
        if then != shown:
            low = shown & self._part.masks[LOW]
        return high << self._state.part.duty_low_bits | low
