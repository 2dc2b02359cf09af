"""Turns a board file into drivers, panel and effects, without touching any hardware."""

import mpsled
from mpsled import effects

from ._board_keys import FORMAT, Keys
from ._check import whole
from ._easing import easing
from ._panel import Panel
from ._player import Player
from ._regmap import regmap
from ._zone_spec import expand

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ._board import Board

# The highest GPIO number, and how many I2C and UART blocks there are.
_MCUS = {
    "rp2040": (29, 2, 2),
    "rp2350": (47, 2, 2),
    "esp32": (39, 2, 3),
    "esp32s3": (48, 2, 3),
    "esp32c3": (21, 1, 2),
}
# Pins that do not exist, that carry the flash memory, or that stock firmware refuses.
_NOT_FREE = {
    "esp32": (6, 7, 8, 9, 10, 11, 24, 28, 29, 30, 31),
    "esp32s3": (22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32),
    "esp32c3": (14, 15, 16, 17, 18, 19),
}
_CHIPS = ("MPQ3326B", "MP3324", "MPQ3324", "MP3320A", "MPQ7225")
_EFFECTS = {
    "solid": (effects.Solid, "level color"),
    "breathe": (effects.Breathe, "period_ms low level color"),
    "blink": (effects.Blink, "on_ms off_ms times level color"),
    "chase": (effects.Chase, "period_ms width tail level color"),
    "comet": (effects.Comet, "period_ms tail level color"),
    "turn_signal": (effects.TurnSignal, "sweep_ms hold_ms off_ms level color"),
    "welcome": (effects.Welcome, "sweep_ms level color"),
    "twinkle": (effects.Twinkle, "every_ms percent low level color seed"),
    "rainbow": (effects.Rainbow, "period_ms degrees level"),
    "keyframes": (effects.Keyframes, "frames repeat ease color"),
}
_TOP_KEYS = "name mcu buses chips curve brightness budget_ma zones fps effects monitor"
_SWITCH = (False, True)
_DAY_MS = 86_400_000


class Parser:
    """Fills in a Board."""

    def __init__(self, board: "Board", config: "Any") -> None:
        self._board = board
        self._pins: "dict[int, tuple[str, str]]" = {}
        self._blocks: "dict[str, str]" = {}
        top = Keys("", config)
        version = top.whole("format", 1, 1000)
        if version > FORMAT:
            raise top.error("format", f"{version} needs a newer mpsled; this one reads {FORMAT}")
        top.allow(_TOP_KEYS.split() + ["watchdog_ms", "safe_level"])
        board.name = top.take("name", "board")
        if not isinstance(board.name, str):
            raise top.error("name", "must be a text in quotes")
        board.mcu = top.choice("mcu", _MCUS)
        board._buses = {name: self._bus(keys) for name, keys in top.named("buses")}
        if not board._buses:
            raise top.error("buses", "needs at least one bus")
        board._wiring = []
        for keys in top.each("chips"):
            self._chips(keys)
        if not board._wiring:
            raise top.error("chips", "needs at least one chip")
        board.chips = [wiring[0] for wiring in board._wiring]
        self._panel(top)
        board.player = Player(board.panel, top.whole("fps", 1, 500, 50))
        cues = [self._cue(keys) for keys in top.each("effects", [{"effect": "breathe"}])]
        board._cues = [cues[i] for _, i in sorted((cue[0], i) for i, cue in enumerate(cues))]
        self._monitor(Keys("monitor", top.take("monitor", {})))
        board._safe_level = top.whole("safe_level", 0, 255, 0)
        low, high = [500, 8388] if board.mcu.startswith("rp2") else [1000, 60_000]
        board._watchdog_ms = top.whole("watchdog_ms", low, high, None)

    def _pin(self, keys: Keys, key: str, pin: "Any", use: str = "") -> int:
        """Claim a pin. Only enable lines, or fault lines, may be shared among themselves."""
        mcu = self._board.mcu
        keys.call(key, whole, "a pin of the " + mcu, pin, 0, _MCUS[mcu][0])
        if pin in _NOT_FREE.get(mcu, ()):
            raise keys.error(key, f"the {mcu} has no free pin {pin}")
        if mcu == "esp32" and pin >= 34 and key not in ("rx", "pin"):
            raise keys.error(key, f"pin {pin} of the esp32 is input only")
        other, other_use = self._pins.setdefault(pin, (keys.path(key), use))
        if other != keys.path(key) and not (use and use == other_use):
            raise keys.error(key, f"pin {pin} is already taken by {other}")
        return pin

    def _bus(self, keys: Keys) -> "dict[str, Any]":
        mcu = self._board.mcu
        kind = keys.choice("type", ("i2c", "uartcan"))
        if kind == "i2c":
            keys.allow(("id", "sda", "scl", "hz"))
            ids: "list[Any]" = list(range(_MCUS[mcu][1]))
            bus = {"id": keys.choice("id", ids + ["soft"], 0)}
            bus["hz"] = keys.whole("hz", 10_000, 10_000_000, 400_000)
            lines = ("sda", "scl")
        else:
            keys.allow("id tx rx baud echo crc reply_crc burst gap_us".split())
            bus = {"id": keys.choice("id", range(_MCUS[mcu][2]))}
            if bus["id"] == 0 and mcu.startswith("esp32"):
                free = "1" if mcu == "esp32c3" else "1 or 2"
                raise keys.error("id", f"UART 0 carries the {mcu}'s REPL: use {free}")
            bus["link"] = link = object.__new__(mpsled.UartCan)
            options = (["baud", 2_000_000], ("echo", True), ("crc", "msb"), ("reply_crc", "fresh"))
            values = [
                keys.take(*option) for option in options + (("burst", True), ("gap_us", 2000))
            ]
            keys.call("", link._prepare, *values)
            lines = ("tx", "rx")
        bus["type"] = kind
        for place, line in enumerate(lines):
            bus[line] = pin = self._pin(keys, line, keys.take(line))
            if mcu.startswith("rp2") and bus["id"] != "soft":
                block = pin >> 1 & 1 if kind == "i2c" else pin + 4 >> 3 & 1
                role = pin & (3 if kind == "uartcan" and mcu == "rp2040" else 1)
                if block != bus["id"] or role != place:
                    raise keys.error(
                        line, f"pin {pin} cannot be {line} of {kind} {bus['id']} on the {mcu}"
                    )
        block_name = f"{kind} {bus['id']}"
        other = self._blocks.setdefault(block_name, keys.where)
        if other != keys.where and bus["id"] != "soft":
            raise keys.error("id", f"{block_name} is already taken by {other}")
        return bus

    def _chips(self, keys: Keys) -> None:
        board = self._board
        part = keys.choice("chip", _CHIPS)
        driver = getattr(mpsled, part)
        on_uart = part == "MPQ7225"
        keys.allow(
            "bus address r_iset en adopt current_ma disabled".split()
            + list(driver._SETTINGS)
            + list(driver._OTHER_SETTINGS)
            + ([] if on_uart else ["burst"])
        )
        only = list(board._buses)[0] if len(board._buses) == 1 else None
        name = keys.choice("bus", board._buses, only) if only else keys.choice("bus", board._buses)
        bus = board._buses[name]
        if on_uart != (bus["type"] == "uartcan"):
            raise keys.error(
                "bus", f"the {part} cannot be on {name}, which is of type {bus['type']}"
            )
        r_iset, en = keys.take("r_iset", None), keys.take("en", None)
        if en is not None:
            self._pin(keys, "en", en, "en")
        adopt = keys.choice("adopt", _SWITCH, False)
        given = keys.take("address")
        addresses = [
            address
            for item in (given if isinstance(given, list) else [given])
            for address in keys.call("address", expand, "address", item, 127)
        ]
        if not addresses:
            raise keys.error("address", "is an empty list")
        for address in addresses:
            chip, settings = object.__new__(driver), keys.rest()
            keys.call("", chip._prepare, address, r_iset, settings)
            max_hz = regmap(chip).max_hz
            if bus.get("hz", 0) > max_hz:
                fault = f"{bus['hz']} is too fast for {chip}, which takes at most {max_hz}"
                raise Keys("buses." + name, {}).error("hz", fault)
            for other in board._wiring:
                if other[1] == name and other[0].address == address:
                    raise keys.error("address", f"{other[0]} has that address on {name} already")
            board._wiring.append((chip, name, en, adopt, settings))

    def _panel(self, top: Keys) -> None:
        curve = top.take("curve", "log")
        curve = curve.strip().lower() if isinstance(curve, str) else curve
        self._board.panel = panel = top.call("curve", Panel, self._board.chips, curve)
        panel.brightness = top.whole("brightness", 0, 255, 255)
        top.call("budget_ma", setattr, panel, "budget_ma", top.take("budget_ma", None))
        for name, keys in top.named("zones", {}):
            keys.allow(("channels", "order", "white"))
            channels = keys.take("channels")
            keys.call(
                "",
                panel.add_zone,
                name,
                channels,
                keys.take("order", None),
                keys.take("white", None),
            )

    def _cue(self, keys: Keys) -> "tuple[int, Any, Any, int, str]":
        name = keys.choice("effect", _EFFECTS)
        make, options = _EFFECTS[name]
        keys.allow(options.split() + ["zone", "after_ms", "fade_ms", "fade_ease"])
        zone = keys.take("zone", None)
        after_ms, fade_ms = (
            keys.whole("after_ms", 0, _DAY_MS, 0),
            keys.whole("fade_ms", 0, _DAY_MS, 0),
        )
        ease = keys.take("fade_ease", "in_out")
        keys.call("fade_ease", easing, ease)
        frames = [keys.take("frames")] if name == "keyframes" else []
        effect = keys.call("", make, *frames, **keys.rest())
        keys.call("zone", self._board.player._vet, effect, zone)
        return after_ms, effect, zone, fade_ms, ease

    def _monitor(self, keys: Keys) -> None:
        board = self._board
        keys.allow(("period_ms", "pin", "hot_brightness", "cool_ms"))
        board._period_ms = keys.whole("period_ms", 10, 60_000, 100)
        pins = keys.take("pin", [])
        pins = pins if isinstance(pins, list) else [pins]
        board._fault_pins = [self._pin(keys, "pin", pin, "fault") for pin in pins]
        board._hot_brightness = keys.whole("hot_brightness", 0, 255, 64)
        board._cool_ms = keys.whole("cool_ms", 0, _DAY_MS, 2000)
        for chip, _, _, _, settings in board._wiring if pins else ():
            for key, needed in regmap(chip).fault_pin.items():
                if settings.get(key, needed) != needed:
                    raise keys.error("pin", f"a fault pin needs {key} = {needed} on {chip}")
