"""An enable pin, which chips may share. It is high only while a driver can darken its chip."""

from time import sleep_us, ticks_diff, ticks_us

from micropython import const

from ._check import refuse
from ._chip import START
from ._errors import offline

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from machine import Pin

    from ._chip import Chip

_PATIENCE_US = const(30_000)  # from the rise, for a chip that is slower than assumed
_GLANCE_US = const(4000)  # past the wake time, when a missing chip is tried again
_PATIENT_EVERY = const(32)  # of those tries
_REST = const(16)  # times as long as a try took, before the next
_LOW_US = const(2000)  # assumed: no datasheet gives a shortest low time

_lines: "dict[int, Line]" = {}


def line_of(pin: "Pin") -> "Line":
    if not hasattr(pin, "OUT"):
        raise refuse("en", pin, "a Pin")
    if id(pin) not in _lines:
        _lines[id(pin)] = Line(pin)
    return _lines[id(pin)]


class Line:
    def __init__(self, pin: "Pin") -> None:
        self.pin = pin
        self.chips: "list[Chip]" = []
        self.ours = False  # it was low until we raised it
        self.fresh = False  # and no driver has been made again since
        self.parked = False  # held low, as no chip answered
        self._changed = ticks_us()
        self._rest_us = self._tries = 0
        self._cause = "no ACK"

    def add(self, chip: "Chip") -> None:
        """A driver that is made again, as happens at the REPL, takes the place of the old one."""
        others = [c for c in self.chips if (c._bus, c.address) != (chip._bus, chip.address)]
        self.fresh = self.fresh and others == self.chips
        self.chips = others + [chip]

    def lift(self) -> None:
        if not self.pin.value():
            self.ours = self.fresh = True
            self._changed = ticks_us()
        self.parked = False
        self.pin.init(self.pin.OUT, value=1)

    def wake(
        self, chips: "list[Chip]", keep: "list[Chip]", patience_us: int = _PATIENCE_US
    ) -> bool:
        """Raise the pin, and darken each chip but those to keep as soon as it answers."""
        self.lift()
        waiting = sorted(chips, key=lambda chip: chip._WAKE_US)
        answered = False
        while waiting and 0 <= self._age_us() < patience_us:
            chip = waiting.pop(0)
            sleep_us(max(50, chip._WAKE_US - self._age_us()))
            if self._greet(chip, chip in keep):
                answered = True
            elif chip.online or not answered:
                waiting.append(chip)
        return answered

    def cycle(self) -> None:
        self.pin.value(0)
        sleep_us(_LOW_US)
        if not self.wake(self.chips, []):
            self._park()
        else:
            hush(self.chips)

    def give_up(self, chip: "Chip | None") -> None:
        """Lower a pin that we raised, unless a working driver shares it."""
        if self.ours and not any(other.online for other in self.chips if other is not chip):
            self._park()

    def rejoin(self, chip: "Chip") -> None:
        """Try a parked line again, briefly and seldom: a chip that we cannot reach may be lit."""
        if not 0 <= self._age_us() < self._rest_us:
            self._tries += 1
            self.chips.append(self.chips.pop(0))
            patient = self._tries % _PATIENT_EVERY == 0
            if self.wake(self.chips, [], _PATIENCE_US if patient else chip._WAKE_US + _GLANCE_US):
                hush(self.chips)
                return
            lit_us = self._age_us()
            self._park()
            self._rest_us = _REST * lit_us
        raise offline(chip, self._cause)

    def _park(self) -> None:
        self.pin.value(0)
        self.parked = True
        self._changed, self._rest_us = ticks_us(), 0
        for chip in self.chips:
            chip._pending |= START

    def _age_us(self) -> int:
        return ticks_diff(ticks_us(), self._changed)

    def _greet(self, chip: "Chip", keep: bool) -> bool:
        """One try, whose failure is no news."""
        online, watch = chip.online, chip._watch
        chip.online, chip._watch, chip._misses = False, None, 0
        try:
            chip._read(0, 1) if keep else chip._standby(chip._DARK)
            online = True
        except OSError as error:
            self._cause = error.cause  # type: ignore[attr-defined]
            return False
        finally:
            chip.online, chip._watch = online, watch
        return True


def hush(chips: "list[Chip]") -> None:
    """Some chips wake at full duty, so darken all of them before any one is set up."""
    for chip in chips:
        try:
            chip._standby(chip._DARK)
        except OSError:
            pass  # the start that follows tries again
