"""Releases channels that a fault has latched off."""

from time import sleep_us

from ._chip import START
from ._enable import enabled_by, hush
from ._faults import collect, start_over
from ._regmap import regmap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._chip import Chip

_LOW_US = 2000  # assumed: no datasheet gives a shortest low time for EN


def rearm(chip: "Chip") -> None:
    """Cycle the enable pin if there is one, else the enable bit, and restore what that resets."""
    pin = chip._en
    chips = [chip] if pin is None else enabled_by[id(pin)]
    if pin is None and regmap(chip).one_shot and chip.settings()["latch"]:
        raise ValueError(
            f"{chip} is released from latch mode only by its EN pin or a power cycle:"
            + " pass en=Pin(...), or use latch=False"
        )
    expected = [each for each in chips if each.online or each is chip]
    for each in chips:
        try:
            collect(each)  # the reset would wipe flags that nobody has read
        except OSError:
            pass  # cycling EN may be just what it needs
        start_over(each)
        each._pending |= START
    if pin is not None:
        pin.value(0)
        sleep_us(_LOW_US)
        pin.value(1)
        sleep_us(max(each._WAKE_US for each in chips))
        hush(chips)
    failure = None
    for each in chips:
        try:
            each._send()
        except OSError as error:
            if each in expected:  # one that was missing already is no news
                failure = failure or error
    if failure:
        raise failure
