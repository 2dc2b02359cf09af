"""The options of a live stream: their defaults and limits, for a board file and for a program."""

from micropython import const

from ..checks import number, pick, refuse, whole

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

SHARED: "dict[str, Any]" = {
    "address": 1,
    "bits": 8,
    "on_loss": "effects",
    "fade_ms": 500,
    "priority": 0.5,
}
# Each protocol's own options. A still Art-Net picture may be repeated only every 4 s.
PROTOCOLS: "dict[str, dict[str, Any]]" = {
    "sacn": {"universe": 1, "timeout_ms": 2500, "allow": None, "slots_per_universe": None},
    "artnet": {"universe": 0, "timeout_ms": 10_000, "allow": None, "slots_per_universe": None},
    "ddp": {"timeout_ms": 2500, "allow": None},
    "dmx": {"pin": None, "timeout_ms": 1250},
}
SLOTS_PER_UNIVERSE = (510, 512)
ON_LOSS = ("effects", "hold", "dark")
# The lowest and the highest.
LIMITS = {"fade_ms": [0, 60_000], "timeout_ms": [100, 3_600_000]}
UNIVERSES = {"sacn": [1, 63_999], "artnet": [0, 32_767]}


def slots_of(protocol: str) -> int:
    return 1 << 24 if protocol == "ddp" else 512


def complete(protocol: str, channels: int, given: "dict[str, Any]") -> "dict[str, Any]":
    """Every option of a stream into so many channels. A ValueError starts with the key."""
    pick("protocol", protocol, tuple(PROTOCOLS))
    options = dict(SHARED, **PROTOCOLS[protocol])
    for key, value in given.items():
        if key not in options:
            raise refuse(f"an option of {protocol}", key, options)
        if value is not None:
            options[key] = value
    pick("bits", whole("bits", options["bits"], 8, 16), (8, 16))
    pick("on_loss", options["on_loss"], ON_LOSS)
    number("priority", options["priority"], 0, 255)
    for key in sorted(LIMITS):
        whole(key, options[key], *LIMITS[key])
    if protocol in UNIVERSES:
        whole("universe", options["universe"], *UNIVERSES[protocol])
    elif protocol == "dmx":
        whole("pin", options["pin"], 0, 47)
    if options.get("allow") is not None:
        options["allow"] = addresses(options["allow"])
    fit(protocol, channels, options)
    return options


def fit(protocol: str, channels: int, options: "dict[str, Any]") -> None:
    slots, spans = slots_of(protocol), options.get("slots_per_universe")
    if spans is not None:
        slots = whole("slots_per_universe", spans, 510, 512)
        pick("slots_per_universe", slots, SLOTS_PER_UNIVERSE)
    address, bits = whole("address", options["address"], 1, slots), options["bits"]
    last = address + channels * bits // 8 - 1
    if last <= slots:
        return
    if spans is None:
        raise ValueError(
            f"address {address} puts the last of {channels} channels of {bits} bits at slot "
            + f"{last}, and a universe ends at {slots}"
            + (": to go on in the next, give slots_per_universe" if protocol in UNIVERSES else "")
        )
    if bits == 16 and not address % 2:
        raise ValueError(f"address {address} must be odd, or a channel lies in two universes")
    end, top = options["universe"] + (last - 1) // slots, UNIVERSES[protocol][1]
    if end > top:
        raise ValueError(f"universe {options['universe']} makes the zone end in {end}, past {top}")


def addresses(allow: object) -> "list[str]":
    """IPv4 addresses, spelt as a socket gives them."""
    wanted = 'a list of addresses such as "192.168.1.20"'
    found = []
    for address in allow if isinstance(allow, (list, tuple)) and allow else [allow]:
        parts = address.strip().split(".") if isinstance(address, str) else []
        if len(parts) != 4 or not all(part.isdigit() and int(part) < 256 for part in parts):
            raise refuse("allow", address, wanted)
        found.append(".".join(str(int(part)) for part in parts))
    return found
