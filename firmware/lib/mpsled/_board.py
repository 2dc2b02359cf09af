"""Board: what a board file describes, checked whole before any pin is touched."""

from ._curves import unload
from ._rearm import hush

TYPE_CHECKING = False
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
        _cues: list[tuple[int, Any, Any, int, str]]  # when, then the arguments of play()
        _period_ms: int
        _fault_pins: list[int]
        _hot_brightness: int
        _cool_ms: int
        _safe_level: int
        _watchdog_ms: int | None

    def __init__(self, source: "Any" = "board.json") -> None:
        from ._board_keys import read
        from ._board_parse import Parser

        Parser(self, read(source) if isinstance(source, str) else source)
        unload("_board_parse")
        unload("_board_keys")
        self.buses: "dict[str, Any]" = {}

    def __repr__(self) -> str:
        return f"<Board {self.name}: {len(self.chips)} chips, {len(self.panel)} channels>"

    def start(self) -> None:
        """Open the buses and start the chips. One that is missing is left offline."""
        from machine import Pin

        if self.buses:
            return
        self.buses = {name: _open(bus, self.mcu) for name, bus in self._buses.items()}
        lines: "list[int | None]" = [None]
        lines += sorted({wiring[2] for wiring in self._wiring if wiring[2] is not None})
        for line in lines:
            waking = [wiring for wiring in self._wiring if wiring[2] == line]
            waking.sort(key=lambda wiring: -wiring[0]._WAKE_US)  # the first one does the waiting
            pin = None if line is None else Pin(line)
            for chip, bus, _, _, _ in waking:
                chip._connect(self.buses[bus], pin)
            hush([wiring[0] for wiring in waking if not wiring[3]])
        for chip, _, _, adopt, settings in self._wiring:
            chip._start(adopt, False, settings)


def _open(bus: "dict[str, Any]", mcu: str) -> "Any":
    import machine

    if bus["type"] == "uartcan":
        bus["link"]._start(machine.UART(bus["id"], tx=machine.Pin(bus["tx"]), rx=machine.Pin(bus["rx"])))
        return bus["link"]
    sda, scl, hz = machine.Pin(bus["sda"]), machine.Pin(bus["scl"]), bus["hz"]
    # A stuck bus stalls everything until the timeout, so allow little more than a whole frame.
    # An esp32 may round it down to whole ticks of 10 ms.
    timeout = 900_000_000 // hz + (2000 if mcu.startswith("rp2") else 10_000)
    if bus["id"] == "soft":
        return machine.SoftI2C(scl=scl, sda=sda, freq=hz, timeout=timeout)
    return machine.I2C(bus["id"], scl=scl, sda=sda, freq=hz, timeout=timeout)
