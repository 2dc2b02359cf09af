import unittest

from rig import I2C, UART

from mpsled import MP3324, MPQ7225, UartCan, bring_up, scan
from mpsled_sim import MP3324Model, MPQ7225Model, Sim


class BringUp(unittest.TestCase):
    def test_it_names_the_options_for_an_mpq7225_that_differs(self):
        with Sim() as sim:
            sim.uart(1).attach(MPQ7225Model(2, crc="lsb", reply_crc="data"))
            needed = bring_up(MPQ7225, UART(1), 2)
            self.assertEqual(repr(needed), "crc='lsb', reply_crc='data'")
            found = scan(UartCan(UART(1), crc="lsb", reply_crc="data"))
            self.assertEqual([chip.address for chip in found], [2])

    def test_it_finds_an_i2c_chip_that_does_not_step(self):
        with Sim() as sim:
            sim.i2c(0).attach(MP3324Model(0x31, write_increment=False))
            self.assertEqual(scan(I2C(0))[0].parts, ("MP3324", "MPQ3324"))
            self.assertEqual(repr(bring_up(MP3324, I2C(0), 0x31, walk_ms=1)), "burst=False")
