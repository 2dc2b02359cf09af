"""Board: what a board file describes, checked whole before any pin is touched."""

import sys

from micropython import const

from .description import BoardError

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ..chips.chip import Chip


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
        chips = ("chips", "chip")[len(self.chips) == 1]
        return f"<Board {self.name}: {len(self.chips)} {chips}, {len(self.panel)} channels>"

    def start(self) -> None:
        """Open the buses and start the chips. One that is missing is left offline."""
        if not self.buses:
            from ..memory import SetUp

            with SetUp():
                from .start import start

                start(self)
            # The objects that were built from these now stand for them. The host has RAM to spare.
            if sys.implementation.name == "micropython":
                spent = self.description
                spent.buses, spent.chips, spent.zones, spent.pins = [], [], [], {}
                spent.curve = ""
