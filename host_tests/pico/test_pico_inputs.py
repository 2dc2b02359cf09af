"""Inputs and the watchdog on the official MicroPython image, with its real pins, ADC and flash."""

import json

from mpsled_dev.pico import Pico, PicoError, firmware_files
from mpsled_sim import MPQ3326BModel, MPQ7225Model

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
        for ms in (290, 330):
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
    with Pico(firmware_files() | {"board.json": json.dumps(board).encode()}) as pico:
        model = pico.attach_uart(0, MPQ7225Model(0, r_iset=12_100), en=2)
        model.unplug(power=False)
        pico.mcu.adc.channel_values[0] = 4095
        pico.run(START, TIMEOUT_S)
        for edge in range(80):
            pico.at(3 * edge, lambda edge=edge: pico.set_input(11, edge % 2 * (edge < 78)))
        pico.at(250, model.plug)
        pico.at(700, pico.interrupt)
        assert pico.run("controller.run()\nprint(controller.crash)", TIMEOUT_S).splitlines() == [
            "MPQ7225@0: offline",
            "None",
        ]
        assert model.duty(0) == 819
