"""Inputs, tasks and the watchdog on MicroPython's own asyncio."""

import asyncio
import os
import sys
import unittest

import micropython
from rig import duties

from mpsled import Board, Controller
from mpsled.control import remember
from mpsled_sim import MPQ3326BModel, Sim

remember.PATH = "mpsled-test-remembered.json"


def ctrl_c():
    raise KeyboardInterrupt


def main_until_ctrl_c(controller):
    try:
        asyncio.run(controller.main())
    except KeyboardInterrupt:
        pass


def start(sim, **keys):
    if sys.platform in ("rp2", "esp32"):
        raise unittest.SkipTest("simulated pins take more stack than a board has")
    model = sim.i2c(0).attach(MPQ3326BModel(0x30))
    board = {
        "format": 1,
        "mcu": "rp2040",
        "buses": {"i2c": {"type": "i2c", "sda": 4, "scl": 5}},
        "chips": [{"chip": "MPQ3326B", "address": 0x30}],
        "curve": "linear",
        "inputs": {
            "brake": {"type": "switch", "pin": 10},
            "mode": {"type": "button", "pin": 11, "remember": True},
            "knob": {"type": "knob", "pin": 26},
        },
        "dimmer": "knob",
        "effects": [
            {"effect": "solid", "level": 51},
            {"effect": "solid", "when": ["brake", "fault", {"mode": 1}]},
        ],
        "watchdog_ms": 500,
        "safe_level": 102,
    }
    sim.knob(26).turn(1)
    sim.knob(26).noise = 0.01
    return Controller(Board(dict(board, **keys)), None), model


class Inputs(unittest.TestCase):
    def test_idle_inputs_allocate_nothing_and_an_edge_is_shown(self):
        async def program():
            task = asyncio.create_task(controller.main())
            await asyncio.sleep_ms(50)
            micropython.heap_lock()
            try:
                await asyncio.sleep_ms(3500)
            finally:
                micropython.heap_unlock()
            before = duties(model)
            sim.contact(10).press(3)
            await asyncio.sleep_ms(12)
            self.assertEqual((before, duties(model)), ([819] * 16, [4095] * 16))
            self.assertEqual((task.done(), controller.crash), (False, None))

        with Sim() as sim:
            controller, model = start(sim)
            asyncio.run(program())

    def test_turning_and_holding_allocate_nothing_beside_timers(self):
        inputs = {
            "knob": {"type": "knob", "pin": 26},
            "wheel": {"type": "encoder", "pins": [12, 13], "step": 1, "start": 255},
            "ramp": {"type": "ramp", "pin": 11, "start": 200},
            "click": {"type": "button", "pin": 11, "gesture": "click", "timeout_ms": 9000},
            "dark": {"type": "threshold", "input": "knob", "on": 60, "off": 90},
            "late": {"type": "timer", "when": "dark", "on_ms": 100},
        }

        async def program():
            task = asyncio.create_task(controller.main())
            await asyncio.sleep_ms(50)
            sim.contact(11).press()
            sim.encoder(12, 13).turn(-4 * 30, 240, 2)
            for step in range(20):
                sim.at(200 + 20 * step, lambda step=step: sim.knob(26).turn(1 - step / 19))
            await asyncio.sleep_ms(60)
            micropython.heap_lock()
            try:
                await asyncio.sleep_ms(950)
            finally:
                micropython.heap_unlock()
            self.assertEqual((task.done(), controller.crash), (False, None))

        for dimmer in ("wheel", "knob", "ramp"):
            with Sim() as sim:
                effects = [{"effect": "solid"}]
                controller, model = start(sim, inputs=inputs, dimmer=dimmer, effects=effects)
                asyncio.run(program())
                values = [controller.inputs[name].value for name in ("wheel", "knob", "late")]
                self.assertEqual(values, [225, 0, 1])
                self.assertTrue(controller.inputs["ramp"].value < 175 and duties(model)[0] < 3200)

    def test_a_button_is_remembered(self):
        try:
            for before in (0, 1):
                with Sim() as sim:
                    controller, _ = start(sim)
                    self.assertEqual(controller.inputs["mode"].value, before)
                    sim.at(100, sim.contact(11).tap)
                    sim.at(3500, ctrl_c)
                    controller.run()
        finally:
            for name in os.listdir():
                if name.startswith(remember.PATH):
                    os.remove(name)

    def test_ctrl_c_under_main_feeds_the_watchdog_and_main_can_run_again(self):
        with Sim() as sim:
            controller, model = start(sim)
            player = controller.board.player
            for _ in range(2):
                frames = player.frames
                sim.at(sim.now_us / 1000 + 1010, ctrl_c)
                main_until_ctrl_c(controller)
                self.assertTrue(50 <= player.frames - frames <= 53, player.frames - frames)
                sim.advance(ms=3000)
            self.assertEqual((sim.watchdog_bites, duties(model)), (0, [819] * 16))

    def test_a_task_that_hangs_under_main_starves_it(self):
        async def hang():
            await asyncio.sleep_ms(300)
            sim.advance(ms=800)
            ctrl_c()

        with Sim() as sim:
            controller, _ = start(sim)
            controller.add_task(hang)
            main_until_ctrl_c(controller)
            sim.advance(ms=3000)
            self.assertEqual(sim.watchdog_bites, 1)
