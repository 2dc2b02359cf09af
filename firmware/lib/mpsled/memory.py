"""Keeps setting up from costing RAM afterwards."""

import gc
import sys

from micropython import const

# The modules that serve only set-up, besides all of board/ but its `board` and `description`.
# Each holds no state, is imported inside the function that needs it, and leaves none of its
# functions or instances behind. So it can be dropped, and loads again if it is needed.
_SET_UP = (
    "memory wording bus.crc_tables bus.uart_setup chips.start chips.enable chips.adopt"
    " chips.places chips.settings chips.currents chips.report light.curves"
    " light.zone_spec light.grid light.colour.setup control.inputs control.network"
    " control.radio control.live.setup control.live.dmx_pio control.lights.start control.home.start"
)
_GARBAGE = const(24_032)  # bytes between two collections; odd enough to tell an outer SetUp by


class SetUp:
    """A `with` for setting up. As the outermost one ends, it drops the modules that serve that.

    Meanwhile garbage is collected often, so that what stays lies close together. Strewn over the
    heap, it would leave no room for the table of names, which grows in pieces of up to 9 kB: an
    import would then fail with half the heap free.
    """

    def __enter__(self) -> None:
        if hasattr(gc, "threshold"):  # CPython has none, and RAM to spare
            self._before = gc.threshold()
            gc.threshold(_GARBAGE)

    def __exit__(self, *error: object) -> None:
        if hasattr(gc, "threshold") and self._before != _GARBAGE:
            gc.threshold(self._before)
            for module in list(sys.modules):
                if serves_set_up(module):
                    del sys.modules[module]
                    folder, _, name = module.rpartition(".")
                    setattr(sys.modules[folder], name, None)  # del alone leaves it reachable
                    delattr(sys.modules[folder], name)


def serves_set_up(module: str) -> bool:
    """Whether a module such as "mpsled.light.curves" is dropped after set-up."""
    if module.startswith("mpsled.board."):
        return module not in ("mpsled.board.board", "mpsled.board.description")
    return module.startswith("mpsled.") and module[len("mpsled.") :] in _SET_UP.split()
