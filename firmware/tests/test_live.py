"""Live streams on MicroPython's own bytes, memoryviews and heap."""

import gc
import sys
import unittest

import micropython
from rig import pair

from mpsled_sim import Sim

SACN = (
    b"\x00\x10\x00\x00ASC-E1.17\x00\x00\x00\x70\x72\x00\x00\x00\x04" + bytes(16)
    + b"\x70\x5c\x00\x00\x00\x02" + bytes(64) + b"\x64\x00\x00\x01\x00\x00\x01"
    + b"\x70\x0f\x02\xa1\x00\x00\x00\x01\x00\x05\x00"
)  # fmt: skip
# The port, and the header of four slots.
PROTOCOLS = {
    "sacn": (5568, SACN),
    "artnet": (6454, b"Art-Net\x00\x00\x50\x00\x0e\x00\x00\x00\x00\x00\x04"),
    "ddp": (4048, b"\x41\x01\x0b\x01\x00\x00\x00\x00\x00\x04"),
}


def lamp(sim, protocol, **options):
    from mpsled import Live, Panel, Player

    chip, model = pair(sim, "MP3324")
    panel = Panel([chip], "linear")
    sim.player = Player(panel)
    live = Live(sim.player)
    return live, live.add(protocol, panel.add_zone("z", "2-5"), **options), model


def run(sim, live, turns):
    for _ in range(turns):
        live.update()
        sim.player.update()
        sim.advance(us=11_000)


def lit(model):
    return [i for i in range(8) if model.duty(i)]


on_a_computer = unittest.skipUnless(sys.platform in ("linux", "darwin"), "a board lacks the RAM")


class Streams(unittest.TestCase):
    @on_a_computer
    def test_waiting_for_packets_allocates_nothing(self):
        for protocol, (port, header) in PROTOCOLS.items():
            with Sim() as sim:
                live, _, model = lamp(sim, protocol)
                sim.network.send(port, header + b"\xff\x00\x00\xff")
                run(sim, live, 2)
                micropython.heap_lock()
                try:
                    run(sim, live, 100)
                finally:
                    micropython.heap_unlock()
                self.assertEqual(lit(model), [2, 5])

    @on_a_computer
    def test_damaged_packets_from_many_senders_leave_the_heap_as_it_was(self):
        def storm(rounds):
            for turn in rounds:
                packet = bytearray(header + b"\xff" * 4)
                packet[turn * 7 % len(header)] = turn * 37 & 0xFF
                packet[-5 - turn * 11 % min(20, len(header))] = turn * 91 & 0xFF
                sender = "10.0.%d.%d" % (turn >> 8, turn & 0xFF), turn
                sim.network.send(port, packet[: None if turn % 5 else turn % 131], sender)
                run(sim, live, 1)
            run(sim, live, 300)
            sim.network.sent.clear()
            gc.collect()
            return gc.mem_alloc()

        __import__("mpsled.control.live.replies")  # or a chance query loads it on the way
        for protocol in PROTOCOLS:
            port, header = PROTOCOLS[protocol]
            with Sim("esp32") as sim:
                live, stream, model = lamp(sim, protocol, timeout_ms=100, on_loss="dark")
                used = storm(range(1000))
                grown = storm(range(1000, 5000)) - used
                self.assertTrue(grown < 1000, "%s grew by %d" % (protocol, grown))
                self.assertTrue(stream.taken > 50 and stream.dropped > 50)
                self.assertEqual(lit(model), [])

    @on_a_computer
    def test_dmx_frames_allocate_nothing(self):
        with Sim() as sim:
            live, stream, model = lamp(sim, "dmx", pin=9, address=509)
            for level in (0, 0, 255):
                sim.dmx(9).send([level] * 510 + [0, level])
            run(sim, live, 4)
            micropython.heap_lock()
            try:
                run(sim, live, 5)
            finally:
                micropython.heap_unlock()
            self.assertEqual((lit(model), stream.taken), ([2, 3, 5], 3))
