"""Releases channels that a fault has latched off."""

from time import sleep_us

from ._chip import START, enabled_by
from ._faults import ACTIVE, FRESH, collect, record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._chip import Chip

_LOW_US = 2000  # assumed: no datasheet gives a shortest low time for EN


def hush(chips: "list[Chip]") -> None:
    """Some chips wake at full duty, so darken all of them before any one is set up."""
    for chip in chips:
        try:
            chip._standby(chip._DARK)
        except OSError:
            pass  # the start that follows tries again


def rearm(chip: "Chip") -> None:
    """Cycle the enable pin if there is one, else the enable bit, and restore what that resets."""
    pin = chip._en
    chips = [chip] if pin is None else list(enabled_by[id(pin)].values())
    if pin is None and chip._ONE_SHOT and chip.settings()["latch"]:
        raise ValueError(
            chip.name + " is released from latch mode only by its EN pin or a power cycle:"
            " pass en=Pin(...), or use latch=False"
        )
    failure = None
    for each in chips:
        try:
            collect(each)  # the reset would wipe flags that nobody has read
        except OSError:
            pass  # cycling EN may be just what it needs
        flags = record(each)
        for word in range(3):  # a fault that is still there begins anew
            flags[FRESH + word] &= ~flags[ACTIVE + word]
            flags[ACTIVE + word] = 0
        each._pending |= START
    if pin is not None:
        pin.value(0)
        sleep_us(_LOW_US)
        pin.value(1)
        sleep_us(max(each._WAKE_US for each in chips))
        hush(chips)
    for each in chips:
        try:
            each._send()
        except OSError as error:
            failure = failure or error
    if failure:
        raise failure
