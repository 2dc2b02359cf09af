"""A light in the JSON of Home Assistant's MQTT light."""

import json

from micropython import const

from .topics import Topic, is_on, within

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

# By the number of a pixel's LEDs. Home Assistant's w and c are our W and C.
MODES = (None, "brightness", "color_temp", "rgb", "rgbw", "rgbww")
_PARTS = const("rgbwc")


class LightTopic(Topic):
    def stamp(self) -> int:
        return self.source.changes  # type: ignore[no-any-return]

    def text(self) -> str:
        light = self.source
        return '{"state":"%s","brightness":%d,"effect":"%s",%s}' % (
            "ON" if light.on else "OFF",
            light.level or 1,  # it would ignore 0
            light.effect or "off",
            _colour_text(light.zone, light.parsed),
        )

    def obey(self, payload: bytes) -> "Iterator[object]":
        text = payload.decode()
        # Deep nesting would overflow the stack in dumps().
        command = None if "[" in text or text.count("{") > 2 else json.loads(text)
        yield True
        _check(command, text)
        yield True
        light = self.source
        wish = _wishes(command, light.zone.width).get
        yield True
        color = parsed = wish("color")
        if isinstance(color, int):
            from ...light.colour.kelvin import Kelvin

            parsed, color = Kelvin(color), f"{color}K"
            yield True
        yield from light.change(
            wish("on"), wish("level"), color, parsed, wish("effect", ...), wish("fade_ms")
        )


def _colour_text(zone: "Any", color: "Any") -> str:
    width = zone.width
    if width == 1:
        return '"color_mode":"brightness"'
    if color and not isinstance(color, tuple):
        if "C" in zone.letters:
            return _kelvin_text(max(zone.kelvin[0], min(zone.kelvin[1], color.kelvin)))
        color = tuple(color.levels(zone))
    color = color or (255,) * width
    if width == 2:
        warm, cold = color[0] ** 2 + 1, color[1] ** 2 + 1  # near enough to their light
        return _kelvin_text(round((warm + cold) / (warm / zone.kelvin[0] + cold / zone.kelvin[1])))
    color = (0, 0, 0) + color if len(color) == 2 else color + (0, 0)
    parts = ",".join(['"%s":%d' % (_PARTS[led], color[led]) for led in range(width)])
    return '"color_mode":"%s","color":{%s}' % (MODES[width], parts)


def _kelvin_text(kelvin: int) -> str:
    return '"color_mode":"color_temp","color_temp":%d' % kelvin


def _check(command: object, text: str) -> None:
    """MicroPython skips commas and colons, and would read {"brightness": 1,500} as 1."""
    again = json.dumps(command)
    if type(command) is not dict or any(text.count(c) != again.count(c) for c in ",:"):
        raise ValueError("it is not a light's command in JSON")


def _wishes(command: "Any", width: int) -> "dict[str, Any]":
    """The arguments of Light.set(), checked. A white is a number of kelvin."""
    wishes: "dict[str, Any]" = {}
    for key, value in command.items():
        if key == "state":
            wishes["on"] = is_on(value)
        elif key == "brightness":
            wishes["level"] = within(key, value, 1, 255)
        elif key == "transition":
            wishes["fade_ms"] = int(1000 * within(key, value, 0, 86_400.0))
        elif key == "effect":
            wishes[key] = value
        elif key == "color_temp" and "color" not in command:
            wishes["color"] = within(key, value, 1000, 20_000)
        elif key == "color":
            if not isinstance(value, dict) or not 3 <= len(value) <= width:
                raise ValueError("the light has no such colours")
            wishes[key] = tuple(within(c, value.get(c), 0, 255) for c in _PARTS[: len(value)])
        elif key != "color_mode":
            raise ValueError(f"the light takes no {key!r}")
    return wishes
