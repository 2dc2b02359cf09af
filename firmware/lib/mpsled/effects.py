"""Ready-made effects, for Player.play(). They are written in light/effects.py."""

from .light.effects import Blink as Blink
from .light.effects import Breathe as Breathe
from .light.effects import Chase as Chase
from .light.effects import Comet as Comet
from .light.effects import Keyframes as Keyframes
from .light.effects import Rainbow as Rainbow
from .light.effects import Solid as Solid
from .light.effects import TurnSignal as TurnSignal
from .light.effects import Twinkle as Twinkle
from .light.effects import Welcome as Welcome
