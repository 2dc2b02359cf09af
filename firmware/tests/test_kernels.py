"""The viper kernels: their arithmetic, their bounds, and their stand-ins without an emitter."""

import unittest
from array import array

from rig import duties, pair

from mpsled import Panel, Player, effects
from mpsled.light import kernels_zone
from mpsled.no_viper import stand_in
from mpsled_sim import Sim


class Row:
    """What the kernels need of a zone."""

    width, size, columns = 2, 32, 8

    def __init__(self):
        self.buffers = (array("H", range(31, -1, -1)), bytearray(32), array("i", [0] * 32), 0)


class Kernels(unittest.TestCase):
    def test_the_dali_curve_on_both_ranges(self):
        with Sim() as sim:
            pairs = [pair(sim, part) for part in ("MPQ3326B", "MP3320A")]
            panel = Panel([chip for chip, _ in pairs])
            for level in (1, 85, 170, 229, 254):
                panel.fill(level)
                panel.show()
                share = 10 ** (3 * (level - 1) / 253 - 3)
                for chip, model in pairs:
                    self.assertEqual(model.duty(3), round(share * chip.max_duty))

    def test_levels_of_another_length_never_reach_a_kernel(self):
        with Sim() as sim:
            chip, model = pair(sim, "MPQ3326B")
            panel = Panel([chip])
            zone = panel.add_zone("all", "0-15")
            for size in (0, 15, 4000):
                panel.levels[:] = bytes(size)
                self.assertRaises(ValueError, panel.show)
                self.assertRaises(ValueError, zone.fill, 255)
                self.assertRaises(ValueError, lambda: Player(panel).fade(255, 100).refresh())
            self.assertRaises(ValueError, setattr, panel, "levels", bytearray(3))
            self.assertRaises(ValueError, panel.add_zone, "past", [16])
            panel.levels = b"\xff" * 16
            panel.show()
            self.assertEqual(duties(model), [4095] * 16)

    def test_slices_mistakes_and_options(self):
        with Sim() as sim:
            chip, model = pair(sim, "MPQ3326B")
            panel = Panel([chip], "linear")
            zone, lamp = panel.add_zone("z", "7-0"), panel.add_zone("lamp", "8-13", "RGB")
            panel[14:], zone[::2], lamp[:] = b"\x01\x02", 255, ["red", (0, 0, 51)]
            self.assertEqual(list(panel[::-1]), [2, 1, 51, 0, 0, 0, 0, 255] + [255, 0] * 4)
            self.assertEqual((zone[1:4], lamp[::-1]), ([0, 255, 0], [(0, 0, 51), (255, 0, 0)]))
            for row in (panel, zone, lamp):
                for wrong in (0.5, 256, -1, "12", 0xFF8000, None):
                    self.assertRaises(ValueError, row.__setitem__, 0, wrong)
                self.assertRaises(ValueError, row.__setitem__, 0.5, 0)
                self.assertRaises(IndexError, row.__setitem__, len(row), 0)
                self.assertRaises(IndexError, row.__getitem__, -len(row) - 1)
            comet = effects.Comet(color="red")
            player = Player(panel).play(comet, lamp)
            comet.color, comet.width = "#00f", 2
            self.assertRaises(AttributeError, setattr, comet, "colour", "red")
            player.wait(0)
            self.assertEqual(duties(model)[8:14], [0, 0, 4095] * 2)

    def test_a_sweep_ends_with_every_channel_lit(self):
        with Sim() as sim:
            chip, model = pair(sim, "MPQ7225")
            Player(Panel([chip])).play(effects.Welcome(100)).wait()
            self.assertEqual(duties(model), [4095] * 16)

    def test_the_bytecode_stand_in_agrees(self):
        try:
            plain = stand_in("light/kernels_zone")
        except OSError:
            raise unittest.SkipTest("the package is installed without its source")
        results = []
        for kernels in (plain, kernels_zone):
            zone = Row()
            for noise in (0, 77):
                shape = array("i", (12345, -270_000, 3000, 9000, 30000, noise))
                kernels.wave(noise & 1, zone, shape, 256, 65280)
            kernels.blend(32, zone.buffers, array("i", [65280] * 32), 64001)
            results.append(list(zone.buffers[2]))
        self.assertEqual(results[0], results[1])
        self.assertTrue(len(set(results[0])) > 8)
