"""Where the package's public names are. Loaded to look one up, and then dropped to save RAM."""

from micropython import const

from .chips import DRIVERS

# Each name, with its module. As one text they take no room in MicroPython's pool of names.
_EXPORTS = const(
    "UartCan:bus.uartcan BusError:bus.errors FaultMonitor:health.monitor Panel:light.panel "
    "Player:light.player hsv:light.colour effects:effects Board:board.board "
    "Controller:control.controller Switch:control.contacts Button:control.button "
    "Ramp:control.gestures Encoder:control.encoder "
    "Knob:control.knob Live:control.live.live WiFi:control.wifi "
    "scan:repl.scan bring_up:repl.bringup"
)


def find(name: str) -> object:
    modules = dict(entry.split(":") for entry in _EXPORTS.split())
    modules.update({driver: "chips." + module for driver, module in DRIVERS.items()})
    if name == "__all__":
        return list(modules)
    if name not in modules:
        raise AttributeError(name)
    module = __import__("mpsled." + modules[name], None, None, (name,))
    return module if name == modules[name] else getattr(module, name)
