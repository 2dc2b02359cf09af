"""Gives back the RAM of modules that were needed only for setting up."""

import sys

from ._loader import extended, load


def release(names: str) -> None:
    """Forget these modules. They hold no state, and are loaded again if they are needed."""
    for name in names.split():
        if name in extended:
            cls = extended.pop(name)
            for key in load(name).Methods.__dict__:
                if key[:2] != "__":
                    setattr(cls, key, None)  # MicroPython's del leaves the value reachable
                    delattr(cls, key)
        if sys.modules.pop("mpsled." + name, None):
            package, _, module = ("mpsled." + name).rpartition(".")
            delattr(sys.modules[package], module)
