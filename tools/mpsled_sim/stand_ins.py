"""The shim's modules that few programs need. Each is loaded on first use, to spare a board's RAM.

Sockets go by MicroPython's names `usocket` and `uselect`, which leaves the interpreter's own
`socket` and `select` to everything else in the process.
"""

import sys

from . import runtime

_MODULES = {"network": "net.wlan", "usocket": "net.udp", "uselect": "net.udp", "rp2": "pio.rp2"}


class _StandIn:
    def __init__(self, name: str) -> None:
        self.__name__ = name

    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):  # asked by tools that look through sys.modules
            raise AttributeError(name)
        if self.__name__ == "rp2" and not runtime.current_sim().rp2:
            raise ImportError("no module named 'rp2'")
        path = "mpsled_sim." + _MODULES[self.__name__]
        return getattr(__import__(path, None, None, (name,)), name)


def install() -> None:
    """Put them where `import` looks first."""
    for name in _MODULES:
        sys.modules[name] = _StandIn(name)  # type: ignore[assignment]
