"""No packet and no waveform raises, or lights anything outside its zone."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from live_rig import BENEATH, DESK, OTHER, PORTS, Lamp

from mpsled_dev import packets
from mpsled_sim import Sim
from mpsled_sim.pio.desk import waveform

seeded = settings(max_examples=60, derandomize=True, database=None, deadline=None)

SLOTS = bytes(range(1, 13))
SEEDS = {
    "sacn": [packets.sacn(SLOTS), packets.sacn(SLOTS, 1, options=packets.TERMINATED)],
    "artnet": [packets.artnet(SLOTS), packets.art_poll(), packets.art_poll(0, 9)],
    "ddp": [packets.ddp(SLOTS, 1, flags) for flags in (0, 1, packets.QUERY, packets.TIMECODE)],
}


@st.composite
def damaged(draw, protocol):
    """Random bytes would fail the first check, so most are good packets with a few changes."""
    packet = bytearray(draw(st.sampled_from(SEEDS[protocol])))
    for at, byte in draw(st.lists(st.tuples(st.integers(1, 34), st.integers(0, 255)), max_size=4)):
        packet[-at % len(packet)] = byte
    packet += b"\xff" * draw(st.sampled_from([0, 0, 1, 600, 2000]))
    return bytes(packet[: draw(st.none() | st.integers(0, len(packet)))])


def outside(lamp):
    return set(lamp.levels()[:4] + lamp.levels()[8:])


@pytest.mark.parametrize("protocol", PORTS)
@seeded
@given(data=st.data(), port=st.sampled_from(["rp2", "esp32"]), bits=st.sampled_from([8, 16]))
def test_any_packets(protocol, data, port, bits):
    packet = damaged(protocol) | damaged(protocol) | st.binary(max_size=200)
    with Sim(port) as sim:
        lamp = Lamp(sim, protocol, address=2, bits=bits, timeout_ms=100)
        for _ in range(8):
            lamp.send(data.draw(packet), data.draw(st.sampled_from([DESK, OTHER])))
            assert outside(lamp) == {BENEATH}
        lamp.run(110)
        assert lamp.send(packets.levels(protocol, b"\x09" * 12)) == [9] * 4


@pytest.mark.parametrize("protocol", PORTS)
def test_every_cut_and_every_extreme_byte(sim, protocol):
    lamp = Lamp(sim, protocol, address=2)
    for seed in SEEDS[protocol]:
        for at in range(len(seed)):
            for packet in (seed[:at], *(seed[:at] + x + seed[at + 1 :] for x in (b"\0", b"\xff"))):
                lamp.lan.send(lamp.port, packet)
                lamp.run(2)
    assert outside(lamp) == {BENEATH} and min(lamp.counts()) > 0


noise = st.lists(st.tuples(st.integers(0, 1), st.integers(1, 120)), max_size=30)
frames = st.builds(waveform, st.binary(max_size=12), st.sampled_from([0, 0, 0xCC]))


@seeded
@given(st.lists(noise | frames | st.just(waveform(b"\xff" * 600)), max_size=5))
def test_any_waveform(waves):
    with Sim() as sim:
        lamp, desk = Lamp(sim, "dmx", pin=9), sim.dmx(9)
        for wave in [*waves, [(1, 50)], waveform(b"\x09" * 4), waveform(b"")]:
            desk.drive(wave)
        lamp.run((desk.free_us - sim.now_us) / 1000 + 14)
        assert lamp.mid() == [9] * 4 and outside(lamp) == {BENEATH}
