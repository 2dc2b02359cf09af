"""Which registers of a part belong to which channel."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .part import Part
    from .state import State

# What a register holds.
CODE = const(1)
LOW = const(2)
HIGH = const(3)  # on the MPQ7225, the whole duty


def of(part: "Part") -> "Places":
    if not part.places:
        part.places = Places(part)
    return part.places


class Places:
    """`kinds` and `channels` are by register; `masks` and `power_on` by kind."""

    def __init__(self, part: "Part") -> None:
        low_bits = part.duty_low_bits
        low_mask = (1 << low_bits) - 1
        self.masks = (0, part.top_code, low_mask, 0xFF if low_bits else part.max_duty)
        self.power_on = (0, part.power_on_code, part.max_duty & low_mask, part.max_duty >> low_bits)
        found = {}
        for sink in range(part.channels * part.sinks):
            duty = part.duty_register + sink * part.duty_stride
            found[part.code_register + sink * part.code_stride] = CODE, sink
            found[duty] = LOW, sink
            found[duty + 1 if low_bits else duty] = HIGH, sink
        every = [found.get(register, (0, 0)) for register in range(max(found) + 1)]
        self.kinds = bytes(kind for kind, _ in every)
        self.channels = bytes(sink // part.sinks for _, sink in every)
        self._plain = bytes([part.power_on_code] * part.channels)

    def kind(self, register: int) -> int:
        """0 for a register that belongs to no channel."""
        return self.kinds[register] if register < len(self.kinds) else 0

    def is_power_on(self, register: int, value: int) -> bool:
        kind = self.kinds[register]
        return value & self.masks[kind] == self.power_on[kind]

    def wanted(self, state: "State", register: int) -> int:
        kind, channel = self.kinds[register], self.channels[register]
        if kind == CODE:
            return state.codes[channel]
        if kind == LOW:
            return state.shown[channel] & self.masks[LOW]
        return state.shown[channel] >> state.part.duty_low_bits

    def differs(self, state: "State", register: int, value: int) -> bool:
        """True if a channel register holds something else than is wanted."""
        return value & self.masks[self.kinds[register]] != self.wanted(state, register)

    def first_changed(self, state: "State") -> int:
        """The first channel register that is wanted off its power-on value, or 0."""
        part = state.part
        channel = 0
        if state.codes != self._plain:
            while state.codes[channel] == part.power_on_code:
                channel += 1
            return part.code_register + channel * part.sinks * part.code_stride
        while state.shown[channel] == part.max_duty:
            channel += 1
            if channel == part.channels:
                return 0
        high = (
            part.duty_low_bits and state.shown[channel] >> part.duty_low_bits != self.power_on[HIGH]
        )
        return part.duty_register + channel * part.sinks * part.duty_stride + high
