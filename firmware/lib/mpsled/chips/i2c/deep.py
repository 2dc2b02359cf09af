"""Deep dimming: the darkest light by a channel's current code as well as its duty.

The user's code, `state.analog`, stays the ceiling. `state.codes` has those in force.
"""

from array import array

from micropython import const

from ...bus.i2c import buffer, views
from .kernels_deep import pack, split

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from . import I2CState


def _could_be(ceiling: int, code: int, duty: int) -> bool:
    """Whether the split kernel ever gives this code and duty under that ceiling."""
    return code <= ceiling and ceiling * (duty - 1) < code * duty and (duty > 0 or code == 1)


class Deep:
    """One chip's. Its values run to `full`, in 16 bits."""

    def __init__(self, state: "I2CState") -> None:
        part = state.part
        self.state = state
        self._per = 0xFFFF // part.max_duty
        self.full = self._per * part.max_duty
        self._values = array("H", state.shown)
        together = part.channels if part.code_stride == 1 else 0
        self._layout = bytearray((part.code_register, together, part.duty_low_bits, part.sinks))
        for size in range(1, len(views), 3):  # a register's number, and whole sinks
            views[size] = views[size] or memoryview(buffer)[:size]
        self.resume(state.analog)
        state.deep = self
        state.shortcut, state.ready = None, state.make_shortcut()

    def resume(self, codes: bytearray) -> None:
        """Go on from the light that these codes give with the shown duties."""
        state = self.state
        state.codes = codes = codes[:]
        if state.adopted_codes:
            self._guess_ceilings()
        for i, ceiling in enumerate(state.analog):
            light = -(-state.shown[i] * self._per * codes[i] // (ceiling or 1))
            self._values[i] = min(light, self.full)
        self._buffers = (self._values, state.analog, codes, state.buffered, state.shown)

    def take(self, duties: "array[int]", first: int) -> int:
        """As State.take(), for values that run to `full`."""
        changed = split(duties, first, self._buffers, len(self._values), self._per)
        return self.state.doubt(changed)

    def follow(self, plain: int) -> None:
        """After a ceiling has changed, or the channels in a mask have been given a plain duty."""
        state = self.state
        for i in range(len(self._values)):
            if plain >> i & 1:
                self._values[i] = state.shown[i] * self._per
        # What the user has buffered is not shown yet, so the duties go to a copy.
        buffers = (self._values, state.analog, state.codes, self._values[:], state.shown)
        before = state.shown[:]
        state.doubt(split(self._values, 0, buffers, len(before), self._per))
        for i in range(len(before)):
            if state.buffered[i] == before[i]:
                state.buffered[i] = state.shown[i]

    def recipe(self) -> "tuple[object, ...]":
        """The deep form of an I2C state's shortcut."""
        taking = (split, self._buffers, len(self._values), self._per)
        return taking + (pack, self.state.codes, self._layout)

    def flush(self, unsent: int) -> None:
        size = pack(buffer, self.state.shown, self.state.codes, self._layout, unsent) & 0xFF
        if self.state.link.burst_write:
            self.state.link.send(size)
        else:
            self._send_singly(size)

    def _send_singly(self, size: int) -> None:
        register = buffer[0]
        at = 1
        while at < size:
            self.state.link.write(register + at - 1, buffer[at])
            at += 1

    def _guess_ceilings(self) -> None:
        """An adopted channel may have been deep in the dark, where its code is not its current.

        It gets the current of the chip's bright channels, or else the default if all fit that.
        """
        state, part = self.state, self.state.part
        pairs = list(zip(state.codes, state.shown))
        bright = [code for code, duty in pairs if duty >= part.top_code or code > 1 and not duty]
        guess = max(bright) if bright else part.power_on_code
        if not bright and not all(_could_be(guess, *pair) for pair in pairs):
            guess = max(state.codes)
        for i, (code, duty) in enumerate(pairs):
            if state.adopted_codes >> i & 1:
                state.analog[i] = guess if _could_be(guess, code, duty) else code
        state.adopted_codes = 0
        state.edits += 1
