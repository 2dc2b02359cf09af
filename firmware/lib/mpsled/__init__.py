"""Drivers for five MPS LED chips. Each name is loaded on first use, to save RAM."""

__version__ = "0.1.0"

# A module, then the names that it gives.
_EXPORTS = (
    "_mpq3326 MPQ3326B MP3324 MPQ3324,_mp3320a MP3320A,_mpq7225 MPQ7225,_uartcan UartCan,"
    "_errors BusError,light.panel Panel,_monitor FaultMonitor,light.colour hsv,light.player Player,"
    "_scan scan,_bringup bring_up,board.board Board,_controller Controller,effects effects"
)


def __getattr__(name: str) -> object:
    if name == "__all__":
        return [word for entry in _EXPORTS.split(",") for word in entry.split()[1:]]
    for entry in _EXPORTS.split(","):
        names = entry.split()
        if name in names[1:]:
            module = __import__("mpsled." + names[0], None, None, (name,))
            return module if name == names[0] else getattr(module, name)
    raise AttributeError(name)
