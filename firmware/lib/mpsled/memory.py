"""Keeps setting up from costing RAM afterwards."""

import gc
import sys

from micropython import const

# The modules that serve only set-up, besides all of board/ but its `board` and `description`.
# Each holds no state, is imported inside the function that needs it, and leaves none of its
# functions or instances behind. So it can be dropped, and loads again if it is needed.
_SET_UP = const(
    (
        "mpsled.memory",
        "mpsled.wording",
        "mpsled.bus.crc_tables",
        "mpsled.bus.uart_setup",
        "mpsled.chips.start",
        "mpsled.chips.enable",
        "mpsled.chips.adopt",
        "mpsled.chips.places",
        "mpsled.chips.settings",
        "mpsled.chips.currents",
        "mpsled.chips.report",
        "mpsled.light.curves",
        "mpsled.light.zone_spec",
        "mpsled.light.grid",
        "mpsled.light.colour.setup",
        "mpsled.control.inputs",
        "mpsled.control.network",
        "mpsled.control.radio",
        "mpsled.control.live.setup",
        "mpsled.control.live.dmx_pio",
        "mpsled.control.lights.start",
        "mpsled.control.home.start",
    )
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
                    if module.startswith("mpsled.board."):
                        # The collector can take a word of machine code for a pointer to one of
                        # its functions, and through their imports that would keep the whole folder.
                        sys.modules[module].__dict__.clear()
                    del sys.modules[module]
                    folder, _, name = module.rpartition(".")
                    setattr(sys.modules[folder], name, None)  # del alone leaves it reachable
                    delattr(sys.modules[folder], name)


def serves_set_up(module: str) -> bool:
    """Whether a module such as "mpsled.light.curves" is dropped after set-up."""
    if module.startswith("mpsled.board."):
        return module not in ("mpsled.board.board", "mpsled.board.description")
    return module in _SET_UP
