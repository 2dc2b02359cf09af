"""Where a chip keeps its channels: what each register holds, and what it should read."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ._chip import Chip

# A place is `channel << 2 | part`; 0 for a register that belongs to no channel.
ANALOG = const(1)
LOW = const(2)
HIGH = const(3)  # on the MPQ7225, the whole duty

_known: "dict[bytes, bytes]" = {}


def places(chip: "Chip") -> bytes:
    """The place of each register, by address, up to the last that belongs to a channel."""
    if chip._DUTY not in _known:
        first, stride, low_bits, sinks = chip._DUTY
        found = {}
        for sink in range(len(chip) * sinks):
            channel = sink // sinks << 2
            found[chip._ANALOG[0] + sink * chip._ANALOG[1]] = channel | ANALOG
            duty = first + sink * stride
            if low_bits:
                found[duty] = channel | LOW
                duty += 1
            found[duty] = channel | HIGH
        _known[chip._DUTY] = bytes(found.get(at, 0) for at in range(max(found) + 1))
    return _known[chip._DUTY]


def mask(chip: "Chip", part: int) -> int:
    """The bits of a channel's register that are not reserved."""
    if part == ANALOG:
        return chip._ANALOG[3]
    low_bits = chip._DUTY[2]
    if part == LOW:
        return (1 << low_bits) - 1
    return 0xFF if low_bits else 0xFFF


def power_on(chip: "Chip", part: int) -> int:
    """What a channel's register holds after a reset, by the datasheet."""
    if part == ANALOG:
        return chip._ANALOG[2]
    return chip.max_duty >> (chip._DUTY[2] if part == HIGH else 0) & mask(chip, part)
