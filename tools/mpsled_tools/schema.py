"""`mpsled schema`: a JSON Schema of board files, made from the tables that check them."""

import argparse
import inspect
import json
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import mpsled_sim
from mpsled_tools.schema_words import MEANINGS

if TYPE_CHECKING:
    from mpsled.board.keys import Key

Schema = dict[str, Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        'Save it as board.schema.json, and put "$schema": "board.schema.json" in a file.'
    )


def run(args: argparse.Namespace) -> int:
    print(json.dumps(schema(), indent=1))
    return 0


def _either(*shapes: Schema) -> Schema:
    return {"anyOf": list(shapes)}


def _text(pattern: str) -> Schema:
    return {"type": "string", "pattern": rf"^\s*({pattern})\s*$"}


def _list(items: Schema, least: int = 0, most: int | None = None) -> Schema:
    shape = {"type": "array", "items": items, "minItems": least}
    return shape if most is None else shape | {"maxItems": most}


def _ref(name: str) -> Schema:
    return {"$ref": "#/definitions/" + name}


def _number(low: float = 0, high: float | None = None, kind: str = "integer") -> Schema:
    limits = {"minimum": low} if high is None else {"minimum": low, "maximum": high}
    return _either({"type": kind, **limits}, _ref("quoted_number"))


def _any_case(word: str) -> str:
    """JSON Schema's patterns have no flag for this."""
    return "".join(f"[{c.lower()}{c.upper()}]" if c.isalpha() else re.escape(c) for c in word)


def _choice(choices: Iterable[object]) -> Schema:
    """An editor offers the enum; the pattern lets the other spellings pass."""
    known = list(dict.fromkeys(choice for choice in choices if choice is not None))
    return _either({"enum": known}, _text("|".join(_any_case(str(choice)) for choice in known)))


def _shapes() -> dict[str, Schema]:
    """By name, the keys whose values are checked by what receives them, and not by a table."""
    from mpsled.board import keys, stream_rules

    switch, level, ms = _choice((False, True)), _number(0, 255), _number(0, keys.DAY_MS)
    amount, channel_list = _number(kind="number"), _list(_number(0, 15))
    condition = {"type": ["string", "object"], "minProperties": 1}
    frame = _list({}, 2, 2) | {"items": [_either(level, _ref("colour")), ms]}
    shapes = {
        "curve": _either(
            _choice(("log", "cie", "gamma", "linear", "mpq7225")), _list(amount, 256, 256)
        ),
        "channels": _ref("numbers"),
        "kelvin": _either(_number(1000, 20_000), _list(_number(1000, 20_000), 2, 2)),
        "corner": _choice(("top_left", "top_right", "bottom_left", "bottom_right")),
        "scale": _number(1, 8),
        "address": _number(1, 1 << 24),
        "order": _text("[RGBWCrgbwc]{2,5}"),
        "baud": _number(150_000, 2_000_000),
        "gap_us": _number(0, 1_000_000),
        "crc": {"enum": ["msb", "lsb"]},
        "reply_crc": {"enum": ["fresh", "running", "data"]},
        "current_ma": _either(amount, _list(amount, 4, 16)),
        "frames": _list(frame, 1),
        "ease": {"enum": list(keys.CUE["fade_ease"].choices)},
        "percent": _number(1, 100),
        "degrees": _number(-3600, 3600),
        "when": _either(condition, _list(condition, 1)),
        "bits": _choice((8, 16)),
        "priority": _number(0, 255, "number"),
        "allow": _either({"type": "string"}, _list({"type": "string"}, 1)),
    }
    shapes |= {name: _number(low, high) for name, (low, high) in stream_rules.LIMITS.items()}
    for names, shape in (
        ("level low", level),
        ("color white", _ref("colour")),
        ("echo burst registers repeat backwards serpentine vertical scroll", switch),
        ("disabled direct", channel_list),
        ("period_ms on_ms off_ms sweep_ms hold_ms every_ms step_ms rise_ms", ms),
        ("times width tail seed blink_times", _number()),
        ("budget_ma r_iset pwm_hz refresh_hz blink_period_ms blink_on_ms", amount),
    ):
        shapes |= dict.fromkeys(names.split(), shape)
    return shapes


def _value(name: str, rule: "Key", shapes: Mapping[str, Schema]) -> Schema:
    if rule.kind in ("whole", "number"):
        return _number(rule.low, rule.high, "integer" if rule.kind == "whole" else "number")
    if rule.kind == "choice":
        return _choice(rule.choices)
    if rule.kind == "text":
        return {"type": "string"}
    return _ref("pin") if rule.kind == "pin" else shapes[name]


def _object(
    table: Mapping[str, "Key"], defaults: Mapping[str, object] | None = None, **shapes: Schema
) -> Schema:
    from mpsled.board.keys import REQUIRED

    shapes = _shapes() | shapes
    properties: Schema = {"comment": {}}
    for name, rule in table.items():
        shape = _value(name, rule, shapes)
        if rule.default is not REQUIRED:
            shape = _either(*shape.get("anyOf", [shape]), {"type": "null"})
            default = (defaults or {}).get(name, rule.default)
            shape |= {} if default is None else {"default": default}
        elif "$ref" in shape:  # beside which nothing else counts
            shape = {"allOf": [shape]}
        properties[name] = shape | ({"description": MEANINGS[name]} if name in MEANINGS else {})
    return {
        "type": "object",
        "properties": properties,
        "required": [name for name, rule in table.items() if rule.default is REQUIRED],
        "additionalProperties": False,
    }


def _kinds(key: str, objects: Mapping[str, Schema]) -> Schema:
    """An object whose `key` says what other keys it has."""
    branches = []
    for kind, shape in objects.items():
        shape["properties"][key] = {}
        test = {"properties": {key: _text(_any_case(kind))}, "required": [key]}
        branches.append({"if": test, "then": shape})
    properties = {key: _choice(objects) | {"description": MEANINGS[key]}}
    return {"type": "object", "properties": properties, "required": [key], "allOf": branches}


def _named(shape: Schema) -> Schema:
    return {"type": "object", "properties": {"comment": {}}, "additionalProperties": shape}


def _chip(name: str) -> Schema:
    import mpsled
    from mpsled.board import keys

    part = getattr(mpsled, name).part
    settings = {setting: _choice(choice.values) for setting, choice in part.choices.items()}
    return _object(keys.CHIP | keys.settings_of(part), address=_ref("numbers"), **settings)


def _effect(class_name: str, options: str) -> Schema:
    from mpsled import effects
    from mpsled.board import keys

    parameters = inspect.signature(getattr(effects, class_name)).parameters
    defaults = {name: parameter.default for name, parameter in parameters.items()}
    return _object(keys.CUE | keys.options(options.split()), defaults)


def _stream(protocol: str) -> Schema:
    from mpsled.board import stream_rules as rules
    from mpsled.board.streams import STREAMS

    return _object(
        STREAMS[protocol],
        rules.SHARED | rules.PROTOCOLS[protocol],
        address=_number(1, rules.slots_of(protocol)),
        universe=_number(*rules.UNIVERSES.get(protocol, ())),
    )


def schema() -> Schema:
    """It knows each key by itself. Only `mpsled check` finds what is wrong between them."""
    mpsled_sim.install()  # the package imports MicroPython's modules
    from mpsled.board import keys, lights, more_inputs, streams

    buses = {kind: _object(table) for kind, table in keys.BUSES.items()}
    buses["uartcan"] = _object(keys.BUSES["uartcan"] | keys.LINK)
    effects = {name: _effect(*entry) for name, entry in keys.EFFECTS.items()}
    pins = _list(_ref("pin"), 2, 2)
    inputs = {kind: _object(table, pins=pins) for kind, table in more_inputs.INPUTS.items()}
    protocols = {protocol: _stream(protocol) for protocol in streams.STREAMS}
    top = _object(
        keys.TOP | {"format": keys.Key("choice", keys.REQUIRED, choices=(keys.FORMAT,))},
        buses=_named(_kinds("type", buses)) | {"minProperties": 1},
        chips=_list(_kinds("chip", {name: _chip(name) for name in keys.CHIPS}), 1),
        zones=_named(_object(keys.ZONE)),
        effects=_list(_kinds("effect", effects)),
        monitor=_object(keys.MONITOR, pin=_either(_ref("pin"), _list(_ref("pin")))),
        inputs=_named(_kinds("type", inputs)),
        wifi=_object(streams.WIFI),
        lights=_named(_object(lights.LIGHT)),
        home_assistant=_object(lights.HOME_ASSISTANT),
        live=_list(_kinds("protocol", protocols), 0, streams.MOST_STREAMS),
    )
    whole = r"(0[xX][0-9a-fA-F]+|\d+)"
    top_pin = max(mcu.top_pin for mcu in keys.MCUS.values())
    definitions = {
        "quoted_number": _text(rf"{whole}|[-+]?\d*\.?\d+([eE][-+]?\d+)?|\d+(\.\d+)? ?[kKM]\d*"),
        "pin": _either(
            _number(0, top_pin), _text(rf"({_any_case('GP')})?({_any_case('IO')})? ?\d+")
        ),
        "numbers": _either(
            {"type": "integer", "minimum": 0},
            _text(rf"{whole}(\s*[-\u2010-\u2014\u2212]\s*{whole})?"),
            _list(_ref("numbers")),
        ),
        "colour": _either({"type": "string"}, _list(_number(0, 255), 2, 5)),
    }
    draft = "http://json-schema.org/draft-07/schema#"
    return {"$schema": draft, "title": "mpsled board file", **top, "definitions": definitions}
