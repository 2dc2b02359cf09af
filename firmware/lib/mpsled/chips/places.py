"""Works out which registers of a part belong to which channel."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .part import Part

# What a register holds.
CODE = const(1)
LOW = const(2)
HIGH = const(3)  # on the MPQ7225, the whole duty


def lay_out(part: "Part") -> None:
    """Fill in the part's last five fields."""
    low_bits = part.duty_low_bits
    low_mask = (1 << low_bits) - 1
    part.masks = (0, part.top_code, low_mask, 0xFF if low_bits else part.max_duty)
    part.after_reset = (0, part.power_on_code, part.max_duty & low_mask, part.max_duty >> low_bits)
    part.plain_codes = bytes([part.power_on_code] * part.channels)
    found = {}
    for sink in range(part.channels * part.sinks):
        duty = part.duty_register + sink * part.duty_stride
        found[part.code_register + sink * part.code_stride] = CODE, sink
        found[duty] = LOW, sink
        found[duty + 1 if low_bits else duty] = HIGH, sink
    part.kinds = bytearray(max(found) + 1)
    part.channel_at = part.kinds[:]
    for register, (kind, sink) in found.items():
        part.kinds[register], part.channel_at[register] = kind, sink // part.sinks
