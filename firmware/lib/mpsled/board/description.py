"""What a board file says, as plain records with every default filled in."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..light.mixer import Effect
    from ..light.player import Player
    from .describe import Area, Bus, Placed
    from .inputs import Input
    from .lights import Described
    from .streams import Stream, Wifi

    Path = tuple[str | int, ...]  # the keys and indexes that lead to a value
    # Any of the outer list, and all of an inner: an input and its value, or None for "not zero".
    Condition = list[list[tuple[str, int | None]]]


class BoardError(ValueError):
    """A fault in a board file. The message starts with the key, or else with the line."""

    path: "Path" = ()


class Record:
    def __init__(self, **fields: object) -> None:
        for name, value in fields.items():
            setattr(self, name, value)


class Cue(Record):
    """An effect, and where and when it plays."""

    effect: "Effect"
    zone: "str | None"
    after_ms: int
    fade_ms: int
    fade_out_ms: int
    ease: str
    priority: float
    mix: str
    when: "Condition | None"
    finish: bool

    def play(self, player: "Player") -> None:
        player.play(
            self.effect,
            self.zone,
            self.fade_ms,
            self.ease,
            self.priority,
            self.mix,
            self.fade_out_ms,
        )


class Monitoring(Record):
    period_ms: int
    pins: "list[int]"
    hot_brightness: int
    cool_ms: int


class Description(Record):
    """On a device, Board.start() empties `pins`, `buses`, `chips`, `curve` and `zones`."""

    name: str
    mcu: str
    pins: "dict[int, str]"  # each GPIO in use, and the first key that names it
    buses: "list[Bus]"
    chips: "list[Placed]"  # in the panel's order
    curve: "str | list[float]"
    brightness: int
    budget_ma: "float | None"
    deep: bool
    zones: "list[Area]"
    fps: int
    cues: "list[Cue]"  # in the order in which they start
    has_effects: bool  # else the default stands in `cues`
    monitor: Monitoring
    safe_level: int
    watchdog_ms: "int | None"
    inputs: "list[Input]"
    dimmer: "str | None"  # an input's name
    wifi: "Wifi | None"
    live: "list[Stream]"
    lights: "Sequence[Described]" = ()
    broker: "tuple[str, int] | None" = None  # Home Assistant's
