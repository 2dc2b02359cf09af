"""The keys that a board file may have. The checks and `mpsled schema` both go by these tables.

Keys that few files have stand in constant tuples or long texts, where they take no room in
MicroPython's table of names.
"""

from micropython import const

from ..chips import DRIVERS
from .description import Record

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Collection

    from ..chips.part import Part

FORMAT = 1
REQUIRED = ...  # in place of a default
DAY_MS = 86_400_000


class Key:
    """What a key holds. `kind` is one of:

    whole    a whole number from `low` to `high`
    number   the same, or a fraction
    choice   one of `choices`; names may be in any case
    text     a text, as it stands
    pin      a GPIO
    scaled   a number that may be written as "24k"; whatever receives it checks it
    option   any value, where numbers and booleans may be in quotes; likewise checked later
    nested   a list or an object that has checks of its own
    """

    def __init__(
        self,
        kind: str,
        default: object = None,
        low: int = 0,
        high: int = 0,
        choices: "Collection[object]" = (),
    ) -> None:
        self.kind = kind
        self.default = default
        self.low = low
        self.high = high
        self.choices = choices


class Mcu(Record):
    top_pin: int
    not_free: "tuple[int, ...]"  # missing, the flash memory's, or refused by stock firmware
    i2c_blocks: int
    uarts: int


MCUS = {
    "rp2040": Mcu(top_pin=29, not_free=(), i2c_blocks=2, uarts=2),
    "rp2350": Mcu(top_pin=47, not_free=(), i2c_blocks=2, uarts=2),
    "esp32": Mcu(
        top_pin=39, not_free=(6, 7, 8, 9, 10, 11, 24, 28, 29, 30, 31), i2c_blocks=2, uarts=3
    ),
    "esp32s3": Mcu(top_pin=48, not_free=tuple(range(22, 33)), i2c_blocks=2, uarts=3),
    "esp32c3": Mcu(top_pin=21, not_free=tuple(range(14, 20)), i2c_blocks=1, uarts=2),
}

OPTION = Key("option")
SCALED = Key("scaled")
NESTED = Key("nested")
PIN = Key("pin", REQUIRED)
OFF = Key("choice", False, choices=(False, True))

TOP = {
    "$schema": Key("text"),
    "format": Key("whole", REQUIRED, 1, 1000),
    "name": Key("text", "board"),
    "mcu": Key("choice", REQUIRED, choices=MCUS),
    "buses": Key("nested", REQUIRED),
    "chips": Key("nested", REQUIRED),
    "curve": Key("option", "log"),
    "brightness": Key("whole", 255, 0, 255),
    "budget_ma": OPTION,
    "deep": OFF,
    "zones": Key("nested", {}),
    "fps": Key("whole", 50, 1, 500),
    "effects": Key("nested", [{"effect": "breathe"}]),
    "monitor": Key("nested", {}),
    "safe_level": Key("whole", 0, 0, 255),
    "watchdog_ms": Key("whole", None, 500, 60_000),  # each MCU takes a part of this
    # The tables for these are in the modules inputs, streams and lights.
    "inputs": Key("nested", {}),
    "dimmer": Key("text"),
    "wifi": NESTED,
    "live": Key("nested", []),
    "lights": NESTED,
    "home_assistant": NESTED,
}

# By the bus's "type".
BUSES = {
    "i2c": {
        "id": Key("choice", 0, choices=(0, 1, "soft")),
        "sda": PIN,
        "scl": PIN,
        "hz": Key("whole", 400_000, 10_000, 10_000_000),
    },
    "uartcan": {"id": Key("choice", REQUIRED, choices=(0, 1, 2)), "tx": PIN, "rx": PIN},
}
LINK = {
    name: Key("option", default)
    for name, default in (
        ("echo", True),
        ("crc", "msb"),
        ("reply_crc", "fresh"),
        ("burst", True),
        ("gap_us", 2000),
        ("registers", True),
    )
}
LINK["baud"] = Key("scaled", 2_000_000)

# The values of "chip". Each also takes its driver's settings.
CHIPS = tuple(sorted(DRIVERS))
CHIP = {
    "bus": Key("text"),
    "address": Key("nested", REQUIRED),
    "r_iset": SCALED,
    "en": Key("pin"),
    "adopt": OFF,
}

ZONE = {"channels": Key("nested", REQUIRED), "reserve": OFF}
ZONE.update(
    (name, OPTION)
    for name in "order white kelvin curve backwards width serpentine vertical corner".split()
)

# The values of "effect": the class in mpsled.effects, and its options.
EFFECTS = {
    name: (kind, names)
    for name, kind, names in (
        ("solid", "Solid", "level color"),
        ("breathe", "Breathe", "period_ms low level color"),
        ("blink", "Blink", "on_ms off_ms times level color"),
        ("chase", "Chase", "period_ms width tail level color"),
        ("comet", "Comet", "period_ms tail level color"),
        ("turn_signal", "TurnSignal", "sweep_ms hold_ms off_ms level color"),
        ("welcome", "Welcome", "sweep_ms level color"),
        ("twinkle", "Twinkle", "every_ms percent low level color seed"),
        ("rainbow", "Rainbow", "period_ms degrees level"),
        ("keyframes", "Keyframes", "frames repeat ease color"),
        ("text", "Text", "text scroll step_ms scale level color"),
        ("fire", "Fire", "rise_ms level color"),
        ("plasma", "Plasma", "period_ms level color"),
        ("show", "Show", "file address bits repeat"),
    )
}
CUE = {
    "zone": Key("text"),
    "after_ms": Key("whole", 0, 0, DAY_MS),
    "fade_ms": Key("whole", 0, 0, DAY_MS),
    "fade_out_ms": Key("whole", None, 0, DAY_MS),
    "fade_ease": Key("choice", "in_out", choices=("linear", "in", "out", "in_out")),
    "when": NESTED,
    "finish": OFF,
    "priority": Key("number", None, 0, 255),
    "mix": Key("choice", "over", choices=("over", "brighter")),
}

MONITOR = {
    "period_ms": Key("whole", 100, 10, 60_000),
    "pin": Key("nested", []),
    "hot_brightness": Key("whole", 64, 0, 255),
    "cool_ms": Key("whole", 2000, 0, DAY_MS),
}


def options(names: "Collection[str]") -> "dict[str, Key]":
    """The table for a driver's settings or an effect's options."""
    table = {name: SCALED if name.endswith("_hz") else OPTION for name in names}
    for name in ("frames", "text", "file"):
        if name in table:
            table[name] = Key("option" if name == "frames" else "text", REQUIRED)
    return table


def settings_of(part: "Part") -> "dict[str, Key]":
    return options(part.setting_names + (("burst",) if part.bus == "i2c" else ()))
