"""The keys `inputs` and `when`. Loaded for a file that has one of them.

Only switches are described here, so that a board that has nothing else pays for no more names.
"""

from micropython import const

from ..checks import whole
from .description import Record
from .keys import PIN, Key
from .section import Section, plain

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from .description import Condition
    from .pins import Pins

SWITCH = {
    "pin": PIN,
    "active": Key("choice", "low", choices=("low", "high")),
    "pull": Key("choice", choices=("up", "down", "none")),  # by default, away from `active`
    "debounce_ms": Key("whole", 5, 0, 1000),
}
_BUILT_IN = const("fault")
_MOST = const(0x3FFFFFFF)  # of a virtual input


class Input(Record):
    name: str
    type: str
    pin: "int | None" = None
    active: int = 0  # the pin's level while the contact is closed
    pull: "str | None" = None  # "up" or "down"
    debounce_ms: int = 0
    steps: "int | None" = None  # how many values it takes, from 0; a virtual one takes any
    remember: bool = False
    start: "int | None" = None
    sources: "tuple[str, ...]" = ()  # what a timer or threshold follows, past other such
    options: "dict[str, Any]"  # the keys that only its type has


def describe_inputs(top: Section, pins: "Pins", wifi: bool) -> "list[Input]":
    """In the order of their names, but each after those that it follows."""
    found = [_describe(name, section, pins, wifi) for name, section in top.named("inputs")]
    if all(each.type == "switch" for each in found):
        return found
    from .more_inputs import relate

    return relate(found, dict(top.named("inputs")))


def _describe(name: str, section: Section, pins: "Pins", wifi: bool) -> Input:
    if name == _BUILT_IN:
        raise section.error("", "this input is built in: give yours another name")
    found = Input(name=name, type="switch", steps=2)
    if section.members.get("type") != "switch":
        from .more_inputs import describe

        return describe(found, section, pins, wifi)
    section.allow(SWITCH, {"type": Key("text")})
    return describe_contact(found, section, pins)


def describe_contact(found: Input, section: Section, pins: "Pins", shared: str = "") -> Input:
    found.pin = pins.claim(section, "pin", section["pin"], False, shared)
    found.debounce_ms = section["debounce_ms"]
    found.active = int(section["active"] == "high")
    found.pull = check_pull(section, "pin", pins, found.pin, "down" if found.active else "up")
    return found


def check_pull(section: Section, key: str, pins: "Pins", pin: int, default: str) -> "str | None":
    pull = section["pull"] or default
    if pull == "none":
        return None
    if pins.mcu == "esp32" and pin >= 34:
        fault = f"pin {pin} of the esp32 has no pull resistors: fit one, and say "
        raise section.error(key, fault + '"pull": "none"')
    return pull


def find(section: Section, key: str, name: str, inputs: "dict[str, Input]") -> Input:
    if name == _BUILT_IN:
        return Input(name=name, type="switch", steps=2)
    if name in inputs:
        return inputs[name]
    from .mistakes import unknown

    raise section.error(key, unknown(f"input {name!r}", name, list(inputs) + [_BUILT_IN]))


def describe_when(cue: Section, inputs: "dict[str, Input]") -> "Condition":
    """Of an effect, or of a timer."""
    when = cue["when"]
    alternatives = when if isinstance(when, list) and when else [when]
    return [_all_of(cue, alternative, inputs) for alternative in alternatives]


def _all_of(
    cue: Section, wanted: object, inputs: "dict[str, Input]"
) -> "list[tuple[str, int | None]]":
    if isinstance(wanted, str):
        return [(find(cue, "when", wanted, inputs).name, None)]
    names = Section((), wanted).names() if isinstance(wanted, dict) else []
    if not names or not isinstance(wanted, dict):
        forms = 'an input\'s name, an object such as {"mode": 2}, or a list of those'
        raise cue.error("when", f"must be {forms}, not {wanted!r}")
    tests: "list[tuple[str, int | None]]" = []
    for name in names:
        found, value = find(cue, "when", name, inputs), plain(wanted[name])
        value = int(value) if isinstance(value, bool) and found.type != "knob" else value
        low, high = [0, found.steps - 1] if found.steps else [-_MOST, _MOST]
        tests.append((name, cue.call("when", whole, f"the value of {name!r}", value, low, high)))
    return tests
