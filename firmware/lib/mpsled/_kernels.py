"""Loads the viper modules, which hold every inner loop."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


def load(name: str) -> "Any":
    try:
        return __import__("mpsled." + name, None, None, ("_",))
    except SyntaxError:  # this build has no native emitter
        from ._no_viper import Bytecode

        return Bytecode(name)
