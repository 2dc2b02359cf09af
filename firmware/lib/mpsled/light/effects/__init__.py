"""The built-in effects. Each is loaded on first use, so that a board pays only for its own."""

from micropython import const

from .solid import Solid as Solid

_MODULES = const(
    "pulses Breathe Blink,sweeps TurnSignal Welcome,keyframes Keyframes,"
    "patterns Chase Comet Twinkle,rainbow Rainbow,text Text,fields Fire Plasma,show Show"
)


def __getattr__(name: str) -> "type[Solid]":
    for entry in _MODULES.split(","):
        module, *names = entry.split()
        if name in names:
            return getattr(__import__(__name__ + "." + module, None, None, (name,)), name)
    raise AttributeError(name)
