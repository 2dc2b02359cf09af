"""Read-outs for people: settings, a one-line summary, and the register dump."""

from ._regmap import full_ua, regmap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from ._chip import Chip


class Report(dict):  # type: ignore[type-arg]
    """A dict that prints in order, as keyword arguments."""

    def __repr__(self) -> str:
        return ", ".join(f"{name}={_short(self[name])}" for name in sorted(self))

    __str__ = __repr__


class Dump(Report):
    """Register values by address. Prints a line for each, with its fields by name."""

    part = ""

    def __repr__(self) -> str:
        from ._fields import fields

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


def decode(chip: "Chip", regs: "array[int]") -> "dict[str, Any]":
    """The settings in these registers. One whose code is undefined comes out as None."""
    found = regmap(chip).other_settings(chip, regs)
    for name, (register, shift, choices) in chip._SETTINGS.items():
        found[name] = choices[regs[register] >> shift & len(choices) - 1]
    disabled = []
    for channel in range(len(chip)):
        register, bits = regmap(chip).enable_bits(channel)
        if regs[register] & bits not in (0, bits):  # a 3324 channel's two bits must agree
            found["disabled"] = None
        if not regs[register] & bits:
            disabled.append(channel)
    found.setdefault("disabled", disabled)
    return found


def settings(chip: "Chip") -> Report:
    found = Report(decode(chip, chip._regs))
    if full_ua(chip):
        currents = [chip.current(channel) for channel in range(len(chip))]
        found["current_ma"] = currents if len(set(currents)) > 1 else currents[0]
    return found


def summary(chip: "Chip") -> str:
    state = "on" if chip._regs[chip._CONTROL] & chip._EN else "standby"
    duties = " ".join(str(duty) for duty in chip._duty)
    return f"<{chip} {state if chip.online else 'offline'}, duties {duties}>"


def dump(chip: "Chip") -> Dump:
    from ._fields import addresses
    from ._flags import read

    found = Dump({register: read(chip, register, 1)[0] for register in addresses(chip._MAP)})
    found.part = chip._MAP
    return found
