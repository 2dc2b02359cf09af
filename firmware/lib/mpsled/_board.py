"""Board: what a board file describes, checked whole before any pin is touched."""

from micropython import const

from ._loader import load

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ._chip import Chip
    from ._panel import Panel
    from ._player import Player


class Board:
    """From a file's path, or its parsed JSON. A fault is a ValueError that names the key."""

    if TYPE_CHECKING:
        name: str
        mcu: str
        chips: list[Chip]
        panel: Panel
        player: Player
        _buses: dict[str, dict[str, Any]]
        _wiring: list[tuple[Chip, str, int | None, bool, dict[str, Any]]]  # bus, en, adopt
        _adopted: list[Chip]
        _cues: list[tuple[int, Any, Any, int, str]]  # when, then the arguments of play()
        _period_ms: int
        _fault_pins: list[int]
        _hot_brightness: int
        _cool_ms: int
        _safe_level: int
        _watchdog_ms: int | None

    def __init__(self, source: "Any" = "board.json") -> None:
        if isinstance(source, str):
            source = load("_board_keys").read(source)
        load("_board_parse").Parser(self, source)
        load("_release").release("_board_keys _board_parse _zone_spec _curves _crc_tables")
        self.buses: "dict[str, Any]" = {}

    def __repr__(self) -> str:
        return f"<Board {self.name}: {len(self.chips)} chips, {len(self.panel)} channels>"

    def start(self) -> None:
        """Open the buses and start the chips. One that is missing is left offline."""
        if not self.buses:
            load("_board_start").start(self)
