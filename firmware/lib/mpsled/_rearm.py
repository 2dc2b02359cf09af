"""Releases channels that a fault has latched off."""

from ._chip import START
from ._faults import gather, start_over

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._chip import Chip


def rearm(chip: "Chip") -> None:
    """Cycle the enable pin if there is one, else the enable bit, and restore what that resets."""
    line = chip._line
    chips = line.chips if line else [chip]
    expected = [each for each in chips if each.online or each is chip]
    for each in chips:
        try:
            gather(each)  # the reset would wipe flags that nobody has read
            each._before_rearm()
        except OSError:
            pass  # cycling EN may be just what it needs
        start_over(each)
        each._pending |= START
    if line:
        line.cycle()
    failure = None
    for each in chips[:]:
        try:
            each._send()
        except OSError as error:
            if each in expected:  # one that was missing already is no news
                failure = failure or error
    if failure:
        raise failure
