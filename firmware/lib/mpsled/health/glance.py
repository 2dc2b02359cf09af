"""A quick look at an MPQ7225, which as a rule is all that a visit needs."""

from micropython import const

from .kernels import read_mpq7225
from .watch import STEPS, Watch

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..chips.mpq7225 import MPQ7225State

_CH1_PWM = const(0x07)

# In the kernel's result.
_OUTCOME = const(0x0F)
_FLAGS = const(0x20)


def glance(watch: Watch) -> "bool | None":
    """True if that has done for a visit. Otherwise the ordinary steps find out what is wrong."""
    state: "MPQ7225State" = watch.state  # type: ignore[assignment]
    if state.shortcut is None or not state.link.burst_read:
        return None
    channel = watch.next and watch.next - _CH1_PWM
    result = read_mpq7225(state, channel)
    if result:
        _hand_over(watch, state, result)
        return None
    watch.next = _CH1_PWM + (channel + 4) % 32
    return True


def _hand_over(watch: Watch, state: "MPQ7225State", result: int) -> None:
    state.link.stumbled = result & _OUTCOME
    if result & _FLAGS:
        watch.flags.take_over(None if result & _OUTCOME else state.link.bus.words)


GLANCE_FIRST = (glance,) + STEPS
