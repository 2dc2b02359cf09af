"""Drivers for five MPS LED chips. Each name is loaded on first use, to save RAM."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._board import Board as Board
    from ._bringup import bring_up as bring_up
    from ._colour import hsv as hsv
    from ._controller import Controller as Controller
    from ._errors import BusError as BusError
    from ._monitor import FaultMonitor as FaultMonitor
    from ._mp3320a import MP3320A as MP3320A
    from ._mpq3326 import MP3324 as MP3324
    from ._mpq3326 import MPQ3324 as MPQ3324
    from ._mpq3326 import MPQ3326B as MPQ3326B
    from ._mpq7225 import MPQ7225 as MPQ7225
    from ._panel import Panel as Panel
    from ._player import Player as Player
    from ._scan import scan as scan
    from ._uartcan import UartCan as UartCan

__version__ = "0.1.0"

# A module, then the names that it gives.
_EXPORTS = (
    "_mpq3326 MPQ3326B MP3324 MPQ3324,_mp3320a MP3320A,_mpq7225 MPQ7225,_uartcan UartCan,"
    "_errors BusError,_panel Panel,_monitor FaultMonitor,_colour hsv,_player Player,"
    "_scan scan,_bringup bring_up,_board Board,_controller Controller,effects effects"
)


def __getattr__(name: str) -> object:
    for entry in _EXPORTS.split(","):
        names = entry.split()
        if name in names[1:]:
            module = __import__("mpsled." + names[0], None, None, (name,))
            return module if name == names[0] else getattr(module, name)
    raise AttributeError("mpsled has no " + name)
