"""Registers by address: their names in the datasheets, and access that keeps a driver in step."""

from micropython import const

from ..checks import refuse, whole
from . import flags
from .currents import top_code
from .places import CODE, HIGH, LOW, lay_out
from .report import Report, decode
from .state import CODES

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    from .state import State

# A register is "NAME FIELD:high:low ...", or "FIELD:bit". A # stands for a channel's number.
_FAMILY = (
    "ILED_FRE FPWM:1:0",
    "DEV_CON FLTEN:7 LATCH:6 STH:5:4 SLEW:3:2 PS_EN:1 EN:0",
    "REFRESH_1 FT_OTP:2 FRFSH_LOW:1:0",
    "REFRESH_2 FRFSH_HIGH:7:0",
)
_FAMILY_MASKS = (("CHN_EN", "EN"), ("FAU_OP", "O"), ("FAU_SH", "S"))
_FAMILY_SINK = ("ILED_CH# ICH#:5:0", "DPWM_CH#_1 PWM#_LOW:3:0", "DPWM_CH#_2 PWM#_HIGH:7:0")
_MP3320A = (
    "DEVICE_ID ID:7:0",
    "BLINK_MODE DMBLK:4 EN:3 CH4MD:2 BLK_PWM:1 EN_CP:0",
    "CHARGE_PUMP VOUT:7:6 FSW:5:3",
    "CHANNELS CLED4:7 CLED3:6 CLED2:5 CLED1:4 CH4EN:3 CH3EN:2 CH2EN:1 CH1EN:0",
    "STEP_TIME STEP_UP:7:4 STEP_DOWN:3:0",
    "PWM_FREQUENCY FPWM:7:0",
    "BLINK_FREQUENCY FBLK:7:0",
    "BLINK_DUTY DUTYBLK:7:0",
    "BLINK_CYCLES BLK_TIMES:7:0",
    "PROTECTION SLP_MD:7:6 OLP_MD:5:4 SLP:3:2 PS:1:0",
)
_MPQ7225 = {
    0x00: "SIL_REV SIL_REV:3:0",
    0x01: "DEV_CFG_1 LED_SHORT_THR:15:14 SLEW_RATE:13:12 PHASE_SHIFT:11:10 PWM_FREQ:9:8"
    " GLOBAL_DIM:1 FSS_EN:0",
    0x02: "DEV_CFG_2 CH_FS_MASK:15 LATCH_EN:14 CRC_EN:13 AUTO_DIM_MODE:12 AUTO_DIM_HOLD:11"
    " AUTO_DIM_SPEED:10:8 OT_WARN_FS_MASK:7 MOD_EN:1 EN_ANA:0",
    0x03: "CH_EN CHx_EN:15:0",
    0x04: "DIAG_STAT_1 CHx_OPEN:15:0",
    0x05: "DIAG_STAT_2 CHx_SHORT:15:0",
    0x06: "DIAG_STAT_3 OT_WARN:14 ISET_PIN_SHORT:13 ISET_PIN_OPEN:12 OT_SD:10",
    0x27: "VBIAS_VOLT PRE_VBIAS:15:8 REAL_VBIAS:7:0",
    0x28: "DROP_BAND LOW_BAND:7:5 HIGH_BAND:4:2",
    0x32: "SUFFIX_CODE SUFFIX_CODE:7:0",
    0x33: "SADDR_PAGE SADDR_PAGE:6",
}


class Raw:
    def __init__(self, state: "State") -> None:
        self.state = state
        self.part = state.part
        lay_out(state.part)
        # By channel: the low bits of a duty that were written, and the duty shown at the time.
        self._staged: "dict[int, tuple[int, int]]" = {}

    def read(self, register: int, count: int) -> "array[int]":
        return flags.of(self.state).read(register, count)

    def read_register(self, register: int) -> int:
        part = self.state.part
        if type(register) is not int or register not in addresses(part.register_map):
            raise refuse("register", register, f"in the map of the {part.name}")
        return self.read(register, 1)[0]

    def dump(self) -> "Dump":
        name = self.part.register_map
        found = Dump({register: self.read(register, 1)[0] for register in addresses(name)})
        found.part = name
        return found

    def write(self, register: int, value: int) -> None:
        state = self.state
        self.vet(register, value)
        if self._kind(register) == LOW:  # as on the chip, it waits for the high register
            state.link.write(register, value)
            channel = self.part.channel_at[register]
            self._staged[channel] = value, state.shown[channel]
        else:
            self.store(register, value)
            state.send()

    def vet(self, register: int, value: int) -> None:
        """Refuse a write that the datasheet does not allow."""
        state = self.state
        kind = self._kind(whole("register", register, 0, 0xFF))
        name = f"register 0x{register:02X}"
        if not kind:
            self._vet_settings(name, register, value)
            return
        whole(name, value, 0, top_code(state) if kind == CODE else self.part.masks[kind])
        if kind == HIGH:
            duty = self._duty(self.part.channel_at[register], value)
            whole("the duty in " + name, duty, 0, state.part.max_duty)

    def store(self, register: int, value: int) -> None:
        """Make a vetted value the wanted one."""
        state, kind = self.state, self._kind(register)
        if not kind:
            regs, paired = state.regs[:], state.part.paired
            regs[register] = value
            state.change(regs, state.analog, paired if paired >> register & 1 else 1 << register)
            return
        channel = self.part.channel_at[register]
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
        state, kind = self.state, self._kind(register)
        channel = self.part.channel_at[register]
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
        return self.part.kinds[register] if register < len(self.part.kinds) else 0

    def _vet_settings(self, name: str, register: int, value: int) -> None:
        state, part = self.state, self.state.part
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
        shown = self.state.shown[channel]
        low, then = self._staged.get(channel, (0, -1))
        if then != shown:
            low = shown & self.part.masks[LOW]
        return high << self.state.part.duty_low_bits | low


class Dump(Report):
    """Register values by address. Prints a line for each, with its fields by name."""

    part = ""

    def __repr__(self) -> str:
        digits = "%04X" if self.part == "MPQ7225" else "%02X"
        lines = []
        for register in sorted(self):
            name, found = fields(self.part, register, self[register])
            decoded = " ".join(f"{field}={value}" for field, value in found)
            lines.append(f"0x{register:02X} {name:15} 0x{digits % self[register]}  {decoded}")
        return "\n".join(lines)

    __str__ = __repr__


def addresses(chip: str) -> "list[int]":
    """Every register of a chip, which is named by its part number."""
    if chip == "MPQ7225":
        return list(range(0x29)) + [0x32, 0x33]
    return list(range(0x17 if chip == "MP3320A" else 0x3A))


def describe(chip: str, register: int, value: int) -> "tuple[str, dict[str, int]]":
    """A register's name, and the fields of `value` by name."""
    name, found = fields(chip, register, value)
    return name, dict(found)


def fields(chip: str, register: int, value: int) -> "tuple[str, list[tuple[str, int]]]":
    """As describe(), from the highest bit down: MicroPython's dicts keep no order."""
    if register not in addresses(chip):
        return f"0x{register:02X}", []
    if chip == "MPQ7225":
        spec = _mpq7225(register)
    elif chip == "MP3320A":
        spec = _mp3320a(register)
    else:
        spec = _family(register, 1 if chip == "MPQ3326B" else 2)
    words = spec.split()
    found = []
    for word in words[1:]:
        parts = word.split(":")
        high, low = int(parts[1]), int(parts[-1])
        found.append((parts[0], (value & (2 << high) - 1) >> low))
    return words[0], found


def _numbered(spec: str, channel: int) -> str:
    return spec.replace("#", str(channel + 1))


def _family(register: int, sinks: int) -> str:
    if register < 4:
        return _FAMILY[register]
    if register >= 0x0A:
        return _numbered(_FAMILY_SINK[(register - 0x0A) % 3], (register - 0x0A) // 3 // sinks)
    name, suffix = _FAMILY_MASKS[(register - 4) // 2]
    first = 0 if register & 1 else 8
    width = sinks if suffix == "EN" else 1
    bits = [
        f"CH{(first + bit) // sinks + 1}{suffix}:{bit + width - 1}:{bit}"
        for bit in range(8 - sinks, -1, -sinks)
    ]
    return name + str(register % 2 + 1) + " " + " ".join(bits)


def _mp3320a(register: int) -> str:
    if register < 0x0A:
        return _MP3320A[register]
    if register < 0x0E:
        return _numbered("CH#_CURRENT ICH#:7:0", register - 0x0A)
    if register < 0x16:
        spec = "CH#_DUTY_HIGH PWM#_HIGH:7:0" if register & 1 else "CH#_DUTY_LOW PWM#_LOW:2:0"
        return _numbered(spec, (register - 0x0E) // 2)
    bits = [f"FT_CH{bit % 4 + 1}{'OS'[bit // 4]}:{bit}" for bit in range(7, -1, -1)]
    return "FAULTS " + " ".join(bits)


def _mpq7225(register: int) -> str:
    if register in _MPQ7225:
        return _MPQ7225[register]
    if register < 0x17:
        return _numbered("CH#_PWM PWM_DIM:11:0", register - 0x07)
    return _numbered("CH#_ANA_DIM ANA_DIM:5:0", register - 0x17)
