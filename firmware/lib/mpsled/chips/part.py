"""What a part is: the facts of its datasheet, by name."""

from collections import namedtuple

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .state import State

# A setting that is one of `values`, by its code. None marks an undefined code.
Choice = namedtuple("Choice", ("register", "shift", "values"))


class Part:
    """Takes its fields as keywords, after those of a part that it is `like`.

    A part has up to 16 channels, and up to 10 settings registers from address 0.
    """

    if TYPE_CHECKING:
        name: str
        state: type[State]  # its ways: how it is written, and what data cannot say
        register_map: str  # the part under whose name `registers` lists them
        channels: int
        sinks: int  # in a channel; each has its own registers and enable bit
        max_duty: int

        bus: str  # "i2c" or "uartcan"
        addresses: range
        label: str  # the format of an address
        max_hz: int  # of an I2C clock
        wake_us: int  # from the enable pin to the first exchange
        register_bits: int

        power_on: Sequence[int]  # the settings registers
        writable: Sequence[int]  # their bits that hold a setting
        control: int  # the register with the chip's enable bit
        enable_bit: int
        dark_bits: int  # other control bits that stay clear during a start
        standby_only: int  # mask of registers that may change only while the chip is off
        paired: int  # mask of registers that are written together, and do not tell of a reset
        enables: tuple[int, ...]  # the registers with the sinks' enable bits, first sinks first
        choices: dict[str, Choice]
        other_settings: tuple[str, ...]  # those that its State encodes by itself
        fault_pin: dict[str, object]  # settings that make the fault pin mean "fault"

        duty_register: int  # of the first sink
        duty_low_bits: int  # in that register, with the rest in the next; 0 if one holds all
        duty_stride: int  # from sink to sink
        code_register: int  # of the first sink's analog code
        code_stride: int
        power_on_code: int
        top_code: int

        # A code gives (code + code_offset) / code_steps of ma_kohm / R_ISET, or of max_ma if
        # ma_kohm is 0.
        ma_kohm: int
        max_ma: int
        code_offset: int
        code_steps: int

        flag_bits: dict[int, int]  # by register, the fault flags
        flagged: int  # mask of those registers, which `flags` works out
        flags_at: int  # one read from here covers those that lie after the settings
        flags_count: int
        flags_once: bool  # a flag is raised only once, however long its fault lasts

        # These are worked out by places.lay_out(), for those who need them.
        kinds: bytearray  # by register: places.CODE, LOW or HIGH, or 0 if it is no channel's
        channel_at: bytearray  # by register
        masks: tuple[int, ...]  # by kind: the bits that count
        after_reset: tuple[int, ...]  # by kind
        plain_codes: bytes  # the analog codes after a reset

    def __init__(self, like: "Part | None" = None, **fields: object) -> None:
        for name, value in dict(like.__dict__ if like else {}, **fields).items():
            setattr(self, name, value)

    @property
    def setting_names(self) -> "tuple[str, ...]":
        """All that configure() takes."""
        return tuple(self.choices) + self.other_settings + ("current_ma", "disabled")

    @property
    def r_iset_ohms(self) -> "tuple[int, int] | None":
        """The lowest and the highest, for a part with an ISET pin."""
        return (self.ma_kohm * 1000 // self.max_ma, self.ma_kohm * 200) if self.ma_kohm else None

    @property
    def wakes_lit(self) -> bool:
        return bool(self.power_on[self.control] & self.enable_bit)

    def setting(self, name: str, regs: "Sequence[int]") -> object:
        """Which of its choices these settings registers hold."""
        register, shift, values = self.choices[name]
        return values[regs[register] >> shift & len(values) - 1]

    def enable_register(self, channel: int) -> int:
        return self.enables[channel * self.sinks // self.register_bits]

    def enable_bits(self, channel: int) -> int:
        return (1 << self.sinks) - 1 << channel * self.sinks % self.register_bits
