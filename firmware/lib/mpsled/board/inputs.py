"""The keys `inputs`, `dimmer` and `when`. Loaded for a file that has one of them."""

from micropython import const

from ..checks import whole
from .description import Record
from .keys import OFF, PIN, Key
from .section import Section, plain

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .description import Condition
    from .pins import Pins

_CONTACT = {
    "pin": PIN,
    "active": Key("choice", "low", choices=("low", "high")),
    "pull": Key("choice", choices=("up", "down", "none")),  # by default, away from `active`
    "debounce_ms": Key("whole", 5, 0, 1000),
}
# By the input's "type".
INPUTS = {
    "switch": _CONTACT,
    "button": dict(_CONTACT, steps=Key("whole", 2, 2, 256), remember=OFF),
    "knob": {"pin": PIN},
    "virtual": {"remember": OFF},
}
_BUILT_IN = const("fault")
_MOST = const(0x3FFFFFFF)  # of a virtual input

# The pins of the first ADC and of the second. The C3's second has an erratum, and is not used.
_ADC_PINS: "dict[str, tuple[list[int], list[int]]]" = {
    "rp2040": ([26, 27, 28, 29], []),
    "rp2350": ([26, 27, 28, 29] + list(range(40, 48)), []),  # those of the A, and of the B
    "esp32": (list(range(32, 40)), [0, 2, 4, 12, 13, 14, 15, 25, 26, 27]),
    "esp32s3": (list(range(1, 11)), list(range(11, 21))),
    "esp32c3": (list(range(5)), []),
}


class Input(Record):
    name: str
    type: str
    pin: "int | None" = None
    active: int = 0  # the pin's level while the contact is closed
    pull: "str | None" = None  # "up" or "down"
    debounce_ms: int = 0
    steps: "int | None" = None  # how many values it takes, from 0; a virtual one takes any
    remember: bool = False


def on_second_adc(mcu: str, pin: "int | None") -> bool:
    """That one cannot be read while Wi-Fi is on."""
    return pin in _ADC_PINS[mcu][1]


def describe_input(name: str, section: Section, pins: "Pins", wifi: bool) -> Input:
    if name == _BUILT_IN:
        raise section.error("", "this input is built in: give yours another name")
    found = Input(name=name, type=section.which("type", INPUTS))
    table = INPUTS[found.type]
    section.allow(table)
    if "remember" in table:
        found.remember = section["remember"]
    if found.type == "virtual":
        return found
    found.pin = pin = pins.claim(section, "pin", section["pin"], False)
    if found.type == "knob":
        found.steps = 256
        _check_adc(section, pins.mcu, pin, wifi)
        return found
    found.steps = section["steps"] if found.type == "button" else 2
    found.debounce_ms = section["debounce_ms"]
    found.active = int(section["active"] == "high")
    pull = section["pull"] or ("down" if found.active else "up")
    if pull != "none":
        found.pull = pull
        if pins.mcu == "esp32" and pin >= 34:
            fault = f"pin {pin} of the esp32 has no pull resistors: fit one, and say "
            raise section.error("pin", fault + '"pull": "none"')
    return found


def _check_adc(section: Section, mcu: str, pin: int, wifi: bool) -> None:
    first, second = _ADC_PINS[mcu]
    usable = first if wifi else sorted(first + second)
    if pin not in usable:
        cause = "is on the second ADC, which Wi-Fi takes" if pin in second else "has no ADC"
        choices = ", ".join(str(other) for other in usable)
        raise section.error("pin", f"pin {pin} of the {mcu} {cause}: use one of {choices}")


def _find(section: Section, key: str, name: str, inputs: "dict[str, Input]") -> Input:
    if name == _BUILT_IN:
        return Input(name=name, type="switch", steps=2)
    if name in inputs:
        return inputs[name]
    from .mistakes import unknown

    raise section.error(key, unknown(f"input {name!r}", name, list(inputs) + [_BUILT_IN]))


def describe_dimmer(top: Section, inputs: "dict[str, Input]") -> str:
    found = _find(top, "dimmer", top["dimmer"], inputs)
    if found.type not in ("knob", "virtual"):
        fault = f"{found.name!r} is a {found.type}, and a dimmer is a knob or a virtual input"
        raise top.error("dimmer", fault)
    return found.name


def describe_when(cue: Section, inputs: "dict[str, Input]") -> "Condition":
    when = cue["when"]
    alternatives = when if isinstance(when, list) and when else [when]
    return [_all_of(cue, alternative, inputs) for alternative in alternatives]


def _all_of(
    cue: Section, wanted: object, inputs: "dict[str, Input]"
) -> "list[tuple[str, int | None]]":
    if isinstance(wanted, str):
        return [(_find(cue, "when", wanted, inputs).name, None)]
    names = Section((), wanted).names() if isinstance(wanted, dict) else []
    if not names or not isinstance(wanted, dict):
        forms = 'an input\'s name, an object such as {"mode": 2}, or a list of those'
        raise cue.error("when", f"must be {forms}, not {wanted!r}")
    tests: "list[tuple[str, int | None]]" = []
    for name in names:
        found, value = _find(cue, "when", name, inputs), plain(wanted[name])
        value = int(value) if isinstance(value, bool) and found.type != "knob" else value
        low, high = [0, found.steps - 1] if found.steps else [-_MOST, _MOST]
        tests.append((name, cue.call("when", whole, f"the value of {name!r}", value, low, high)))
    return tests
