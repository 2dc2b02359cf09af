"""Gives back the RAM of modules that were needed only for setting up."""

import sys


def forget(names: str) -> None:
    """Drop these modules of the package. They hold no state, and load again if they are needed."""
    for name in names.split():
        if sys.modules.pop("mpsled." + name, None):
            folder, _, leaf = ("mpsled." + name).rpartition(".")
            setattr(sys.modules[folder], leaf, None)  # MicroPython's del leaves it reachable
            delattr(sys.modules[folder], leaf)
