"""Wired DMX512 on the official image, with its real PIO and DMA code and a waveform on the pin."""

import pytest

from mpsled_dev.pico import Pico, firmware_files
from mpsled_dev.pico_dmx import drive
from mpsled_sim import MPQ3326BModel
from mpsled_sim.pio.desk import waveform

PIN = 9
BREAK = waveform(b"")[:2]
LAMP = f"""
import micropython, time
from machine import I2C, Pin
from mpsled import MPQ3326B, Live, Panel, Player
panel = Panel([MPQ3326B(I2C(0, sda=Pin(4), scl=Pin(5)), 0x30, 24_000)], "linear")
live = Live(Player(panel))
head = live.add("dmx", panel.add_zone("head", "0-3"), pin={PIN}, timeout_ms=60_000)
tail = live.add("dmx", panel.add_zone("tail", "4-7"), pin={PIN}, timeout_ms=60_000, address=509)
def follow(ms):
    start = time.ticks_ms()
    while time.ticks_diff(time.ticks_ms(), start) < ms:
        live.update()
        time.sleep_ms(2)
"""


@pytest.fixture(scope="module")
def lamp():
    with Pico(firmware_files()) as pico:
        model = pico.attach_i2c(0, MPQ3326BModel(0x30, r_iset=24_000))
        pico.set_input(PIN, 1)
        pico.run(LAMP)
        yield Lamp(pico, model)


class Lamp:
    def __init__(self, pico, model):
        self.pico, self.model = pico, model
        self.play(waveform(bytes(512)), locked=False)  # the start of a signal allocates

    def levels(self):
        return [round(self.model.duty(i) * 255 / 4095) for i in range(8)]

    def play(self, wave, locked=True):
        """The light afterwards, and how many frames were taken and dropped."""
        call = f"follow({round(sum(us for _, us in wave) / 1000) + 25})"
        if locked:
            call = f"micropython.heap_lock(); {call}; micropython.heap_unlock()"
        self.pico.at(5, lambda: drive(self.pico, PIN, wave))
        said = self.pico.run(
            f"head.taken = head.dropped = 0; {call}; print(head.taken, head.dropped)"
        )
        return self.levels(), *map(int, said.split()[-2:])


@pytest.mark.parametrize(
    "first, timing",
    [(1, {}), (2, {"bit_us": 3.92}), (3, {"bit_us": 4.08, "break_us": 88, "mark_us": 8})],
)
def test_full_frames_back_to_back_with_the_heap_locked(lamp, first, timing):
    slots = bytes([first, 0x55, 0xAA, 0]) + bytes(range(252)) * 2 + bytes([255, 0, 128, first])
    wave = waveform(bytes(512), **timing) + waveform(slots, **timing)
    assert lamp.play(wave) == ([first, 0x55, 0xAA, 0, 255, 0, 128, first], 2, 0)


def test_a_frame_shows_when_the_zones_slots_have_come_or_else_at_the_break(lamp):
    before = lamp.levels()
    assert lamp.play(waveform(b"\x07\x08", gap_us=2000)) == (before, 0, 0)
    assert lamp.play(BREAK) == ([7, 8, *before[2:]], 1, 0)
    assert lamp.play(waveform(b"\x01\x02\x03\x04\x05"))[0] == [1, 2, 3, 4, *before[4:]]


def test_another_start_code_and_a_framing_error_are_dropped(lamp):
    before = lamp.levels()
    noisy = waveform(b"\xff\xff") + [(0, 60), (1, 20)] + waveform(b"\xff")[2:]
    assert lamp.play(waveform(b"\xff" * 4, 0xCC) + noisy + BREAK) == (before, 0, 2)


def test_after_a_soft_reset_and_after_close(lamp):
    lamp.pico.soft_reset()
    lamp.pico.run(LAMP)
    for level in (1, 2, 3):
        assert lamp.play(waveform([level] * 40), locked=False)[0][:4] == [level] * 4
    lamp.pico.run(f"for _ in range(2): live.close(); head = live.add('dmx', 'head', pin={PIN})")
    # A third copy of the program would not have fitted in this machine's block.
    assert "True" in lamp.pico.run("import rp2; print(rp2.StateMachine(7).active())")
    assert lamp.play(waveform([9] * 40), locked=False)[0][:4] == [9] * 4
