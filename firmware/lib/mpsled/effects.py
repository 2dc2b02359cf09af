"""Ready-made effects, for Player.play(). None of them allocates while it draws.

An effect is any callable `effect(zone, ms)` that sets every item of the zone for the time `ms`
since it began, and returns True once it has finished. Levels are 0 to 255; `color` is for zones
of pixels. To run an effect the other way, give its zone `backwards=True`.

Each option is an attribute, which can be changed while the effect plays.
"""

from micropython import const

from .light.effects import __getattr__ as __getattr__
from .light.effects.keyframes import Keyframes as Keyframes
from .light.effects.patterns import Chase as Chase
from .light.effects.patterns import Comet as Comet
from .light.effects.patterns import Twinkle as Twinkle
from .light.effects.pulses import Blink as Blink
from .light.effects.pulses import Breathe as Breathe
from .light.effects.rainbow import Rainbow as Rainbow
from .light.effects.solid import Solid as Solid
from .light.effects.sweeps import TurnSignal as TurnSignal
from .light.effects.sweeps import Welcome as Welcome

TYPE_CHECKING = const(False)
if TYPE_CHECKING:  # __getattr__ loads these on first use
    from .light.effects.fields import Fire as Fire
    from .light.effects.fields import Plasma as Plasma
    from .light.effects.show import Show as Show
    from .light.effects.text import Text as Text
