"""Drivers for five MPS LED chips. Each name is loaded on first use, to save RAM."""

import sys

__version__ = "0.1.0"

if not getattr(sys.implementation, "_mpy", -1) >> 10:  # a build that runs no native code
    from .no_viper import install

    install()


def __getattr__(name: str) -> object:
    from .exports import find

    names = globals()
    names["exports"] = None  # MicroPython's del leaves it reachable
    del names["exports"], sys.modules["mpsled.exports"]
    names[name] = found = find(name)
    return found
