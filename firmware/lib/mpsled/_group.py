"""What a panel needs of its chips: ChipGroup to show frames, and State for a chip's currents."""

from array import array
from time import ticks_diff, ticks_ms

from micropython import const

from ._chip import commit
from ._chip_list import distinct

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ._chip import Chip

_UNSENT = const(16)  # index in a chip's _frame
_LONGEST_WAIT = const(6)  # 4 << 6 ms between tries of a chip that is out of reach


def _send(chip: "Chip", changed: int) -> bool:
    if not chip.online:  # back off, or its timeouts would slow the other chips
        wait = 4 << min(chip._misses, _LONGEST_WAIT)
        if chip._misses > 1 and 0 <= ticks_diff(ticks_ms(), chip._failed_ms) < wait:
            return False
        chip._stale()
    if changed or chip._pending:
        chip._send()
    return True


class ChipGroup:
    """Chips as one row of channels."""

    def __init__(self, chips: "Iterable[Chip]") -> None:
        self.chips = distinct(chips)
        self.full = [chip.max_duty for chip in self.chips]
        self.firsts = []
        self.count = 0
        self._slots = []
        for chip in self.chips:
            self.firsts.append(self.count)
            self._slots.append((chip, self.count, len(chip), chip._flush))
            self.count += len(chip)

    def show(self, values: "array[int]") -> bool:
        """Send what changed. False if a chip was out of reach."""
        reached = True
        for chip, first, count, flush in self._slots:
            changed = commit(values, first, chip._duty, chip._frame, count)
            try:
                if chip.online and not chip._pending and not chip._guard:
                    if changed:
                        flush()  # the usual case, spared two method look-ups
                elif not _send(chip, changed):
                    reached = False
            except OSError:
                reached = False
        return reached


class State:
    """A view of a driver's wanted state."""

    def __init__(self, chip: "Chip") -> None:
        from ._regmap import full_ua, regmap

        self._chip = chip
        self._full_ua = full_ua
        self._enables = array(
            "H", [item for i in range(len(chip)) for item in regmap(chip).enable_bits(i)]
        )
        self.shown = chip._frame

    @property
    def edits(self) -> int:
        return self._chip._edits

    @property
    def online(self) -> bool:
        return self._chip.online

    def settled(self) -> bool:
        chip = self._chip
        return chip.online and not chip._pending and not chip._frame[_UNSENT]

    def check_current(self) -> None:
        chip = self._chip
        if not self._full_ua(chip):
            raise ValueError(f"the current of {chip} is unknown: give it r_iset")
        setting = chip._SETTINGS.get("global_dim")
        if setting and chip._regs[setting[0]] >> setting[1] & 1:
            raise ValueError(f"the current of {chip} is unknown under global_dim")

    def microamps(self, channel: int) -> int:
        """A channel's current at full duty."""
        chip, enables = self._chip, self._enables
        regs = chip._regs
        if (
            not regs[chip._CONTROL] & chip._EN
            or not regs[enables[2 * channel]] & enables[2 * channel + 1]
        ):
            return 0
        _, offset, steps, _ = chip._CURRENT
        return (self._full_ua(chip) * (chip._analog[channel] + offset) + steps - 1) // steps
