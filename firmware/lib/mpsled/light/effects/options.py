"""Changes an option of a built-in effect, which may be playing."""

from micropython import const

from ...checks import whole
from ..easing import part, part_of
from .solid import Solid

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..mixer import Mixer

_LONGEST_MS = 1 << 28


def change(effect: Solid, mixer: "Mixer | None", name: str, value: object) -> None:
    """Set an option. Any other name is the program's, as is what a subclass makes its own."""
    kind = _built_in(effect)
    names = kind.OPTION_NAMES.split()
    if name in names and type(effect).__call__ is kind.__call__:
        try:
            return _renew(effect, kind, mixer, name, value)
        except ValueError:
            if type(effect) is kind:
                raise
    elif type(effect) is kind:
        if name == "period_ms":  # which follows from the options
            whole(name, value, 1, _LONGEST_MS)
        elif name in ("level", "color", "colour"):
            raise AttributeError(f"{kind.__name__} has no option {name}: {', '.join(names)}")
    object.__setattr__(effect, name, value)


def _renew(
    effect: Solid, kind: "type[Solid]", mixer: "Mixer | None", name: str, value: object
) -> None:
    """Make a new effect with that option, which checks it, and then become that."""
    if value is getattr(effect, name):  # as when a loop sets it from a knob at rest
        return
    options = {
        key: getattr(effect, key if key == "period_ms" else "_" + key)
        for key in kind.OPTION_NAMES.split()
    }
    options[name] = value
    fresh = kind(**options)
    tracks = mixer.tracks if mixer else []
    playing = [each for each in tracks if each.state and each.effect is effect]
    for each in playing:
        fresh.check_zone(each.zone)
    old, new = effect.period_ms, fresh.period_ms
    for key, item in fresh.__dict__.items():
        object.__setattr__(effect, key, item)
    for each in playing:
        if each.ms > 0 and new != old and "period_ms" in fresh.__dict__:
            # Stay at the same point of the round, so that the light does not jump.
            rounds = min(each.ms // old, _LONGEST_MS // new)
            each.ms = rounds * new + part_of(new, part(each.ms % old, old))


def _built_in(effect: Solid) -> "type[Solid]":
    """The class whose options the effect has. A program's subclass may take other arguments."""
    kind = type(effect)
    while not kind.__module__.startswith("mpsled."):
        kind = next(base for base in kind.__bases__ if issubclass(base, Solid))
    return kind
