"""The current that chips draw, as their drivers know it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..chips.chip import Chip


def estimate_ma(chips: "Iterable[Chip]") -> float:
    """The average current of the duties that these chips last showed."""
    total = 0.0
    for chip in chips:
        state = chip.state
        state.check_current()
        for channel in range(len(chip)):
            ma = state.microamps(channel) / 1000 * state.shown[channel] / chip.max_duty
            code, ceiling = state.codes[channel], state.analog[channel]
            total += ma * code / ceiling if code < ceiling else ma  # as deep dimming lowers it
    return total
