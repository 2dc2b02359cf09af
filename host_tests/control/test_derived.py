"""Timers, thresholds and timeouts under the controller, and how a board file relates inputs."""

import pytest
from lamp_rig import BOARD

from mpsled import Board

DAY_MS = 86_400_000
VIRTUAL = {"type": "virtual"}
LIT = [{"effect": "solid", "when": "x"}]


def timer(when, on_ms=0, off_ms=0):
    return {"type": "timer", "when": when, "on_ms": on_ms, "off_ms": off_ms}


def threshold(source, on, off):
    return {"type": "threshold", "input": source, "on": on, "off": off}


def setting(it, name, steps):
    for ms, value in steps.items():
        it.sim.at(ms, lambda value=value: setattr(it.controller.inputs[name], "value", value))


@pytest.mark.parametrize("mcu", ["rp2040", "esp32"])
def test_a_timer_waits_both_ways_and_begins_again_at_each_break(lamp, mcu):
    door = {"type": "switch", "pin": 13}
    it = lamp(mcu=mcu, fps=2, inputs={"door": door, "x": timer("door", 300, 500)}, effects=LIT)
    for at, ms in ((100, 250), (400, 400), (1200, 50)):  # the ticks wrap at 1000
        it.sim.at(at, lambda ms=ms: it.sim.contact(13).tap(ms))
    seen = it.sample(450, 700, 740, 1400, 1750, 1790)
    it.run(1800)
    assert seen == [0, 0, 50, 50, 50, 0]


def test_timers_and_timeouts_are_right_for_days(lamp):
    inputs = {"go": VIRTUAL | {"start": 1, "timeout_ms": 8 * DAY_MS}}
    it = lamp(inputs=inputs | {"x": timer("go", 7 * DAY_MS, 10 * DAY_MS)}, effects=LIT)
    it.run(100)
    seen = []
    for day in (7, 8, 18):
        it.sim.advance(ms=day * DAY_MS - 200 - it.sim.now_us // 1000)
        seen += [it.sample(day * DAY_MS + ms) for ms in (-50, 100)]
        it.run(day * DAY_MS + 110)
    assert seen == [[0], [50], [50], [50], [50], [0]]


@pytest.mark.parametrize(
    "on, off, lit", [(60, 90, [0, 0, 1, 1, 0, 0, 1]), (90, 60, [1, 1, 0, 0, 1, 1, 0])]
)
def test_a_threshold_turns_at_its_two_marks(lamp, on, off, lit):
    it = lamp(inputs={"v": VIRTUAL, "x": threshold("v", on, off)}, effects=LIT)
    it.boot()
    values = (200, 61, 60, 89, 90, 75, -5)
    setting(it, "v", steps={50 * i + 50: value for i, value in enumerate(values)})
    seen = it.sample(*range(60, 400, 50))
    it.run(400)
    assert seen == [50 * each for each in lit]


def test_a_chain_settles_in_one_frame_whatever_its_names(lamp):
    chain = {f"n{i:02}": timer(f"n{i + 1:02}") for i in range(40)}
    it = lamp(fps=2, inputs=chain | {"n40": VIRTUAL | {"start": 1}, "x": timer("n00")}, effects=LIT)
    assert it.boot().inputs["x"].value == 1
    setting(it, "n40", steps={100: 0})
    seen = it.sample(50, 105)
    it.run(200)
    assert seen == [50, 0]


def test_a_timer_may_follow_a_fault(lamp):
    it = lamp(inputs={"x": timer("fault", 0, 1000)}, effects=LIT)
    it.sim.at(100, lambda: it.model.heat(180))
    seen = it.sample(50, 500, look=lambda: it.controller.inputs["x"].value)
    it.run(600)
    assert seen == [0, 1]


def test_after_a_crash_a_timer_on_a_programs_input_does_not_keep_the_lamp_dark(lamp):
    inputs = {"v": VIRTUAL | {"start": 1}, "x": timer("v")}
    it = lamp(inputs=inputs, effects=[LIT[0] | {"level": 0}], safe_level=102)

    async def crash():
        raise KeyError

    it.boot().add_task(crash)
    it.run(200)
    assert it.lights() == [20] * 16


@pytest.mark.parametrize("kind", [{"type": "ramp", "pin": 11}, {"type": "encoder", "pins": [2, 3]}])
def test_a_dimmer_without_a_start_is_up_at_the_first_boot(lamp, kind):
    it = lamp(inputs={"x": kind}, dimmer="x")
    it.run(100)
    assert it.lights() == [10] * 16


BUTTON, RAMP = {"type": "button", "pin": 11}, {"type": "ramp", "pin": 11}
WHEEL = {"type": "encoder", "pins": [12, 13]}


@pytest.mark.parametrize(
    "inputs, message",
    [
        ({"a": timer("a")}, "a.when: .* circle: 'a' follows 'a'$"),
        (
            {"a": timer("b"), "b": timer(["v", "c"]), "c": threshold("b", 1, 0), "v": VIRTUAL},
            "b.when: .* circle: 'b' follows 'c' follows 'b'$",
        ),
        ({"a": BUTTON, "b": BUTTON}, "b.pin: 'a' and 'b' cannot share pin 11: .*gesture 'press'"),
        ({"a": RAMP, "b": RAMP}, "b.pin: 'a' and 'b' cannot share pin 11: both are ramps"),
        ({"a": RAMP, "b": BUTTON | {"active": "high"}}, "b.pin: 'a' and 'b' .* differ in active"),
        ({"a": RAMP | {"debounce_ms": 9}, "b": BUTTON}, "b.pin: .* differ in debounce_ms"),
        ({"a": RAMP, "b": {"type": "switch", "pin": 11}}, "b.pin: .* taken by inputs.a.pin"),
        ({"a": BUTTON | {"pin": 13}, "b": WHEEL}, "b.pins: pin 13 .* taken by inputs.a.pin"),
        ({"a": WHEEL | {"pins": [12, 12]}}, "a.pins: pin 12 is already taken"),
        ({"a": WHEEL | {"pins": 12}}, "a.pins: must be a list of two pins"),
        ({"a": WHEEL | {"edges": 3}}, "a.edges: must be"),
        ({"a": BUTTON | {"start": 2}}, "a.start: .*0 to 1, not 2"),
        ({"a": BUTTON | {"gesture": "long"}}, "a.gesture: .*'hold'"),
        ({"a": RAMP | {"timeout_ms": 5}}, "a.timeout_ms: unknown key"),
        ({"a": timer("dor"), "door": VIRTUAL}, "a.when: unknown input 'dor'; did you mean 'door'"),
        ({"a": timer({"b": 2}), "b": BUTTON}, "a.when: the value of 'b' .*0 to 1"),
        ({"a": {"type": "timer"}}, "a.when: is missing"),
        ({"a": timer("fault", 11 * DAY_MS)}, "a.on_ms: .*0 to 864000000"),
        ({"a": threshold("b", 300, 9), "b": RAMP}, "a.on: .*0 to 255, not 300"),
        ({"a": threshold("b", 9, 9), "b": RAMP}, "a.off: must differ from on"),
        ({"a": threshold("nil", 1, 0)}, "a.input: unknown input 'nil'"),
    ],
)
def test_a_mistake_names_the_inputs(inputs, message):
    with pytest.raises(ValueError, match="^inputs." + message):
        Board(BOARD | {"inputs": inputs})
