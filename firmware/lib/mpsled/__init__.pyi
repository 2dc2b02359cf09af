# The names that __init__.py loads on first use, for editors and type checkers.
from . import effects as effects
from ._bringup import bring_up as bring_up
from ._controller import Controller as Controller
from ._errors import BusError as BusError
from ._monitor import FaultMonitor as FaultMonitor
from ._mp3320a import MP3320A as MP3320A
from ._mpq3326 import MP3324 as MP3324
from ._mpq3326 import MPQ3324 as MPQ3324
from ._mpq3326 import MPQ3326B as MPQ3326B
from ._mpq7225 import MPQ7225 as MPQ7225
from ._scan import scan as scan
from ._uartcan import UartCan as UartCan
from .board.board import Board as Board
from .light.colour import hsv as hsv
from .light.panel import Panel as Panel
from .light.player import Player as Player

__version__: str
