"""Inputs and the watchdog on the official MicroPython image, with its real pins, ADC and flash."""

import json
from functools import partial
from itertools import groupby

from mpsled_dev.bench_rig import as_files, tail_light
from mpsled_dev.pico import Pico, PicoError, firmware_files
from mpsled_dev.pico_lamp import lamp
from mpsled_sim import MPQ3326BModel, MPQ7225Model
from mpsled_tools import boardfile

BOARD = {
    "format": 1,
    "mcu": "rp2040",
    "buses": {"i2c": {"type": "i2c", "sda": 4, "scl": 5}},
    "chips": [{"chip": "MPQ3326B", "address": "0x30", "slew_us": 5}],
    "curve": "linear",
    "fps": 2,
    "inputs": {
        "mode": {"type": "button", "pin": 11, "active": "high", "steps": 3, "remember": True},
        "knob": {"type": "knob", "pin": 26},
    },
    "dimmer": "knob",
    "effects": [{"effect": "solid", "level": 51}, {"effect": "solid", "when": {"mode": 1}}],
    "monitor": {"period_ms": 2000},
    "watchdog_ms": 500,
}
TIMEOUT_S = 1200
START = """
import asyncio, mpsled.control.remember
from mpsled import Board, Controller
controller = Controller(Board("board.json"))
"""


def test_a_bouncing_button_is_shown_and_remembered_and_ctrl_c_under_main_is_safe():
    with Pico(firmware_files() | {"board.json": json.dumps(BOARD).encode()}) as pico:
        model = pico.attach_i2c(0, MPQ3326BModel(0x30))
        pico.mcu.adc.channel_values[0] = 4095
        pico.run(START, TIMEOUT_S)
        seen = []
        for edge in range(41):  # more than a pin is allowed
            pico.at(300 + edge / 20, lambda edge=edge: pico.set_input(11, 1 - edge % 2))
        for ms in (290, 345):
            pico.at(ms, lambda: seen.append(model.duty(15)))
        pico.at(3700, pico.interrupt)
        try:
            pico.run("asyncio.run(controller.main())", TIMEOUT_S)
        except PicoError as error:
            seen.append("KeyboardInterrupt" in str(error))
        pico.wait(1200)
        assert seen == [819, 4095, True]
        again = 'print(Controller(controller.board).inputs["mode"].value)'
        assert pico.run(again) == "1\n"  # a reset would have lost the name


def test_the_stack_holds_a_retry_of_dead_chips_from_a_frame_and_an_edge_on_top():
    board = BOARD | {
        "buses": {"can": {"type": "uartcan", "id": 0, "tx": 0, "rx": 1}},
        "chips": [{"chip": "MPQ7225", "address": 0, "r_iset": 12_100, "en": 2, "latch": False}],
        "budget_ma": 500,
        "fps": 50,
    }
    quick = {"type": "button", "pin": 11, "debounce_ms": 1}  # so that interrupts count gestures
    board["inputs"] = BOARD["inputs"] | {"mode": quick | {"gesture": "hold"}, "press": quick}
    board["inputs"]["twice"] = quick | {"gesture": "double", "timeout_ms": 5}
    with Pico(firmware_files() | {"board.json": json.dumps(board).encode()}) as pico:
        model = pico.attach_uart(0, MPQ7225Model(0, r_iset=12_100), en=2)
        model.unplug(power=False)
        pico.mcu.adc.channel_values[0] = 4095
        pico.run(START, TIMEOUT_S)
        for edge in range(140):
            pico.at(3 * edge, lambda edge=edge: pico.set_input(11, edge % 2 * (edge < 138)))
        pico.at(430, model.plug)
        pico.at(880, pico.interrupt)
        said = pico.run("controller.run()\nprint(controller.crash)", TIMEOUT_S).splitlines()
        assert set(said) - {"MPQ7225@0: online"} == {"MPQ7225@0: offline", "None"}
        assert model.duty(0) == 819


def test_an_encoder_loses_no_detent_while_256_channels_play_and_a_soft_reset_ends_it():
    board = tail_light() | {"dimmer": "wheel", "effects": [{"effect": "breathe", "low": 100}]}
    board["inputs"]["wheel"] = {"type": "encoder", "pins": [16, 17], "step": 1, "start": 200}
    with Pico(firmware_files() | as_files(board)) as pico:
        for address in range(16):
            model = pico.attach_uart(0, MPQ7225Model(address, r_iset=12_100))
        levels = {16: 1, 17: 1}
        for pin in (16, 17, board["monitor"]["pin"]):
            pico.set_input(pin, 1)

        def turn(at_ms, edges):
            """At 60 detents a second. Each edge bounces for a millisecond, ever more slowly."""
            for _ in range(abs(edges)):
                pin = 16 if (levels[16] == levels[17]) == (edges > 0) else 17
                for ms in (0, 0.01, 0.03, 0.1, 0.25, 0.55, 1):
                    levels[pin] ^= 1
                    pico.at(at_ms + ms, partial(pico.set_input, pin, levels[pin]))
                at_ms += 1000 / 240
            return at_ms

        pico.run(START, TIMEOUT_S)
        end_ms = 400  # once it has started
        for edges in (4 * 20, -4, 3, -3, 4, -4 * 7):
            end_ms = turn(end_ms, edges)
        pico.at(end_ms + 10, pico.interrupt)
        duties = []
        for ms in range(400, int(end_ms), 2):
            pico.at(ms, lambda: duties.append(model.duty(15)))
        pico.run("controller.run()", TIMEOUT_S)
        assert pico.run("print(controller.inputs['wheel'].value)") == f"{200 + 20 - 7}\n"
        assert len(list(groupby(duties))) >= 0.9 * (end_ms - 400) / 20  # frames meanwhile
        pico.soft_reset()
        pico.at(turn(0, 8), lambda: pico.set_input(board["inputs"]["brake"]["pin"], 1))
        assert (pico.wait(50), pico.run("print(1)")) == ("", "1\n")


DEEP = """
import time
from machine import Pin
from mpsled import Button
press, double = (Button(Pin(11), 99, "high", 1, gesture=each) for each in ("press", "double"))
def descend(calls, ms):
    descend(calls - 1, ms) if calls else time.sleep_ms(ms)
most = 0
try:
    while True:
        descend(most + 1, 0)
        most += 1
except RuntimeError:
    pass
"""


def test_an_edge_on_a_nearly_full_stack_leaves_the_interrupt_working():
    with Pico(firmware_files()) as pico:
        pico.run(DEEP, TIMEOUT_S)
        for spare in (3, 4, 5, 6, 7, 20):
            pico.run("press.value = 0")
            for edge in range(4):
                pico.at(15 + 3 * edge, partial(pico.set_input, 11, 1 - edge % 2))
            said = pico.run(f"descend(most - {spare}, 30)\nprint(press.value)")
            assert said in ("0\n", "1\n", "2\n")
        assert said == "2\n"


def test_a_brake_line_with_pwm_lights_steadily_while_an_indicator_sweeps():
    pico, models = lamp(boardfile.load("pico_motorcycle"), {})
    with pico:
        pico.run(START, TIMEOUT_S)
        for period in range(50):  # 200 Hz, at 20 %
            pico.at(300 + 5 * period, partial(pico.set_input, 10, 1))
            pico.at(301 + 5 * period, partial(pico.set_input, 10, 0))
        pico.at(320, partial(pico.set_input, 12, 1))
        brake, sweep = set(), set()
        for ms in range(320, 550, 2):
            pico.at(ms, lambda: brake.add(models[1].duty(0)))
            pico.at(ms, lambda: sweep.add(sum(models[0].duty(i) == 4095 for i in range(10))))
        pico.at(630, pico.interrupt)
        pico.run("controller.run()", TIMEOUT_S)
        assert brake == {4095} and models[1].duty(0) < 1000
        assert len(sweep) >= 8
