"""Keeps code out of RAM until it is needed, and lets it go again. See docs/architecture.md."""

import sys

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

# Module name -> the class that its Methods have been added to.
extended: "dict[str, type]" = {}


def load(name: str) -> "Any":
    """Import a module of this package."""
    try:
        __import__("mpsled." + name)
    except SyntaxError:  # a viper module, on a build without a native emitter
        return load("_no_viper").load(name)
    return sys.modules["mpsled." + name]


def extend(self: object, name: str, cls: type, module: str) -> "Any":
    """For a __getattr__: give `cls` the Methods in `module`, and look for `name` again."""
    if module in extended or name[:2] == "__":
        raise AttributeError(f"'{type(self).__name__}' object has no attribute '{name}'")
    for key, method in load(module).Methods.__dict__.items():
        if key[:2] != "__":
            setattr(cls, key, method)
    extended[module] = cls
    return getattr(self, name)
