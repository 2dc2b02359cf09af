"""The drivers, where MicroPython differs from CPython: viper, truncation, lazy methods."""

import unittest

from rig import I2C, PARTS, duties, pair

import mpsled
from mpsled_sim import Sim


def each_part(check):
    for i, part in enumerate(PARTS):
        with Sim(("rp2", "esp32")[i % 2]) as sim:
            check(sim, *pair(sim, part))


class Drivers(unittest.TestCase):
    def test_duties_reach_the_leds(self):
        def check(sim, chip, model):
            self.assertEqual(max(model.lights()), 0)
            wanted = [(chip.max_duty - 257 * i) % (chip.max_duty + 1) for i in range(len(chip))]
            for i, duty in enumerate(wanted):
                chip[i] = duty
            chip.show()
            self.assertEqual(duties(model), wanted)
            chip[1] = chip[-1] = wanted[1] = wanted[-1] = 5
            chip.show()
            self.assertEqual(duties(model), wanted)

        each_part(check)

    def test_values_are_refused_and_not_truncated(self):
        def check(sim, chip, model):
            for duty in (-1, chip.max_duty + 1, 65536, 1 << 40):
                with self.assertRaises(ValueError):
                    chip[0] = duty
            for call in (chip.set_analog, chip.write_register):
                self.assertRaises(ValueError, call, 3 if call == chip.set_analog else 0x0C, 0x10007)
            with self.assertRaises(IndexError):
                chip[len(chip)] = 1
            self.assertRaises(ValueError, chip.configure, short_v=9)
            self.assertRaises(AttributeError, getattr, chip, "nothing")
            self.assertEqual(list(chip), [0] * len(chip))

        each_part(check)

    def test_settings_go_round_and_an_adopting_driver_finds_them(self):
        def check(sim, chip, model):
            chip.configure(short_v=3, pwm_hz=250, disabled=[1], current_ma=30)
            chip.fill(77)
            chip.show()
            chip.configure(**dict(chip.settings().items()))
            lights = model.lights()
            again = type(chip)(
                sim.can if chip.part.bus == "uartcan" else I2C(0),
                chip.address,
                chip.r_iset,
                adopt=True,
            )
            self.assertEqual(repr(again.settings()), repr(chip.settings()))
            self.assertEqual((again[2], model.lights()), (77, lights))
            self.assertTrue(abs(model.current_ma(0) - 30) < 0.5)

        each_part(check)

    def test_a_dump_keeps_the_flags_that_it_clears(self):
        def check(sim, chip, model):
            chip.fill(100)
            chip.show()
            model.open(2)
            sim.advance(ms=30)
            model.repair()
            self.assertIn("EN", repr(chip.dump()))
            self.assertEqual(repr(chip.faults()), "<Faults: open on 2 (LED3)>")

        each_part(check)

    def test_a_bus_error_names_the_chip_and_keeps_the_frame(self):
        def check(sim, chip, model):
            model.unplug(False)
            chip[0] = 9
            try:
                chip.show()
            except OSError as error:
                self.assertIsInstance(error, mpsled.BusError)
                self.assertIn(type(chip).__name__ + "@", str(error))
            self.assertFalse(chip.online)
            model.plug()
            chip.show()
            self.assertEqual((model.duty(0), chip.online), (9, True))

        each_part(check)

    def test_uart_damage_is_told_apart(self):
        causes = {
            "no_echo": "no echo",
            "flip_echo": "wrong echo",
            "no_reply": "no reply",
            "drop_reply": "short reply",
            "flip_reply": "bad CRC",
        }
        for port in ("rp2", "esp32"):
            with Sim(port) as sim:
                pair(sim, "MPQ7225")
                for damage, cause in causes.items():
                    sim.uart(1).fail(damage, 3)
                    try:
                        found = sim.can.read(0, 0)
                    except mpsled.BusError as error:
                        found = error.cause
                    self.assertEqual(found, cause)
                    self.assertEqual(sim.can.read(0, 0, 2), [0x0001, 0x0200])

    def test_chip_features(self):
        with Sim() as sim:
            lamp, model = pair(sim, "MP3320A")
            lamp.breathe(2000)
            sim.advance(ms=200)
            self.assertTrue(0 < model.current_ma(0) < 20)
            tail, model = pair(sim, "MPQ7225")
            sim.can.fill(0x123)
            self.assertEqual((tail[15], model.duty(15)), (0x123, 0x123))
            self.assertEqual((tail.info()["revision"], tail.vbias()), (1, 6.0))
