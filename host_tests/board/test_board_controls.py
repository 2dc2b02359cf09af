"""The keys for inputs, conditions, live streams and Wi-Fi."""

import pytest

from mpsled import Board

INPUTS = {
    "brake": {"type": "switch", "pin": 13, "active": "high", "debounce_ms": 2},
    "mode": {"type": "button", "pin": "GP14", "steps": 3, "remember": True},
    "knob": {"type": "knob", "pin": 26},
    "hazard": {"type": "virtual"},
}


def describe(**keys):
    pins = {"sda": 20, "scl": 21} if keys.get("mcu") == "esp32c3" else {"sda": 4, "scl": 5}
    config = {
        "format": 1,
        "mcu": "rp2040",
        "buses": {"b": {"type": "i2c", **pins}},
        "chips": [{"chip": "MPQ3326B", "address": "0x30-0x31"}],
        "zones": {"ring": {"channels": "0-11", "order": "GRB"}},
    }
    return Board(config | keys).description


def cue(**keys):
    return describe(inputs=INPUTS, effects=[{"effect": "solid", **keys}]).cues[0]


def one(kind, pin, **keys):
    return {"x": {"type": kind, "pin": pin, **keys}}


def test_a_file_without_them_has_none():
    found = describe()
    assert (found.inputs, found.dimmer, found.live, found.wifi) == ([], None, [], None)
    assert (found.cues[0].when, found.cues[0].priority) == (None, 0)
    assert not found.has_effects and describe(effects=[]).has_effects


def test_inputs_and_their_defaults():
    found = describe(inputs=INPUTS, dimmer="knob")
    assert found.dimmer == "knob"
    assert [
        (i.name, i.pin, i.active, i.pull, i.debounce_ms, i.steps, i.remember) for i in found.inputs
    ] == [
        ("brake", 13, 1, "down", 2, 2, False),
        ("hazard", None, 0, None, 0, None, False),
        ("knob", 26, 0, None, 0, 256, False),
        ("mode", 14, 0, "up", 20, 3, True),
    ]


@pytest.mark.parametrize("pull, expected", [("none", None), ("Down", "down"), (None, "up")])
def test_the_pull_may_be_chosen(pull, expected):
    assert describe(inputs=one("switch", 2, pull=pull)).inputs[0].pull == expected


@pytest.mark.parametrize(
    "when, expected",
    [
        ("brake", [[("brake", None)]]),
        ({"mode": "2", "brake": False, "comment": "?"}, [[("brake", 0), ("mode", 2)]]),
        (["fault", {"hazard": 700}], [[("fault", None)], [("hazard", 700)]]),
    ],
)
def test_when_is_any_of_all_of(when, expected):
    assert (cue(when=when).when, cue(when=when).priority) == (expected, 1)


def test_a_priority_that_is_given_stands():
    lowest, *others = [cue(when="brake", priority=p).priority for p in (0, 0.5, "2")]
    assert 0 < lowest < 0.001 and others == [0.5, 2]  # at 0 it would replace what is beneath


def test_the_fault_input_needs_no_section():
    assert describe(effects=[{"effect": "blink", "when": "fault"}]).cues[0].when


@pytest.mark.parametrize(
    "keys, message",
    [
        ({"when": "break"}, "when: unknown input 'break'; did you mean 'brake'"),
        ({"when": [{"door": 1}]}, "when: unknown input 'door'; use one of 'brake', 'fault'"),
        ({"when": {"mode": 3}}, "when: the value of 'mode' .* 0 to 2, not 3"),
        ({"when": {"brake": 2}}, "when: the value of 'brake' .* 0 to 1, not 2"),
        ({"when": {"knob": True}}, "when: the value of 'knob' .* 0 to 255, not true"),
        ({"when": {"mode": None}}, "when: the value of 'mode' .*not null"),
        ({"when": []}, "when: must be an input's name"),
        ({"when": {}}, "when: must be an input's name"),
        ({"when": [["brake"]]}, "when: must be an input's name"),
        ({"when": False}, "when: must be an input's name.*not false"),
        ({"priority": 256}, "priority: .*0 to 255"),
    ],
)
def test_a_wrong_condition_is_named(keys, message):
    with pytest.raises(ValueError, match=r"^effects\[0\]." + message):
        cue(**keys)


@pytest.mark.parametrize(
    "keys, message",
    [
        ({"inputs": one("switch", 4)}, "inputs.x.pin: pin 4 is already taken by buses.b.sda"),
        ({"inputs": INPUTS | one("button", 13)}, "inputs.x.pin: .* taken by inputs.brake.pin"),
        ({"inputs": one("slider", 2)}, "inputs.x.type: .*'knob'.*not 'slider'"),
        ({"inputs": one("switch", None)}, "inputs.x.pin: is missing"),
        ({"inputs": one("switch", 2, remember=True)}, "inputs.x.remember: unknown key"),
        ({"inputs": one("virtual", 2)}, "inputs.x.pin: unknown key"),
        ({"inputs": one("button", 2, steps=1)}, "inputs.x.steps: .*2 to 256"),
        ({"inputs": {"fault": {"type": "virtual"}}}, "inputs.fault: this input is built in"),
        ({"inputs": one("switch", 35), "mcu": "esp32"}, "inputs.x.pin: .*no pull resistors"),
        ({"inputs": INPUTS, "dimmer": "mode"}, "dimmer: 'mode' is a button"),
        ({"dimmer": "knob"}, "dimmer: unknown input 'knob'"),
        ({"wifi": {"password": "secret"}}, "wifi.password: is never .* --wifi SSID$"),
        ({"wifi": {"hostname": "my lamp"}}, "wifi.hostname: must be 1 to 32 letters"),
        ({"wifi": {"hostname": "lamp-"}}, "wifi.hostname: must be 1 to 32 letters"),
        ({"wifi": {}, "inputs": one("knob", 29)}, "inputs.x.pin: pin 29 is already taken by wifi$"),
        ({"live": {"protocol": "ddp"}}, "live: must be a list"),
        ({"live": [{"protocol": "ddp"}] * 17}, "live: may have at most 16"),
    ],
)
def test_a_mistake_is_named_by_its_key(keys, message):
    with pytest.raises(ValueError, match="^" + message):
        describe(**keys)


def test_an_esp32_pin_without_pulls_serves_with_a_resistor_of_its_own():
    assert describe(mcu="esp32", inputs=one("switch", 35, pull="none")).inputs[0].pull is None


# From ports/*/machine_adc.c of MicroPython: a pin with no ADC, on the first, on the second.
@pytest.mark.parametrize(
    "mcu, none, first, second",
    [
        ("rp2040", 22, 28, None),
        ("rp2350", 30, 47, None),
        ("esp32", 23, 36, 25),
        ("esp32s3", 21, 10, 11),
        ("esp32c3", 6, 0, None),
    ],
)
def test_a_knob_needs_an_adc_and_wifi_takes_the_second(mcu, none, first, second):
    assert describe(mcu=mcu, inputs=one("knob", first), wifi={}).inputs[0].pin == first
    with pytest.raises(ValueError, match=f"^inputs.x.pin: pin {none} .* no ADC: use .* {first}"):
        describe(mcu=mcu, inputs=one("knob", none))
    if second:
        assert describe(mcu=mcu, inputs=one("knob", second)).inputs[0].pin == second
        with pytest.raises(ValueError, match="^inputs.x.pin: .*second ADC, which Wi-Fi takes"):
            describe(mcu=mcu, inputs=one("knob", second), wifi={})


def test_streams_and_their_defaults():
    live = [
        {"protocol": "sACN", "zone": "ring", "bits": "16", "address": 489, "on_loss": "Hold"},
        {"protocol": "artnet", "universe": 0, "allow": "192.168.1.20"},
        {"protocol": "ddp", "address": 1000},
        {"protocol": "dmx", "pin": "GP9"},
        {"protocol": "dmx", "pin": 9, "address": 481},
    ]
    found = describe(live=live, wifi={"hostname": "lamp-2"})
    assert found.wifi.hostname == "lamp-2"
    names = ("universe", "address", "bits", "on_loss", "pin")
    assert [(s.protocol, s.zone, *map(s.options.get, names)) for s in found.live] == [
        ("sacn", "ring", 1, 489, 16, "hold", None),
        ("artnet", None, 0, 1, 8, "effects", None),
        ("ddp", None, None, 1000, 8, "effects", None),
        ("dmx", None, None, 1, 8, "effects", 9),
        ("dmx", None, None, 481, 8, "effects", 9),
    ]


@pytest.mark.parametrize(
    "stream, message",
    [
        ({"protocol": "sacn", "zone": "ring", "bits": 16, "address": 490}, ": address .*slot 513"),
        ({"protocol": "artnet", "address": 482}, ": address 482 .*32 channels.*ends at 512"),
        ({"protocol": "sacn", "universe": 0}, ": universe .*1 to 63999"),
        ({"protocol": "ddp", "universe": 1}, ".universe: unknown key"),
        ({"protocol": "ddp", "zone": "rong"}, ".zone: .*'ring', not 'rong'"),
        ({"protocol": "ddp", "allow": ["desk"]}, ": allow must be"),
        ({"protocol": "dmx"}, ".pin: is missing"),
        ({"protocol": "dmx", "pin": 5}, ".pin: pin 5 is already taken by buses.b.scl"),
        ({"protocol": "osc"}, ".protocol: .*'sacn', not 'osc'"),
    ],
)
def test_a_wrong_stream_is_named(stream, message):
    with pytest.raises(ValueError, match=r"^live\[0\]" + message):
        describe(live=[stream])


@pytest.mark.parametrize("mcu", ["esp32", "esp32s3", "esp32c3"])
def test_wired_dmx_is_refused_on_an_esp32(mcu):
    with pytest.raises(ValueError, match=r"^live\[0\].protocol: wired DMX needs .* RP2040"):
        describe(mcu=mcu, live=[{"protocol": "dmx", "pin": 2}])
