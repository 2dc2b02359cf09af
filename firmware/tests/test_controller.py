"""The controller on MicroPython's own asyncio."""

import gc
import sys
import unittest

from rig import duties

from mpsled import Board, Controller
from mpsled_sim import MPQ7225Model, Sim

ON_BOARD = sys.platform in ("rp2", "esp32")
FAULT_PIN = None if ON_BOARD else 3  # simulating the line takes more stack than a Pico has


def ctrl_c():
    raise KeyboardInterrupt


def start(sim, count, effects, on_event):
    models = [
        sim.uart(0).attach(MPQ7225Model(i, r_iset=12_100), fault=FAULT_PIN) for i in range(count)
    ]
    board = Board(
        {
            "format": 1,
            "mcu": "rp2040",
            "buses": {"can": {"type": "uartcan", "id": 0, "tx": 0, "rx": 1}},
            "chips": [{"chip": "mpq7225", "address": f"0-{count - 1}", "r_iset": 12_100}],
            "budget_ma": 400,
            "fps": 200,
            "effects": effects,
            "monitor": {"pin": FAULT_PIN},
            "watchdog_ms": 1000,
        }
    )
    return Controller(board, on_event), models


class Running(unittest.TestCase):
    def test_faults_a_reset_and_ctrl_c(self):
        events = []
        with Sim(wrap_ms=200) as sim:
            controller, models = start(sim, 2, [{"effect": "solid", "level": 200}], events.append)
            sim.at(150, lambda: models[0].short(4))
            sim.at(210, models[1].brown_out)
            sim.at(450, ctrl_c)
            controller.run()
            said = [repr(event) for event in events if event.kind in ("short", "reset")]
            self.assertEqual(said, ["MPQ7225@0: short on channel 4 (pin LED5)", "MPQ7225@1: reset"])
            sim.advance(ms=3000)
            chip = controller.board.chips[1]
            chip.set_analog(0, 5)  # its code was released, and comes back
            self.assertEqual((models[1].regs[0x17], duties(models[1])), (5, [937] * 16))  # 22.9 %
            self.assertEqual(sim.watchdog_bites, 0)

    def test_a_wrong_board_names_the_key(self):
        try:
            message = Board({"format": 1, "mcu": "rp2040", "buses": {"a": {"type": "spi"}}})
        except ValueError as error:
            message = str(error)
        self.assertIn("buses.a.type", message)

    def test_the_heap_is_flat_over_10_000_frames_of_256_channels(self):
        if ON_BOARD:
            raise unittest.SkipTest("sixteen chip models do not fit beside the package")
        used = [0, 0]

        def measure(i):
            gc.collect()
            used[i] = gc.mem_alloc()

        with Sim() as sim:
            controller, _ = start(sim, 16, [{"effect": "comet", "tail": 10}], print)
            # Both at the same moment of a period, so that the same tasks are waiting.
            sim.at(2019, lambda: measure(0))
            sim.at(52_019, lambda: measure(1))
            sim.at(52_100, ctrl_c)
            controller.run()
        self.assertTrue(controller.board.player.frames > 10_000)
        self.assertTrue(abs(used[1] - used[0]) < 1024, used)
