"""Keeps setting up from costing RAM afterwards."""

import gc
import sys

from micropython import const

_GARBAGE = const(24_000)  # bytes between two collections


class Packing:
    """Within this `with`, garbage is collected often, so that what stays lies close together.

    Strewn over the heap, it would leave no room for the table of names, which grows in pieces of
    up to 9 kB: an import would then fail with half the heap free.
    """

    def __enter__(self) -> None:
        self._before = gc.threshold() if hasattr(gc, "threshold") else None
        if self._before is not None:
            gc.threshold(_GARBAGE)

    def __exit__(self, *error: object) -> None:
        if self._before is not None:
            gc.threshold(self._before)


def forget(names: str) -> None:
    """Drop these modules of the package. They hold no state, and load again if they are needed."""
    for name in names.split():
        if sys.modules.pop("mpsled." + name, None):
            folder, _, leaf = ("mpsled." + name).rpartition(".")
            setattr(sys.modules[folder], leaf, None)  # MicroPython's del leaves it reachable
            delattr(sys.modules[folder], leaf)
