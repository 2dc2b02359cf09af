"""The inputs that are no plain switch, how inputs bear on each other, and the key `dimmer`."""

from micropython import const

from ..checks import whole
from .inputs import SWITCH, check_pull, describe_contact, describe_when, find
from .keys import OFF, PIN, REQUIRED, Key

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .inputs import Input
    from .pins import Pins
    from .section import Section

_MOST = const(0x3FFFFFFF)  # of a virtual input
_LONGEST_MS = const(864_000_000)  # ten days; the ticks go round in twelve

_PUSHED = dict(SWITCH, debounce_ms=Key("whole", 20, 0, 1000))
_LEVEL = {"start": Key("whole", None, 0, 255), "remember": OFF}
_TIMEOUT = Key("whole", None, 1, _LONGEST_MS)
_DELAY = Key("whole", 0, 0, _LONGEST_MS)
_MARK = Key("whole", REQUIRED, -_MOST, _MOST)
# By the input's "type".
INPUTS = {
    "switch": SWITCH,
    "button": dict(
        _PUSHED,
        steps=Key("whole", 2, 2, 256),
        gesture=Key("choice", "press", choices=("press", "click", "double", "hold")),
        timeout_ms=_TIMEOUT,
        **_LEVEL,
    ),
    "ramp": dict(_PUSHED, **_LEVEL),
    "encoder": dict(
        _LEVEL,
        pins=Key("nested", REQUIRED),
        pull=Key("choice", "up", choices=("up", "down", "none")),
        step=Key("whole", 8, 1, 255),
        edges=Key("choice", 4, choices=(4, 2, 1)),
    ),
    "knob": {"pin": PIN},
    "virtual": {
        "start": Key("whole", None, -_MOST, _MOST),
        "timeout_ms": _TIMEOUT,
        "remember": OFF,
    },
    "threshold": {"input": Key("text", REQUIRED), "on": _MARK, "off": _MARK},
    "timer": {"when": Key("nested", REQUIRED), "on_ms": _DELAY, "off_ms": _DELAY},
}
SETTABLE = ("button", "ramp", "encoder", "virtual")
_OPTIONS = "gesture timeout_ms step edges input on off on_ms off_ms"

# The pins of the first ADC and of the second. The C3's second has an erratum, and is not used.
_ADC_PINS: "dict[str, tuple[list[int], list[int]]]" = {
    "rp2040": ([26, 27, 28, 29], []),
    "rp2350": ([26, 27, 28, 29] + list(range(40, 48)), []),  # those of the A, and of the B
    "esp32": (list(range(32, 40)), [0, 2, 4, 12, 13, 14, 15, 25, 26, 27]),
    "esp32s3": (list(range(1, 11)), list(range(11, 21))),
    "esp32c3": (list(range(5)), []),
}


def describe(found: "Input", section: "Section", pins: "Pins", wifi: bool) -> "Input":
    """Fill in all that does not depend on other inputs."""
    kind = found.type = section.which("type", INPUTS)
    table = INPUTS[kind]
    section.allow(table)
    found.options = section.given([key for key in _OPTIONS.split() if key in table])
    if kind in ("ramp", "encoder", "knob"):
        found.steps = 256
    elif kind in SETTABLE:
        found.steps = section["steps"] if kind == "button" else None
    if kind in SETTABLE:
        found.remember, found.start = section["remember"], section["start"]
        if found.start:
            _check_value(section, "start", found)
    if "active" in table:
        describe_contact(found, section, pins, "" if kind == "switch" else "button")
    elif kind == "encoder":
        _encoder(found, section, pins)
    elif kind == "knob":
        found.pin = pins.claim(section, "pin", section["pin"], False)
        _check_adc(section, pins.mcu, found.pin, wifi)
    return found


def _check_value(section: "Section", key: str, of: "Input") -> None:
    if of.steps:
        section.call(key, whole, key, section[key], 0, of.steps - 1)


def _encoder(found: "Input", section: "Section", pins: "Pins") -> None:
    both = section["pins"]
    if not isinstance(both, list) or len(both) != 2:
        raise section.error("pins", f"must be a list of two pins, such as [12, 13], not {both!r}")
    found.options["pins"] = both = [pins.claim(section, "pins", pin, False) for pin in both]
    found.pull = check_pull(section, "pins", pins, max(both), "up")


def on_second_adc(mcu: str, pin: "int | None") -> bool:
    """That one cannot be read while Wi-Fi is on."""
    return pin in _ADC_PINS[mcu][1]


def _check_adc(section: "Section", mcu: str, pin: int, wifi: bool) -> None:
    first, second = _ADC_PINS[mcu]
    usable = first if wifi else sorted(first + second)
    if pin not in usable:
        cause = "is on the second ADC, which Wi-Fi takes" if pin in second else "has no ADC"
        choices = ", ".join(str(other) for other in usable)
        raise section.error("pin", f"pin {pin} of the {mcu} {cause}: use one of {choices}")


def relate(found: "list[Input]", sections: "dict[str, Section]") -> "list[Input]":
    """Check the inputs against each other, and put each after those that it follows."""
    inputs = {each.name: each for each in found}
    for i, each in enumerate(found):
        section = sections[each.name]
        section.allow(INPUTS[each.type], {"type": Key("text")})
        if each.type == "timer":
            each.options["when"] = describe_when(section, inputs)
        elif each.type == "threshold":
            _check_marks(section, find(section, "input", section["input"], inputs))
        for other in found[:i] if each.pin is not None else ():
            if other.pin == each.pin:
                _check_sharing(section, each, other)
    ordered = [each for each in found if not follows(each)]
    waiting = [each for each in found if follows(each)]
    while waiting:
        each = _first_free(waiting, sections)
        waiting.remove(each)
        ordered.append(each)
        behind = [name in inputs and inputs[name].sources or (name,) for name in follows(each)]
        each.sources = tuple(sorted({name for names in behind for name in names}))
    return ordered


def follows(each: "Input") -> "list[str]":
    """The names in a timer's or a threshold's own keys."""
    if each.type == "timer":
        return [name for tests in each.options["when"] for name, _ in tests]
    return [each.options["input"]] if each.type == "threshold" else []


def _check_marks(section: "Section", source: "Input") -> None:
    _check_value(section, "on", source)
    _check_value(section, "off", source)
    if section["on"] == section["off"]:
        raise section.error("off", "must differ from on, so that it is clear which side is on")


def _check_sharing(section: "Section", each: "Input", other: "Input") -> None:
    both = f"{other.name!r} and {each.name!r} cannot share pin {each.pin}: "
    gesture = each.options.get("gesture")
    if gesture == other.options.get("gesture"):
        cause = f"both have the gesture {gesture!r}" if gesture else "both are ramps"
        raise section.error("pin", both + cause)
    for key in ("active", "pull", "debounce_ms"):
        if getattr(each, key) != getattr(other, key):
            raise section.error("pin", both + "they differ in " + key)


def _first_free(waiting: "list[Input]", sections: "dict[str, Section]") -> "Input":
    """One that follows none of the others."""
    by_name = {each.name: each for each in waiting}
    trail, each = [], waiting[0]
    while each.name not in trail:
        trail.append(each.name)
        ahead = [name for name in follows(each) if name in by_name]
        if not ahead:
            return each
        each = by_name[ahead[0]]
    circle = " follows ".join(repr(name) for name in trail[trail.index(each.name) :] + [each.name])
    key = "when" if each.type == "timer" else "input"
    raise sections[each.name].error(key, "inputs cannot follow each other in a circle: " + circle)


def describe_dimmer(top: "Section", inputs: "dict[str, Input]") -> str:
    found = find(top, "dimmer", top["dimmer"], inputs)
    if found.type not in ("knob", "ramp", "encoder", "virtual"):
        kinds = "a knob, a ramp, an encoder or a virtual input"
        raise top.error("dimmer", f"{found.name!r} is a {found.type}, and a dimmer is {kinds}")
    if found.start is None and found.type in ("ramp", "encoder"):
        found.start = 255  # or the first boot would be dark
    return found.name
