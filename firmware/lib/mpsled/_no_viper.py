"""Runs a viper module's source as plain bytecode, for builds without a native emitter.

That is the ESP32-C3 before MicroPython 1.24. Such a build refuses the whole module, so the
decorators have to go before the compiler sees them.
"""


def _same(buffer: object) -> object:
    return buffer


class Bytecode:
    """Stands in for the module `name`."""

    def __init__(self, name: str) -> None:
        with open(__file__[: __file__.rindex("_no_viper")] + name + ".py") as file:
            source = file.read().replace("@micropython.viper", "")
        names = {"ptr8": _same, "ptr16": _same, "ptr32": _same}
        exec(source, names)
        for key, value in names.items():
            if callable(value):
                setattr(self, key, value)
