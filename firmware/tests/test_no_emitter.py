"""The package as it runs on a build without a native emitter."""

import sys
import unittest

from rig import duties, pair

import mpsled
from mpsled.no_viper import install
from mpsled_sim import Sim


class NoEmitter(unittest.TestCase):
    def test_a_fade_reaches_both_kinds_of_bus(self):
        install()
        if not isinstance(sys.modules.get("mpsled.chips.kernels"), type):
            raise unittest.SkipTest("the package is installed without its source")
        with Sim() as sim:
            pairs = [pair(sim, part) for part in ("MPQ3326B", "MPQ7225")]
            panel = mpsled.Panel([chip for chip, _ in pairs], "linear", 5000)
            mpsled.Player(panel).fade(51, 100).wait()
            for _, model in pairs:
                self.assertEqual(duties(model), [819] * 16)
