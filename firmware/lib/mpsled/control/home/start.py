"""Works out once all that Home Assistant and the broker are told of the lamp."""

import json
from binascii import crc32, hexlify

import machine
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ...board.description import Description
    from ...board.inputs import Input as Described
    from ..controller import Controller
    from ..lights import Light
    from .topics import Topic

_CONNECT = const(0x10)
_SUBSCRIBE = const(0x82)
# The flags of CONNECT.
_CLEAN_WITH_RETAINED_WILL = const(0x26)
_PASSWORD = const(0x40)
_USER = const(0x80)
_KEEP_ALIVE_S = const(20)  # the broker publishes the will after half as long again

_LONGEST_NAME = const(100)


def join(controller: "Controller") -> None:
    """What cannot be had is said in one line, and the lamp plays on without it."""
    try:
        import network  # noqa: F401  An ESP32 has no sockets before this.

        login = _login()
    except ImportError:
        print("mpsled: Home Assistant needs a board with a network, such as a Pico W or an ESP32")
        return
    except ValueError as error:
        print("mpsled: Home Assistant:", error)
        return
    from . import Home
    from .mqtt import Client

    described = controller.board.description
    id = hexlify(machine.unique_id()).decode()
    device = {
        "availability_topic": f"mpsled/{id}/status",
        "device": {
            "identifiers": ["mpsled_" + id],
            "name": described.name[:_LONGEST_NAME],
            "model": "mpsled on " + described.mcu,
            "serial_number": id,
        },
        "origin": {"name": "mpsled"},
    }
    home = Home(id.encode(), _topics(controller, id), _json(device)[1:], controller.wifi)
    home.client = Client(home, described.broker, _hello(id, login), _wishes(id))
    controller.add_task(home.run)


def _login() -> "list[bytes]":
    """mqtt.txt holds the user, then the password, a line each. Without it there are neither."""
    try:
        with open("mqtt.txt", "rb") as file:
            lines = file.read(1024).replace(b"\r", b"").split(b"\n") + [b""]
    except OSError:
        return []
    try:
        user = lines[0].decode().replace("\ufeff", "").encode()
    except UnicodeError:
        raise ValueError("mqtt.txt is not UTF-8: run mpsled flash --mqtt-user USER")
    return [line for line in (user, lines[1]) if line and user]


def _hello(id: str, login: "list[bytes]") -> bytes:
    from .mqtt import field, packet

    flags = _CLEAN_WITH_RETAINED_WILL | (0, _USER, _USER | _PASSWORD)[len(login)]
    texts = [f"mpsled{id}".encode(), f"mpsled/{id}/status".encode(), b"offline"] + login
    head = field(b"MQTT") + bytes((4, flags, 0, _KEEP_ALIVE_S))
    return packet(_CONNECT, head + b"".join(field(text) for text in texts))


def _wishes(id: str) -> bytes:
    """The lamp's own discovery messages show what an earlier board file has left behind."""
    from .mqtt import field, packet

    filters = (
        f"mpsled/{id}/+/+/set",
        f"mpsled/{id}/status",
        "homeassistant/status",
        f"homeassistant/+/mpsled_{id}/+/config",
    )
    return packet(_SUBSCRIBE, b"\0\1" + b"".join(field(f.encode()) + b"\0" for f in filters))


def _topics(controller: "Controller", id: str) -> "list[Topic]":
    from .topics import Faults, Problem, Topic

    described = controller.board.description
    topics = [_light(controller.lights[given.name]) for given in described.lights]
    for given in described.inputs:
        topics.append(_input(given, controller.inputs[given.name], described))
    faults = Faults(b"faults", b"", controller)
    faults.listen()
    more = {
        "device_class": "problem",
        "entity_category": "diagnostic",
        "json_attributes_topic": f"mpsled/{id}/faults",
    }
    path, config = _entity("binary_sensor", "problem", "Problem", more)
    return topics + [faults, Problem(path, config, controller), Topic(b"status")]


def _light(light: "Light") -> "Topic":
    from .light import MODES, LightTopic

    zone = light.zone
    more: "dict[str, Any]" = {
        "schema": "json",
        "brightness": True,
        "supported_color_modes": [MODES[zone.width]] + ["color_temp"] * (zone.width == 5),
        "effect": True,
        "effect_list": ("off",) + light.effects,
        "flash": False,
    }
    if zone.kelvin and "C" in zone.letters:
        from ...light.colour import kelvin  # noqa: F401  Loading it later would delay a frame.

        more.update(color_temp_kelvin=True, min_kelvin=zone.kelvin[0], max_kelvin=zone.kelvin[1])
    path, config = _entity("light", "light_" + _key(light.name), light.name, more)
    return LightTopic(path, config, light)


def _input(given: "Described", source: object, described: "Description") -> "Topic":
    from ..virtual import Virtual
    from .topics import MOST, Input

    steps = given.steps
    if steps is None:  # a virtual input has the range of what it is used for
        if given.name in [light.power for light in described.lights]:
            steps = 2
        elif given.name in [light.level for light in described.lights] + [described.dimmer]:
            steps = 256
    more: "dict[str, Any]" = {}
    if not isinstance(source, Virtual):
        platform = "binary_sensor" if steps == 2 else "sensor"
    elif steps == 2:
        platform = "switch"
    else:
        platform = "number"
        more = {"min": 0, "max": steps - 1} if steps else {"min": -MOST, "max": MOST}
    path, config = _entity(platform, "input_" + _key(given.name), given.name, more)
    topic = Input(path, config, source)
    topic.steps = steps
    return topic


def _entity(platform: str, key: str, name: str, more: "dict[str, Any]") -> "tuple[bytes, bytes]":
    """Its path, and the start of its discovery message."""
    more["name"] = name[:_LONGEST_NAME]
    return f"{platform}/{key}".encode(), _json(more)[:-1]


def _key(name: str) -> str:
    """A name that a topic can hold. One that had to change gets a checksum, to stay distinct."""
    key = "".join(c if c < "\x7f" and (c.isalpha() or c.isdigit()) else "_" for c in name[:24])
    return key if key == name else "%s-%08x" % (key, crc32(name.encode()))


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()
