"""Runs a viper module's source as plain bytecode, for builds without a native emitter.

That is the ESP32-C3 before MicroPython 1.24. Such a build refuses the whole module, so the
decorators have to go before the compiler sees them.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def load(name: str) -> "Any":
    """Something that has the functions of the module `name` as attributes."""
    with open(__file__[: __file__.rindex("_no_viper")] + name + ".py") as file:
        source = file.read().replace("@micropython.viper", "")
    names = dict.fromkeys(("ptr8", "ptr16", "ptr32"), lambda buffer: buffer)
    exec(source, names)
    return type(name, (), {key: names[key] for key in names if callable(names[key])})
