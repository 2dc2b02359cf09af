"""The keys `live` and `wifi`. Loaded for a file that has one of them."""

from micropython import const

from .description import Record
from .keys import NESTED, OPTION, PIN, Key
from .stream_rules import ON_LOSS, PROTOCOLS, SHARED, SLOTS_PER_UNIVERSE, complete

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from .pins import Pins
    from .section import Section

MOST_STREAMS = 16
WIFI = {"hostname": Key("text", "mpsled")}

_OWN_CHECKS = {
    "pin": PIN,
    "allow": NESTED,
    "on_loss": Key("choice", choices=ON_LOSS),
    "slots_per_universe": Key("choice", choices=SLOTS_PER_UNIVERSE),
}
# By the stream's "protocol".
STREAMS = {
    protocol: dict(
        {name: _OWN_CHECKS.get(name, OPTION) for name in list(SHARED) + list(own)}, zone=Key("text")
    )
    for protocol, own in PROTOCOLS.items()
}


class Wifi(Record):
    hostname: str


class Stream(Record):
    """The arguments of Live.add()."""

    protocol: str
    zone: "str | None"
    options: "dict[str, Any]"


def describe_wifi(section: "Section", pins: "Pins") -> Wifi:
    for key in section.names():
        if key.lower() in ("ssid", "password", "pass", "passphrase", "psk", "key"):
            raise section.error(key, "is never in a board file: use mpsled flash --wifi SSID")
    section.allow(WIFI)
    name = section["hostname"]
    odd = name.lower().strip("abcdefghijklmnopqrstuvwxyz0123456789-")
    if odd or not 0 < len(name) <= 32 or name != name.strip("-"):
        wanted = "1 to 32 letters, digits and hyphens, with no hyphen at either end"
        raise section.error("hostname", f"must be {wanted}, not {name!r}")
    for pin in (23, 24, 25, 29) if pins.rp2 else ():  # which a Pico W wires to its radio
        pins.claim(section, "", pin)
    return Wifi(hostname=name)


def describe_streams(top: "Section", pins: "Pins") -> "list[Stream]":
    sections = top.each("live")
    if len(sections) > MOST_STREAMS:
        raise top.error("live", f"may have at most {MOST_STREAMS} streams, not {len(sections)}")
    return [describe(section, pins) for section in sections]


def describe(section: "Section", pins: "Pins") -> Stream:
    protocol = section.which("protocol", STREAMS)
    if protocol == "dmx" and not pins.rp2:
        fault = f"wired DMX needs the PIO of an RP2040 or RP2350, which the {pins.mcu} lacks"
        raise section.error("protocol", fault)
    section.allow(STREAMS[protocol])
    given = section.given(STREAMS[protocol])
    zone = given.pop("zone", None)
    if protocol == "dmx":
        given["pin"] = pins.claim(section, "pin", given["pin"], False, "dmx")
    return Stream(protocol=protocol, zone=zone, options=given)


def fit(stream: Stream, section: "Section", channels: int) -> None:
    """Check the options, which depend on the size of the zone, and fill in their defaults."""
    stream.options = section.call("", complete, stream.protocol, channels, stream.options)
