# The names that __init__.py loads on first use, for editors and type checkers.
from . import effects as effects
from .board.board import Board as Board
from .bus.errors import BusError as BusError
from .bus.uartcan import UartCan as UartCan
from .chips.i2c.mp3320a import MP3320A as MP3320A
from .chips.i2c.mp3324 import MP3324 as MP3324
from .chips.i2c.mp3324 import MPQ3324 as MPQ3324
from .chips.i2c.mpq3326 import MPQ3326B as MPQ3326B
from .chips.mpq7225 import MPQ7225 as MPQ7225
from .control.button import Button as Button
from .control.contacts import Switch as Switch
from .control.controller import Controller as Controller
from .control.encoder import Encoder as Encoder
from .control.gestures import Ramp as Ramp
from .control.knob import Knob as Knob
from .control.live.live import Live as Live
from .control.wifi import WiFi as WiFi
from .health.monitor import FaultMonitor as FaultMonitor
from .light.colour import hsv as hsv
from .light.panel import Panel as Panel
from .light.player import Player as Player
from .repl.bringup import bring_up as bring_up
from .repl.scan import scan as scan

__version__: str
