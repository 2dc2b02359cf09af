"""The mixer on MicroPython: once its tracks are there, no change allocates."""

import unittest

import micropython
from rig import duties, pair

from mpsled import Panel, Player, effects
from mpsled_sim import Sim


class Changes(unittest.TestCase):
    def test_overlapping_changes_with_the_heap_locked(self):
        def round_of_changes():
            for step in range(12):
                i = step % 3
                if step % 6 < 3:
                    player.play(covers[i], zones[i], 100, "linear", 3 - i, mixes[i], 60)
                else:
                    player.release(covers[i], None, i == 1)
                player.play(covers[0], zones[0], 100, "linear", 3)  # a repeat, in mid-fade
                player.mixer.draw(30)
                panel.show()
            player.release(covers[0])
            for _ in range(8):
                player.mixer.draw(30)
            panel.show()

        with Sim() as sim:
            chip, model = pair(sim, "MPQ3326B")
            panel = Panel([chip], "linear")
            zones = [panel.add_zone(span, span) for span in ("0-7", "4-11", "0-15")]
            covers = effects.Solid(200), effects.Blink(40, 40), effects.Breathe(300)
            mixes = "over", "over", "brighter"
            player = Player(panel).fade(51, 0)
            round_of_changes()
            round_of_changes()
            micropython.heap_lock()
            try:
                round_of_changes()
            finally:
                micropython.heap_unlock()
            self.assertEqual(duties(model), [819] * 16)
