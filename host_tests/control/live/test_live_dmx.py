"""Wired DMX512 against waveforms, on the shim's PIO. host_tests/pico proves it on the emulator."""

import pytest
from live_rig import BENEATH, Lamp

from mpsled.control.live.dmx import running
from mpsled_sim.pio import rp2
from mpsled_sim.pio.desk import waveform

BREAK = waveform(b"")[:2]
EFFECT = [BENEATH] * 4


def play(lamp, *waves):
    desk = lamp.sim.dmx(9)
    for wave in waves:
        desk.drive(wave)
    lamp.run((desk.free_us - lamp.sim.now_us) / 1000 + 14)
    return lamp.mid()


@pytest.fixture(autouse=True)
def power_on():
    running.clear()


@pytest.fixture
def lamp(sim):
    return Lamp(sim, "dmx", pin=9, fade_ms=0)


@pytest.mark.parametrize(
    "timing",
    [
        {},
        {"break_us": 88, "mark_us": 8},
        {"break_us": 50_000, "mark_us": 50_000, "gap_us": 100},
        {"bit_us": 3.92},
        {"bit_us": 4.08},
    ],
)
def test_a_full_frame_shows_as_soon_as_it_ends(sim, timing):
    lamp = Lamp(sim, "dmx", pin=9, address=509)
    slots = bytes(range(254)) * 2 + b"\x55\xaa\x00\xff"
    assert play(lamp, waveform(slots, **timing)) == [0x55, 0xAA, 0, 255]
    assert lamp.counts() == (1, 0)


def test_a_frame_shows_when_the_zones_slots_have_come(lamp):
    for level in (200, 100, 0):
        assert play(lamp, waveform([level] * 24)) == [level] * 4
        lamp.run(780)
    assert lamp.counts() == (3, 0)


def test_a_frame_that_ends_within_the_zone_waits_for_the_break_only_the_first_time(lamp):
    play(lamp, waveform(b"\x01\x02\x03\x04"))
    assert play(lamp, waveform(b"\x05\x06", gap_us=30_000)) == [1, 2, 3, 4]
    assert play(lamp, BREAK) == [5, 6, 3, 4]
    assert play(lamp, waveform(b"\x07\x08")) == [7, 8, 3, 4]
    assert play(lamp, waveform(b"\x09" * 4, gap_us=5000), BREAK) == [9] * 4


def test_frames_that_end_before_the_zone_are_no_signal_and_are_mentioned(sim, capsys):
    lamp = Lamp(sim, "dmx", pin=9, address=200)
    assert play(lamp, *[waveform(b"\xff" * 192)] * 4) == EFFECT and lamp.counts() == (0, 3)
    assert capsys.readouterr().out.splitlines()[1:] == [
        "mpsled: DMX to mid: pin 9 sends 192 slots, but this board listens from 200"
    ]


def test_a_frame_that_began_before_we_listened_is_not_shown(lamp):
    assert play(lamp, waveform(bytes(512))[2:], BREAK) == EFFECT


@pytest.mark.parametrize(
    "bad",
    [
        waveform(b"\xff" * 512, 0xCC),
        waveform(b"\xff\xff") + [(0, 60), (1, 20)] + waveform(b"\xff")[2:],  # no stop bit
    ],
)
def test_other_start_codes_and_noisy_frames_are_dropped(lamp, bad):
    assert play(lamp, waveform(b"\x01" * 4), bad, BREAK) == [1] * 4
    assert lamp.counts() == (1, 1)


@pytest.mark.parametrize("level", [0, 1])
def test_a_pulled_cable_is_a_loss_and_the_frame_that_it_cut_never_shows(lamp, level):
    play(lamp, waveform(b"\x01" * 4), waveform(b"\xff\xff"), [(level, 1)])
    lamp.run(1200)
    assert lamp.mid() == [1] * 4
    lamp.run(100)
    assert lamp.mid() == EFFECT
    assert play(lamp, BREAK) == EFFECT and lamp.counts() == (1, 0)


def test_no_frame_is_lost_or_mixed_while_the_program_is_busy(sim, lamp):
    for level in range(1, 13):
        sim.dmx(9).send([level] * 512)
    while lamp.stream.taken < 12:
        sim.advance(40)
        lamp.live.update()
        assert lamp.mid() == [lamp.stream.taken] * 4
    assert lamp.stream.dropped == 0


def test_an_overrun_drops_only_what_it_spoilt(sim, lamp):
    for level in (1, 2, 3, 4):
        sim.dmx(9).send([level] * 512)
    sim.advance(50)
    lamp.live.update()
    assert lamp.mid() == [3] * 4 and lamp.counts() == (2, 1)
    assert play(lamp) == [4] * 4 and lamp.counts() == (3, 1)


def test_dma_is_started_again_when_its_count_runs_out(sim, monkeypatch):
    monkeypatch.setattr("mpsled.control.live.dmx._TRANSFERS", 1300)
    lamp = Lamp(sim, "dmx", pin=9)
    assert play(lamp, *(waveform([level] * 512) for level in (1, 2, 3, 4))) == [4] * 4
    assert lamp.stream.taken == 4


def test_zones_share_a_line_and_lines_have_a_machine_each(sim, lamp):
    lamp.panel.add_zone("a", "0")
    lamp.panel.add_zone("b", "1")
    lamp.live.add("dmx", "a", pin=9, address=5)
    lamp.live.add("dmx", "b", pin=10)
    sim.dmx(10).drive(waveform(b"\x09") + BREAK)
    play(lamp, waveform(b"\x01\x02\x03\x04\x05"), BREAK)
    assert lamp.levels()[:8] == [5, 9, BENEATH, BENEATH, 1, 2, 3, 4]


@pytest.mark.parametrize("in_use", [0, 1])
def test_dma_that_a_soft_reset_left_running_does_no_harm(sim, in_use):
    other = rp2.DMA() if in_use else None  # so that the line has another channel afterwards
    lamp = Lamp(sim, "dmx", pin=9)
    play(lamp, waveform(b"\x63" * 300))
    lamp.player.release(lamp.stream)
    rp2.soft_reset()
    running.clear()
    lamp.live = type(lamp.live)(lamp.player)
    lamp.live.add("dmx", "mid", pin=9)
    assert [play(lamp, waveform([level] * 100))[0] for level in range(1, 9)] == list(range(1, 9))
    del other


def test_close_gives_back_the_channel_the_machine_and_the_programs_room(sim, lamp):
    for level in range(1, 15):
        lamp.live.close()
        assert not rp2.PIO(1).programs and not rp2.StateMachine(7).active()
        lamp.live.add("dmx", "mid", pin=9)
        assert play(lamp, waveform([level] * 4)) == [level] * 4


def test_eight_lines_fit_and_a_ninth_is_refused_and_takes_nothing(sim, lamp):
    for pin in range(10, 17):
        lamp.live.add("dmx", "mid", pin=pin)
    for _ in range(5):
        with pytest.raises(OSError, match="free PIO state machine"):
            lamp.live.add("dmx", "mid", pin=17)
    assert play(lamp, waveform(b"\x09" * 4)) == [9] * 4


@pytest.mark.parametrize("pins", [(32,), (47, 9), (9, 40), (20, 33, 34)])
def test_every_pin_of_an_rp2350b_receives(sim, pins):
    sim.gpios = 48
    lamp = Lamp(sim)
    for _ in range(2):  # a block stays where it was moved
        for i, pin in enumerate(pins):
            lamp.live.add(
                "dmx", lamp.panel.zones.get(f"z{i}") or lamp.panel.add_zone(f"z{i}", i), pin=pin
            )
            sim.dmx(pin).send([pin])
        lamp.run(40)
        assert lamp.levels()[: len(pins)] == list(pins)
        lamp.live.close()
        pins = pins[::-1]


@pytest.mark.parametrize("sim", ["esp32"], indirect=True)
def test_an_esp32_is_refused(sim):
    with pytest.raises(OSError, match="RP2040 or RP2350"):
        Lamp(sim, "dmx", pin=9)


def test_a_pin_that_the_board_lacks_is_named(sim):
    with pytest.raises(OSError, match="pin 40, which this board lacks"):
        Lamp(sim, "dmx", pin=40)
