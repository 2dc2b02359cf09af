"""Grids and shows on MicroPython, with its own framebuf and with the heap locked."""

import os
import struct
import unittest
from array import array

import micropython
from rig import duties, pair

from mpsled import Panel, Player, effects
from mpsled_sim import Sim

PATH = "test_signs.fseq"


def digit(sim, order=None):
    """A grid of 3 x 5 channels, or of 1 x 5 pixels."""
    chip, model = pair(sim, "MPQ3326B")
    panel = Panel([chip], "linear")
    zone = panel.add_zone("sign", "0-14", order, width=1 if order else 3, serpentine=True)
    return Player(panel), zone, model


def play_locked(player, ms):
    micropython.heap_lock()
    try:
        player.wait(ms)
    finally:
        micropython.heap_unlock()


class Signs(unittest.TestCase):
    def test_text_fire_and_plasma_make_no_garbage(self):
        for order in (None, "GRB"):
            with Sim() as sim:
                player, zone, model = digit(sim, order)
                for effect in (effects.Text("H\xc9", step_ms=30), effects.Plasma(), effects.Fire()):
                    player.play(effect, zone, 40)
                    play_locked(player, 100)
                    self.assertTrue(any(duties(model)))

    def test_an_accent_is_dropped(self):
        with Sim() as sim:
            player, zone, model = digit(sim)
            player.play(effects.Text("\u013b"), zone).wait()
            lit = "".join("#" if duty else "." for duty in duties(model))
            self.assertEqual(lit, "#....##....####.")  # an L, along the wire

    def test_load_takes_a_framebuf_and_its_buffer(self):
        try:
            import framebuf
        except ImportError:
            raise unittest.SkipTest("this build has no framebuf")
        with Sim() as sim:
            player, zone, model = digit(sim)
            levels = bytearray(15)
            picture = framebuf.FrameBuffer(levels, 3, 5, framebuf.GS8)
            player.play(lambda zone, ms: picture.pixel(0, 1, 255) or zone.load(levels), zone)
            play_locked(player, 20)
            self.assertEqual(duties(model), [0] * 5 + [4095] + [0] * 10)
            zone.load(array("H", range(15)))
            self.assertEqual(zone[:], list(range(15)))
            zone.load(picture)
            self.assertEqual(zone[:], list(levels))

    def test_a_show_makes_no_garbage(self):
        with open(PATH, "wb") as file:
            file.write(b"PSEQ" + struct.pack("<HBBHIIB", 32, 0, 2, 32, 20, 6, 20) + bytes(13))
            file.write(bytes(range(120)))
        try:
            with Sim() as sim:
                player, zone, _ = digit(sim)
                player.play(effects.Show(PATH, address=3, repeat=False), zone)
                play_locked(player, 200)
                self.assertEqual(zone[:], list(range(102, 117)))
        finally:
            os.remove(PATH)
