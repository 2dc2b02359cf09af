"""Checks the values of a board file, and makes its Description. No hardware is touched."""

from micropython import const

import mpsled

from ..light import effects
from ..light.mixer import CONDITION
from ..light.zone_spec import expand
from . import keys
from .description import Cue, Description, Monitoring, Record
from .pins import Pins
from .section import Section, error, flat, plain

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ..chips.chip import Chip
    from .inputs import Input


# These three serve only until the board has started.


class Bus(Record):
    name: str
    type: str  # "i2c" or "uartcan"
    id: "Any"  # the number of the MCU's block, or "soft"
    # Only for i2c:
    sda: int
    scl: int
    hz: int
    # Only for uartcan:
    tx: int
    rx: int
    options: "dict[str, Any]"  # all those of UartCan


class Placed(Record):
    """One chip, and how it is wired."""

    driver: "type[Chip]"
    address: int
    bus: Bus
    r_iset: "float | None"
    en: "int | None"
    adopt: bool
    settings: "dict[str, Any]"


class Area(Record):
    """The arguments of Panel.add_zone()."""

    name: str
    channels: "list[int | str]"
    options: "dict[str, Any]"


def describe(values: object) -> Description:
    """What only a panel can judge, such as a zone's channels, is left to build()."""
    top = Section((), values)
    version = top.first("format", keys.TOP["format"])
    if version > keys.FORMAT:
        raise top.error("format", f"{version} needs a newer mpsled; this one reads {keys.FORMAT}")
    top.allow(keys.TOP)
    pins = Pins(top["mcu"])
    found = Description(name=top["name"], mcu=pins.mcu, pins=pins.taken, chips=[])
    found.wifi, found.live, found.inputs, found.dimmer = None, [], [], None
    if top["wifi"] is not None:
        from .streams import describe_wifi

        found.wifi = describe_wifi(top.inner("wifi"), pins)
    found.buses = [_bus(name, section, pins) for name, section in top.named("buses")]
    if not found.buses:
        raise top.error("buses", "needs at least one bus")
    for section in top.each("chips"):
        _chips(section, pins, found)
    if not found.chips:
        raise top.error("chips", "needs at least one chip")
    found.curve, found.deep = _curve(top["curve"]), top["deep"]
    found.brightness, found.budget_ma, found.fps = top["brightness"], top["budget_ma"], top["fps"]
    found.zones = [_zone(name, section) for name, section in top.named("zones")]
    found.monitor = monitor(top.inner("monitor"), pins, found.chips)
    _controls(top, pins, found)
    found.safe_level = top["safe_level"]
    low, high = [500, 8388] if pins.rp2 else [1000, 60_000]
    found.watchdog_ms = top.first("watchdog_ms", keys.Key("whole", None, low, high))
    return found


def _bus(name: str, section: Section, pins: Pins) -> Bus:
    kind = section.which("type", keys.BUSES)
    section.allow(keys.BUSES[kind], {} if kind == "i2c" else keys.LINK)
    bus = Bus(name=name, type=kind, id=section["id"])
    if kind == "i2c":
        bus.hz = section["hz"]
    else:
        bus.options = section.given(keys.LINK)
        section.call("", mpsled.UartCan.check, **bus.options)
    if bus.id != "soft":
        pins.claim_block(section, "id", kind, bus.id)
    for role, line in enumerate(("sda", "scl") if kind == "i2c" else ("tx", "rx")):
        pin = pins.claim(section, line, section[line], line != "rx")
        if pins.rp2 and bus.id != "soft" and pins.rp2_function(kind, pin) != (bus.id, role):
            fault = f"pin {pin} cannot be {line} of {kind} {bus.id} on the {pins.mcu}"
            raise section.error(line, fault)
        setattr(bus, line, pin)
    return bus


def _chips(section: Section, pins: Pins, found: Description) -> None:
    """One entry of "chips", which may stand for several."""
    driver = getattr(mpsled, section.which("chip", keys.CHIPS))
    part = driver.part
    setting_keys = keys.settings_of(part)
    section.allow(keys.CHIP, setting_keys)
    bus = _bus_of(section, found.buses)
    if bus.type != part.bus:
        fault = f"the {part.name} cannot be on {bus.name}, which is of type {bus.type}"
        raise section.error("bus", fault)
    en = None if section["en"] is None else pins.claim(section, "en", section["en"], shared="en")
    r_iset, adopt, settings = section["r_iset"], section["adopt"], section.given(setting_keys)
    items = flat(section["address"])
    if not items:
        raise section.error("address", "is an empty list")
    checked = False
    for item in items:
        for address in section.call("address", expand, "address", item, 127):
            if not checked or address not in part.addresses:  # once is enough for the settings
                section.call("", driver.plan, address, r_iset, settings)
                checked = True
            chip = Placed(driver=driver, address=address, bus=bus, r_iset=r_iset, en=en)
            chip.adopt, chip.settings = adopt, settings
            if bus.type == "i2c" and bus.hz > part.max_hz:
                fault = f"{bus.hz} is too fast for {label(chip)}, which takes at most "
                raise error(("buses", bus.name, "hz"), fault + str(part.max_hz))
            for other in found.chips:
                if other.address == address and other.bus is bus:
                    fault = f"{label(other)} has that address on {bus.name} already"
                    raise section.error("address", fault)
            found.chips.append(chip)


def label(chip: Placed) -> str:
    part = chip.driver.part
    return part.name + "@" + part.label % chip.address


def _bus_of(section: Section, buses: "list[Bus]") -> Bus:
    if len(buses) == 1 and section["bus"] is None:
        return buses[0]
    names = [bus.name for bus in buses]
    return buses[names.index(section.which("bus", names))]


def _curve(curve: object) -> "str | list[float]":
    return curve.strip().lower() if isinstance(curve, str) else plain(curve)


def _zone(name: str, section: Section) -> Area:
    section.allow(keys.ZONE)
    options = section.given(keys.ZONE)
    if "curve" in options:
        options["curve"] = _curve(options["curve"])
    if isinstance(options.get("kelvin"), list):  # which may be written as colours are: "2700K"
        kelvin = options["kelvin"]
        options["kelvin"] = [plain(k.rstrip("Kk")) if isinstance(k, str) else k for k in kelvin]
    return Area(name=name, channels=flat(options.pop("channels")), options=options)


def _controls(top: Section, pins: Pins, found: Description) -> None:
    """What decides the light. A file pays for the modules of only those keys that it has."""
    if top["inputs"] != {}:
        from .inputs import describe_inputs

        found.inputs = describe_inputs(top, pins, found.wifi is not None)
    inputs = {each.name: each for each in found.inputs}
    if top["dimmer"] is not None:
        from .more_inputs import describe_dimmer

        found.dimmer = describe_dimmer(top, inputs)
    found.has_effects = top.members.get("effects") is not None
    # The default effect is for a board that has nothing else to show.
    sections = top.each("effects") if found.has_effects or not top["lights"] else ()
    found.cues = [_cue(section, inputs) for section in sections]
    if top["live"] != []:
        from .streams import describe_streams

        found.live = describe_streams(top, pins)


def _cue(section: Section, inputs: "dict[str, Input]") -> Cue:
    kind, names = keys.EFFECTS[section.which("effect", keys.EFFECTS)]
    option_keys = keys.options(names.split())
    section.allow(keys.CUE, option_keys)
    when, priority, out_ms = None, section["priority"], section["fade_out_ms"]
    if section["when"] is not None:
        from .inputs import describe_when

        when = describe_when(section, inputs)
        # At priority 0 it would replace what is beneath, which has to come back.
        priority = 1 if priority is None else priority or CONDITION
    elif section["finish"]:
        raise section.error("finish", "needs a when, as nothing else ends the effect")
    return Cue(
        effect=section.call("", getattr(effects, kind), **section.given(option_keys)),
        zone=section["zone"],
        after_ms=section["after_ms"],
        fade_ms=section["fade_ms"],
        fade_out_ms=section["fade_ms"] if out_ms is None else out_ms,
        ease=section["fade_ease"],
        mix=section["mix"],
        finish=section["finish"],
        priority=priority or 0,
        when=when,
    )


def monitor(section: Section, pins: Pins, chips: "list[Placed]") -> Monitoring:
    section.allow(keys.MONITOR)
    lines = [pins.claim(section, "pin", pin, False, "fault") for pin in flat(section["pin"])]
    for chip in chips if lines else ():
        for key, needed in sorted(chip.driver.part.fault_pin.items()):
            if chip.settings.get(key, needed) != needed:
                raise section.error("pin", f"a fault pin needs {key} = {needed} on {label(chip)}")
    return Monitoring(
        period_ms=section["period_ms"],
        pins=lines,
        hot_brightness=section["hot_brightness"],
        cool_ms=section["cool_ms"],
    )
