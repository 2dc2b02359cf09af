"""Takes over a running chip without changing its light."""

from array import array

from micropython import const

from ..bus.i2c import I2CLink
from . import flags
from .places import CODE, HIGH, LOW, lay_out

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .part import Part
    from .state import State


def take_over(state: "State") -> None:
    """Make the chip's registers the wanted state, and mark the given settings as pending."""
    part = state.part
    lay_out(part)
    held = array("H", bytes(2 * len(part.kinds)))
    for register, kind in enumerate(part.kinds):
        if kind or register < len(state.regs):
            held[register] = flags.of(state).read(register, 1)[0]
    regs = array("H", part.power_on)
    for register, writable in enumerate(part.writable):
        regs[register] = regs[register] & ~writable | held[register] & writable
    state.correct_adopted(regs)
    if _has_no_light_to_keep(state, regs, held):
        return

    analog, duties = state.analog[:], state.shown[:]
    for register, kind in enumerate(part.kinds):
        channel, value = part.channel_at[register], held[register] & part.masks[kind]
        if kind == CODE:
            analog[channel] = value
        elif kind == HIGH:
            low = held[register - 1] & part.masks[LOW]
            duties[channel] = min(value << part.duty_low_bits | low, part.max_duty)
    wanted, wanted_analog = regs[:], analog[:]
    forced = state.encode(wanted, wanted_analog, state.asked)
    if isinstance(state.link, I2CLink) and state.link.burst_read is None:
        _probe(state.link, part, held)
    _take_as_wanted(state, regs, analog, duties)
    state.change(wanted, wanted_analog if "current_ma" in state.asked else state.analog, forced)


def _take_as_wanted(
    state: "State", regs: "array[int]", analog: bytearray, duties: "array[int]"
) -> None:
    """With nothing pending."""
    state.regs = regs
    state.buffered[:] = state.shown[:] = duties
    if "current_ma" not in state.asked:
        state.adopted_codes = (1 << len(analog)) - 1
    if state.deep:
        state.deep.resume(analog)
    else:
        state.analog[:] = analog
    state.take_as_given()
    state.pending = state.unsent = 0


def _has_no_light_to_keep(state: "State", regs: "array[int]", held: "array[int]") -> bool:
    """True for a chip fresh from power-up, if it is in standby."""
    part = state.part
    for register, kind in enumerate(part.kinds):
        if held[register] & part.masks[kind] != part.after_reset[kind]:
            return False
    changed = [at for at, value in enumerate(part.power_on) if regs[at] != value]
    # The MPQ3324's control value is in doubt.
    return not regs[part.control] & part.enable_bit and changed in ([], [part.control])


def _probe(link: I2CLink, part: "Part", held: "array[int]") -> None:
    """Try auto-increment on a lit chip.

    The burst runs from one low duty register to the next, and changes only that one. Whether
    the address steps or not, new bits land only where they wait for a high register.
    """
    low, stride = part.duty_register, part.duty_stride
    before = bytes(held[low + i] for i in range(stride + 1))
    burst = bytes(link.read(low, stride + 1)[: stride + 1])
    burst_read = burst == before and len(set(before)) > 1
    bits = part.masks[LOW]
    trial = bytes((low, before[0] & bits)) + before[1:-1] + bytes((before[-1] & bits ^ 1,))
    link.burst_write = link.takes(trial) and link.read(low + stride, 1)[0] & bits == trial[-1]
    link.burst_read = burst_read
    for register in (low, low + stride):
        link.write(register, held[register] & bits)
        link.write(register + 1, held[register + 1])
