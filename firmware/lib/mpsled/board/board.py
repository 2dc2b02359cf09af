"""Board: what a board file describes, checked whole before any pin is touched."""

import sys

from micropython import const

from .description import BoardError

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ..chips.chip import Chip


_ON_DEVICE = sys.implementation.name == "micropython"  # the host has RAM to spare


class Board:
    """From a file's path, or its parsed JSON. A fault is a ValueError that names the key."""

    def __init__(self, source: object = "board.json") -> None:
        try:
            from ..memory import SetUp

            with SetUp():
                from .build import build

                self.description, self.player = build(source)
        except MemoryError:
            raise BoardError("the file needs more memory than this board has free")
        self.name = self.description.name
        self.mcu = self.description.mcu
        self.panel = self.player.panel
        self.chips = list(self.panel.chips)
        self.buses: "dict[str, Any]" = {}
        self.adopted: "list[Chip]" = []  # found in standby, and to be switched on

    def __repr__(self) -> str:
        chips = "1 chip" if len(self.chips) == 1 else f"{len(self.chips)} chips"
        return f"<Board {self.name}: {chips}, {len(self.panel)} channels>"

    def start(self) -> None:
        """Open the buses and start the chips. One that is missing is left offline."""
        if not self.buses:
            from ..memory import SetUp

            with SetUp():
                from .start import start

                start(self)
            if _ON_DEVICE:  # the objects that were built from these now stand for them
                spent = self.description
                spent.buses, spent.chips, spent.zones, spent.pins = [], [], [], {}
                spent.curve = ""
