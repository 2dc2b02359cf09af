"""Runs the viper modules' source as plain bytecode, on builds without a native emitter.

That is the ESP32-C3 before MicroPython 1.24. Such a build refuses a whole module, so the
decorators have to go before the compiler sees them.
"""

import os
import sys

_HOME = __file__[: __file__.rindex("no_viper")]


def install(folder: str = "") -> None:
    """Put a stand-in for each module named kernels* where imports will find it."""
    for name in os.listdir((_HOME + folder)[:-1]):
        if "." not in name:
            install(folder + name + "/")
        elif name.startswith("kernels") and name.endswith(".py"):
            module = folder + name[:-3]
            sys.modules["mpsled." + module.replace("/", ".")] = stand_in(module)  # type: ignore[assignment]


def stand_in(module: str) -> type:
    """Something that has the names of a module, such as "chips/kernels", as attributes."""
    with open(_HOME + module + ".py") as file:
        source = file.read().replace("@micropython.viper", "")
    names: "dict[str, object]" = {"__name__": "mpsled." + module.replace("/", ".")}
    for cast in ("ptr8", "ptr16", "ptr32", "uint"):
        names[cast] = lambda value: value
    exec(source, names)
    return type("kernels", (), names)
