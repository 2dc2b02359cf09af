"""The keys `lights` and `home_assistant`. Loaded for a file that has one of them."""

from micropython import const

from ..light.effects import Solid
from .description import Record
from .keys import DAY_MS, NESTED, OFF, OPTION, REQUIRED, Key

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..light.colour import Color
    from ..light.player import Player
    from ..light.zone import Zone
    from .description import Description
    from .inputs import Input
    from .section import Section

# A remembered effect is a place in this row, so new ones go at its end.
EFFECTS = tuple("breathe blink chase comet twinkle rainbow turn_signal welcome fire plasma".split())
LIGHT = {
    "zone": Key("text"),
    "on": OFF,
    "color": OPTION,
    "effect": Key("choice", choices=EFFECTS),
    "power": Key("text"),
    "level": Key("text"),
    "fade_ms": Key("whole", 400, 0, DAY_MS),
    "remember": OFF,
}
HOME_ASSISTANT = {"broker": Key("text", REQUIRED), "port": Key("whole", 1883, 1, 65535)}


class Described(Record):
    """A light."""

    name: str
    zone: "Zone"
    on: bool
    color: "Color | None"
    effect: "str | None"
    effects: "tuple[str, ...]"  # those that suit its zone
    power: "str | None"
    level: "str | None"
    settable: "list[str]"  # those of these two inputs that a program may set
    wired: bool  # its power does not depend on a program
    fade_ms: int
    remember: bool


def describe_lights(top: "Section", found: "Description", player: "Player") -> None:
    """Add both keys to a description, once its zones are made."""
    inputs = {each.name: each for each in found.inputs}
    found.lights = []
    for name, section in top.named("lights") if top.first("lights", NESTED) is not None else ():
        light = _light(name, section, player, inputs)
        for other in found.lights:
            if other.zone.mask & light.zone.mask:
                fault = f"shares channels with the light {other.name!r}: give each its own"
                raise section.error("zone", fault)
        found.lights.append(light)
    if top.first("home_assistant", NESTED) is not None:
        found.broker = _broker(top.inner("home_assistant"))


def _light(
    name: str, section: "Section", player: "Player", inputs: "dict[str, Input]"
) -> Described:
    section.allow(LIGHT)
    light = Described(name=name, settable=[], wired=False, **{key: section[key] for key in LIGHT})
    light.zone = zone = section.call("zone", player.vet, Solid(), section["zone"])
    section.call("color", lambda: Solid(color=light.color).check_zone(zone))
    unfit = [] if "R" in zone.letters else ["rainbow"]
    unfit += [] if len(zone) > zone.columns else ["fire", "plasma"]
    light.effects = tuple(effect for effect in EFFECTS if effect not in unfit)
    if light.effect:
        section.choose("effect", light.effect, light.effects)
    for key in ("power", "level"):
        if section[key] is not None:
            _tie(light, key, section, inputs)
    return light


def _tie(light: Described, key: str, section: "Section", inputs: "dict[str, Input]") -> None:
    from .inputs import find
    from .more_inputs import SETTABLE

    found = find(section, key, section[key], inputs)
    if found.name not in inputs:
        raise section.error(key, f'cannot be {found.name!r}: play an effect with "when" for that')
    if key == "power":
        if "on" in section.members:
            raise section.error("on", f'is the input {found.name!r}: give that a "start"')
        if found.type in ("knob", "ramp", "encoder") or light.power == light.level:
            raise section.error(key, f"{found.name!r} is a level, and cannot also be on and off")
        light.wired = all(
            source not in inputs or inputs[source].type != "virtual"
            for source in found.sources or (found.name,)
        )
    elif found.type not in ("ramp", "encoder", "knob", "virtual"):
        wanted = "a level is a ramp, an encoder, a knob or a virtual input"
        raise section.error(key, f"{found.name!r} is a {found.type}, and {wanted}")
    elif found.type != "knob" and found.start is None:
        found.start = 255  # so that a new lamp lights when it is switched on
    if found.type in SETTABLE:
        light.settable.append(found.name)


def _broker(section: "Section") -> "tuple[str, int]":
    advice = "is never in a board file: use mpsled flash --mqtt-user USER"
    for key in section.names():
        if key.lower() in ("user", "username", "password", "pass"):
            raise section.error(key, advice)
    section.allow(HOME_ASSISTANT)
    parts = section["broker"].strip().split(".")
    # A leading 0 would make a part octal.
    numbers = [str(number) for number in range(256)]
    if len(parts) != 4 or not all(part in numbers for part in parts):
        # It is not quoted, since a URL may hold a password.
        fault = 'must be an IPv4 address alone, such as "192.168.1.10": '
        raise section.error("broker", fault + "looking a name up would freeze the light")
    return ".".join(parts), section["port"]
