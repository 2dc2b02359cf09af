"""Read-outs for people: settings, a one-line summary, and the register dump."""

from .currents import ma_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from .state import State


class Report(dict):  # type: ignore[type-arg]
    """A dict that prints in order, as keyword arguments."""

    def __repr__(self) -> str:
        return ", ".join(f"{name}={_short(self[name])}" for name in sorted(self))

    __str__ = __repr__


class Dump(Report):
    """Register values by address. Prints a line for each, with its fields by name."""

    part = ""

    def __repr__(self) -> str:
        from .fields import fields

        digits = "%04X" if self.part == "MPQ7225" else "%02X"
        lines = []
        for register in sorted(self):
            name, found = fields(self.part, register, self[register])
            decoded = " ".join(f"{field}={value}" for field, value in found)
            lines.append(f"0x{register:02X} {name:15} 0x{digits % self[register]}  {decoded}")
        return "\n".join(lines)

    __str__ = __repr__


def _short(value: object) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(_short(item) for item in value) + "]"
    return f"{value:.6g}" if isinstance(value, float) else repr(value)


def decode(state: "State", regs: "array[int]") -> "dict[str, object]":
    """The settings in these registers. One whose code is undefined comes out as None."""
    part = state.part
    found = state.other_settings(regs)
    for name, choice in part.choices.items():
        found[name] = choice.value(regs)
    disabled = []
    for channel in range(part.channels):
        bits = regs[part.enable_register(channel)] & part.enable_bits(channel)
        if bits not in (0, part.enable_bits(channel)):  # a 3324 channel's two bits must agree
            found["disabled"] = None
        if not bits:
            disabled.append(channel)
    found.setdefault("disabled", disabled)
    return found


def settings(state: "State") -> Report:
    found = Report(decode(state, state.regs))
    if state.full_ua:
        currents = [ma_of(state, code) for code in state.analog]
        found["current_ma"] = currents if len(set(currents)) > 1 else currents[0]
    return found


def summary(state: "State") -> str:
    power = "on" if state.is_on() else "standby"
    duties = " ".join(str(duty) for duty in state.buffered)
    return f"<{state} {power if state.link.online else 'offline'}, duties {duties}>"


def dump(state: "State") -> Dump:
    from . import flags
    from .fields import addresses

    record, name = flags.of(state), state.part.register_map
    found = Dump({register: record.read(register, 1)[0] for register in addresses(name)})
    found.part = name
    return found
