"""Senders and streams that come, go, overlap and misbehave, with the light watched over time."""

from itertools import groupby

import pytest
from live_rig import BENEATH, DESK, PORTS, Lamp

from mpsled_dev import packets
from mpsled_dev.packets import levels

by_port = pytest.mark.parametrize("protocol", ["artnet", "ddp"])
numbered = pytest.mark.parametrize("protocol", ["artnet", "sacn"])


def send(lamp, protocol, level, sequence=0, port=DESK[1]):
    packet = levels(protocol, bytes([level] * 16), sequence)
    return lamp.send(packet, (DESK[0], port), PORTS[protocol])[0]


def watch(lamp, ms, step_ms=50):
    """The levels that follow one another."""
    seen = [lamp.mid()[0]]
    for _ in range(ms // step_ms):
        lamp.sim.advance(step_ms - 2)
        lamp.run(2)
        seen.append(lamp.mid()[0])
    return changes(seen)


def changes(seen):
    return [level for level, _ in groupby(seen)]


@pytest.mark.parametrize("zone", ["mid", None])
@pytest.mark.parametrize("on_loss, end", [("effects", BENEATH), ("hold", 20), ("dark", 0)])
def test_a_picture_that_was_replaced_returns_only_with_a_new_packet(sim, on_loss, end, zone):
    lamp = Lamp(sim, "artnet", zone, on_loss="hold")
    lamp.live.add("ddp", "mid", on_loss=on_loss)
    send(lamp, "artnet", 250)
    send(lamp, "ddp", 20)
    send(lamp, "artnet", 250)  # it stops before the other does
    send(lamp, "ddp", 20)
    seen = watch(lamp, 12_000)
    assert seen == sorted(seen, reverse=end < 20) and (seen[0], seen[-1]) == (20, end)
    assert lamp.levels()[0] == (BENEATH if zone else 250)
    assert send(lamp, "artnet", 249) == 249


@pytest.mark.parametrize("on_loss", ["hold", "dark"])
@pytest.mark.parametrize("backup_first", [True, False])
def test_a_live_backup_shows_beneath_a_dead_main_stream(sim, on_loss, backup_first):
    lamp = Lamp(sim, "sacn", priority=2, on_loss=on_loss, timeout_ms=300)
    lamp.live.add("ddp", "mid", fade_ms=0, timeout_ms=300)
    send(lamp, "sacn", 200)
    lamp.run(0 if backup_first else 1000)
    seen = [send(lamp, "ddp", 9) for _ in range(30)]
    assert changes(seen) == [200] * backup_first + [9]
    assert watch(lamp, 1000) == [9, BENEATH]
    assert send(lamp, "sacn", 201) == 201


@by_port
@pytest.mark.parametrize("ports", [range(50_000, 50_006), [6454] * 6])
def test_each_run_of_a_script_shows(sim, protocol, ports):
    lamp = Lamp(sim, protocol)
    for run, port in enumerate(ports):
        assert [send(lamp, protocol, 10 * run + n, n, port) for n in (1, 2, 3)][0] == 10 * run + 1
        assert watch(lamp, 1450) == [10 * run + 3]


@by_port
def test_a_run_that_follows_at_once_shows_a_second_later(sim, protocol):
    lamp = Lamp(sim, protocol)
    send(lamp, protocol, 1, port=1)
    assert send(lamp, protocol, 2, port=2) == 1
    assert watch(lamp, 1200) == [1, 2]


@by_port
@pytest.mark.parametrize("period_ms, wanted", [(0, [200]), (1000, [200]), (2000, [200, 0])])
def test_two_programs_on_one_computer_do_not_take_turns(sim, protocol, period_ms, wanted):
    lamp, seen = Lamp(sim, protocol), []
    for _ in range(8):
        seen.append(send(lamp, protocol, 200, port=1))
        seen += watch(lamp, period_ms // 2)
        seen.append(send(lamp, protocol, 0, port=2))
        seen += watch(lamp, period_ms // 2)
    assert changes(seen) == wanted


@by_port
def test_a_program_that_opens_a_port_for_each_packet_is_followed(sim, protocol):
    lamp = Lamp(sim, protocol)
    assert [send(lamp, protocol, n, port=n) for n in range(1, 12)] == [1, 1, *range(3, 12)]


def test_a_source_that_is_not_shown_keeps_no_signal_alive(sim):
    lamp = Lamp(sim, "sacn", fade_ms=0)
    send(lamp, "sacn", 1)
    lamp.run(1500)
    lamp.send(packets.sacn(b"\x02" * 4, source=2))
    assert watch(lamp, 2400) == [1, 2] and watch(lamp, 200) == [2, BENEATH]


@numbered
@pytest.mark.parametrize("step", [0, 237, 240, 246, 255])
def test_a_sequence_that_is_stuck_or_shared_is_followed_after_a_few_packets(sim, protocol, step):
    lamp = Lamp(sim, protocol)
    seen = [send(lamp, protocol, n, (201 + n * step) % 256 or 1) for n in range(1, 30)]
    assert seen[3:] == list(range(4, 30))


@numbered
def test_late_and_doubled_packets_are_dropped_each_time(sim, protocol):
    lamp = Lamp(sim, protocol)
    order = [1, 3, 2, 4, 4, 5, 5, 6, 6, 9, 7, 8, 10]
    assert changes([send(lamp, protocol, n, n) for n in order]) == [1, 3, 4, 5, 6, 9, 10]


def test_a_stream_that_is_added_over_part_of_a_playing_one_disturbs_nothing(sim):
    lamp = Lamp(sim, "ddp", None, bits=16, on_loss="hold", timeout_ms=100)
    lamp.send(packets.ddp(bytes(n for n in range(16) for _ in "hl")))
    for protocol, zone in (("sacn", "mid"), ("artnet", lamp.panel.add_zone("odd", [9, 7, 5]))):
        lamp.live.add(protocol, zone)
        lamp.run(200)
        assert lamp.levels() == list(range(16))
    lamp.send(packets.artnet(b"\x63\x4d\x37"), port=6454)
    assert lamp.levels()[4:10] == [4, 55, 6, 77, 8, 99]


@pytest.mark.parametrize("on_loss", ["effects", "dark"])
def test_a_backup_that_starts_during_the_fade_of_a_loss_shows_at_once(sim, on_loss):
    lamp = Lamp(sim, "sacn", priority=2, on_loss=on_loss, timeout_ms=100, fade_ms=1000)
    lamp.live.add("ddp", "mid")
    send(lamp, "sacn", 200)
    lamp.run(500)
    assert BENEATH < lamp.mid()[0] < 200
    assert send(lamp, "ddp", 9) == 9 and watch(lamp, 1000) == [9]
