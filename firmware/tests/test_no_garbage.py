"""With the heap locked, any allocation is a MemoryError."""

import asyncio
import unittest

import micropython
from rig import PARTS, duties, pair

from mpsled import FaultMonitor, Panel, Player, effects
from mpsled_sim import Sim


def locked(work):
    micropython.heap_lock()
    try:
        work()
    finally:
        micropython.heap_unlock()


class NoGarbage(unittest.TestCase):
    def test_the_lock_bites(self):
        self.assertRaises(MemoryError, locked, lambda: [1, 2])

    # Apart, since a C3 has no room for every driver beside the simulator.
    def test_duties_show_and_poll_on_i2c(self):
        self.duties_show_and_poll(zip(("rp2", "esp32", "rp2", "esp32"), PARTS))

    def test_duties_show_and_poll_on_uartcan(self):
        self.duties_show_and_poll((("rp2", "MPQ7225"), ("esp32", "MPQ7225")))

    def duties_show_and_poll(self, ports_and_parts):
        def frames():
            for step in range(1, 17):
                for i in range(min(step, len(chip))):
                    chip[i] = 60 * step
                chip.show()
                monitor.poll()

        for port, part in ports_and_parts:
            with Sim(port) as sim:
                chip, model = pair(sim, part)
                monitor = FaultMonitor([chip])
                locked(frames)
                self.assertEqual(duties(model), [960] * len(chip))

    def test_a_chip_without_auto_increment(self):
        with Sim() as sim:
            chip, model = pair(sim, "MP3324", burst=False)
            monitor = FaultMonitor([chip])
            locked(lambda: chip.fill(7) or chip.show() or monitor.poll())
            self.assertEqual(duties(model), [7] * 8)

    def test_panel_with_brightness_and_budget(self):
        def frames():
            for step in range(1, 6):
                panel.fill(50 * step)
                panel[1] = panel.levels[2] = 255
                panel.brightness = 250 + step
                panel.show()

        with Sim() as sim:
            pairs = [pair(sim, part) for part in ("MPQ3326B", "MP3320A", "MPQ7225")]
            panel = Panel([chip for chip, _ in pairs], budget_ma=100)
            pairs[0][0].set_current(0, 10)
            locked(frames)
            self.assertTrue(95 <= sum(sum(model.lights()) for _, model in pairs) <= 100)

    def test_effects_fades_and_colours(self):
        with Sim() as sim:
            panel = Panel([pair(sim, "MPQ3326B")[0]])
            zone = panel.add_zone("pixels", range(16), "GRBW")
            player = Player(panel)
            for effect in (
                effects.Breathe(color="#ff8000"),
                effects.Blink(),
                effects.Comet(),
                effects.TurnSignal(),
                effects.Welcome(),
                effects.Twinkle(),
                effects.Rainbow(),
                effects.Keyframes([(255, 30), (0, 30)]),
                lambda zone, ms: zone.fill((1, 2, 3)) or zone.set_hsv(0, 120),
            ):
                player.play(effect, zone, 40)
                locked(lambda: player.wait(60))
            self.assertEqual((zone[0], zone[1]), ((0, 255, 0, 0), (1, 2, 3, 0)))

    def test_whites_priorities_and_streams(self):
        from time import sleep_ms  # the simulator's, once that is installed

        def frames():  # a closure over more than four names allocates as it is called
            panel = player.panel
            plain, lamp = panel.zones["plain"], panel.zones["lamp"]
            for _ in range(8):
                sleep_ms(30)
                player.update()
                player.refresh()
                panel.dimmer = panel.limit = panel.dimmer - 1000
                plain.load(slots, 16)
                plain[0] = 9
                lamp[0] = (1, 2, 3, 4, 5)
                panel.show()

        with Sim() as sim:
            chip, model = pair(sim, "MPQ3326B")
            panel = Panel([chip], budget_ma=200, deep=True)
            lamp = panel.add_zone("lamp", "0-9", "RGBWC")
            rgb = panel.add_zone("rgb", "10-12", "RGB", reserve=True)
            plain, slots = panel.add_zone("plain", "8-15"), bytes(range(16))
            player, held = Player(panel), effects.Solid(color="4000K")
            player.play(effects.Keyframes([("red", 30), ("2700K", 30), (9, 30)]), lamp, 70)
            player.play(effects.Keyframes([("2000K", 30), ("9000K", 30)]), rgb)
            player.play(held, lamp, priority=1).wait(0)
            player.release(held, 50)
            player.fade(200, 500, plain).wait(20)
            player.fade(100, 500, plain)
            player.play(effects.Blink(20, 20, 1), plain, 30, priority=2)
            locked(frames)
            self.assertEqual(player.frames, 19)
            self.assertTrue(0 < sum(model.lights()) <= 200)

    def test_a_priority_that_comes_again(self):
        def brake():
            for fade_ms in (0, 40):
                player.play(solid, "brake", fade_ms, priority=2).wait(60)
                player.release(solid, fade_ms)
                player.wait(60)

        with Sim() as sim:
            player, solid = Player(Panel([pair(sim, "MPQ3326B")[0]])), effects.Solid()
            player.panel.add_zone("brake", "0-3")
            brake()
            locked(brake)

    def test_the_tasks_of_player_and_monitor_on_i2c(self):
        self.tasks_of_player_and_monitor("MPQ3326B")

    def test_the_tasks_of_player_and_monitor_on_uartcan(self):
        self.tasks_of_player_and_monitor("MPQ7225")

    def tasks_of_player_and_monitor(self, part):
        async def main():
            tasks = [asyncio.create_task(job) for job in (player.run(), monitor.run())]
            await asyncio.sleep_ms(1)
            micropython.heap_lock()
            try:
                await asyncio.sleep_ms(250)
            finally:
                micropython.heap_unlock()
            return [task.done() for task in tasks]

        with Sim() as sim:
            chips = [pair(sim, part, index)[0] for index in range(2)]
            player, monitor = Player(Panel(chips)).play(effects.Breathe()), FaultMonitor(chips)
            self.assertEqual(asyncio.run(main()), [False, False])
            self.assertEqual(player.frames, 13)
