"""The watch over an MPQ7225. A reset always shows in its settings: see its state's wanted()."""

from micropython import const

from ..bus.uartcan import CH1_PWM
from . import Watch
from .kernels import read_mpq7225

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..chips.chip import Chip
    from ..chips.mpq7225 import MPQ7225State

# In the kernel's result.
_OUTCOME = const(0x0F)
_FLAGS = const(0x20)


class UartWatch(Watch):
    """`next` counts the duties, and on from 16 the codes."""

    state: "MPQ7225State"

    def __init__(self, chip: "Chip", wake: "Callable[[], None]") -> None:
        super().__init__(chip, wake, _STEPS)
        state = self.state
        state.change(state.regs, state.analog, 1 << state.part.control)  # for the mark

    def glance(self) -> "bool | None":
        """The other steps at one try each. True if all is well; if not, they find out what."""
        state = self.state
        if state.shortcut is None or not state.link.burst_read:
            return None
        result = read_mpq7225(state, self.next)
        if not result:
            self.next = (self.next + 4) % 32
            return True
        state.link.stumbled = result & _OUTCOME
        if result & _FLAGS:
            words = None if result & _OUTCOME else state.link.bus.words
            self.flags.take_over(state.part.flags_at, 4, words)
        return None

    def read_back(self) -> None:
        """Compare the next few channel registers with what is wanted."""
        first = self.next
        self.next = (first + 4) % 32
        self._mend(CH1_PWM + first, 4)

    def _channels_differ(self, register: int, count: int) -> bool:
        got = self.flags.read(register, count)
        register -= CH1_PWM
        while count:
            count -= 1
            if register < 16:
                wrong = got[count] & 0xFFF ^ self.state.shown[register + count]
            else:
                wrong = got[count] & 0x3F ^ self.state.codes[register - 16 + count]
            if wrong:
                return True
        return False


_STEPS = (UartWatch.glance, Watch.check_settings, Watch.check_flags, UartWatch.read_back)
