"""Gives back the RAM of modules that were needed only for setting up."""

import sys

from ._loader import extended, load

_SET_UP = (
    "_board_keys _board_parse _board_start _zone_spec _colour _curves _crc_tables _chip_list"
    " _adopt _controls _wording _release"
)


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
            delattr(sys.modules["mpsled"], name)


def release_set_up() -> None:
    """Forget all that a running controller has no use for."""
    release(_SET_UP)
