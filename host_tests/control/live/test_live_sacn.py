"""The rules of ANSI E1.31."""

import pytest
from live_rig import BENEATH, OTHER, Lamp
from sacn.messages.data_packet import DataPacket
from sacn.messages.sync_packet import SyncPacket
from sacn.messages.universe_discovery import UniverseDiscoveryPacket

from mpsled_dev.packets import PREVIEW, TERMINATED, sacn

CID = (1,) * 16
EFFECT = [BENEATH] * 4


def flat(level, *args, **named):
    return sacn(bytes([level] * 4), *args, **named)


@pytest.fixture
def lamp(sim):
    return Lamp(sim, "sacn", fade_ms=0)


def test_these_tests_build_packets_as_the_sacn_library_does():
    slots = bytes(range(256)) * 2
    theirs = DataPacket(CID, "test", 300, tuple(slots), 150, 7, streamTerminated=True)
    assert bytes(theirs.getBytes()) == sacn(slots, 7, 300, 1, 150, TERMINATED)


@pytest.mark.parametrize(
    "packet",
    [
        flat(9, start_code=0xDD),
        flat(9, options=PREVIEW),
        flat(9, priority=201),
        flat(9)[:125],
        sacn(bytes(513)),
        *(flat(9)[:at] + b"\x7f" + flat(9)[at + 1 :] for at in (1, 4, 21, 43, 117, 118)),
    ],
)
def test_what_is_not_light_is_dropped(lamp, packet):
    assert lamp.send(packet) == EFFECT and lamp.counts() == (0, 1)


def test_sync_and_discovery_are_passed_over_and_nothing_waits_for_sync(lamp):
    lamp.send(bytes(SyncPacket(CID, 63999).getBytes()))
    lamp.send(bytes(UniverseDiscoveryPacket(CID, "test", (1, 2)).getBytes()))
    data = DataPacket(CID, "test", 1, (9, 9, 9, 9), sync_universe=63999)
    assert lamp.send(bytes(data.getBytes())) == [9] * 4 and lamp.counts() == (1, 0)


@pytest.mark.parametrize(
    "last, new, taken",
    [(50, 51, 1), (50, 50, 0), (50, 31, 0), (50, 30, 1), (255, 0, 1), (5, 250, 0), (5, 0, 0)],
)
def test_the_sequence_window(lamp, last, new, taken):
    lamp.send(flat(1, last))
    assert lamp.send(flat(2, new)) == [1 + taken] * 4


@pytest.mark.parametrize("start_code", [0, 0xDD])
def test_termination_ends_the_stream_at_once_and_its_levels_are_ignored(sim, start_code, capsys):
    lamp = Lamp(sim, "sacn", on_loss="hold")
    lamp.send(flat(9))
    for sequence in (1, 2, 3):
        assert lamp.send(flat(200, sequence, options=TERMINATED, start_code=start_code)) == [9] * 4
        assert not lamp.stream.active
    assert capsys.readouterr().out.count("signal ended") == 1
    assert lamp.send(flat(7, 0)) == [7] * 4


def test_a_stranger_cannot_terminate_the_stream(lamp):
    lamp.send(flat(9))
    lamp.send(flat(0, source=2, options=TERMINATED))
    assert lamp.stream.active


def test_a_source_is_its_cid_and_not_its_address(lamp):
    lamp.send(flat(1, 0))
    assert lamp.send(flat(2, 1), OTHER) == [2] * 4
    assert lamp.send(flat(3, 2, source=2)) == [2] * 4


def test_sources_rank_by_priority_and_then_by_who_came_first(lamp):
    assert lamp.send(flat(1, 0, source=1)) == [1] * 4
    assert lamp.send(flat(2, 0, source=2)) == [1] * 4
    assert lamp.send(flat(3, 0, source=3, priority=101)) == [3] * 4
    assert lamp.send(flat(1, 1, source=1)) == [3] * 4
    assert lamp.send(flat(0, 1, source=3, options=TERMINATED)) == [1] * 4
    assert lamp.send(flat(2, 1, source=2)) == [1] * 4
    assert lamp.send(flat(1, 2, source=1)) == [1] * 4
    lamp.send(flat(1, 3, source=1, priority=99))
    assert lamp.send(flat(2, 2, source=2)) == [2] * 4


def test_a_backup_takes_over_from_a_silent_source_without_a_gap(lamp):
    lamp.send(flat(1, priority=200))
    shown = []
    for second in range(5):
        shown.append(lamp.send(flat(2, second, source=2))[0])
        lamp.run(980)
        assert lamp.stream.active
    assert shown == [1, 1, 1, 2, 2]


def test_a_crowd_of_sources_shuts_out_neither_the_first_nor_a_higher(lamp):
    for source in range(1, 30):
        assert lamp.send(flat(source, source=source)) == [1] * 4
    assert lamp.send(flat(99, source=99, priority=101)) == [99] * 4


def test_a_source_that_lacks_our_slots_does_not_count(sim, capsys):
    lamp = Lamp(sim, "sacn", address=101)
    for level in range(1, 9):
        lamp.send(sacn(bytes(24), level, source=2, priority=150))
        assert lamp.send(sacn(bytes([level] * 104), level)) == [level] * 4
    assert capsys.readouterr().out.count("sends 24 slots, but this board listens from 101") == 1


def by_address(priorities, sequence, source=2):
    return sacn(bytes(priorities), sequence, source=source, start_code=0xDD)


@pytest.mark.parametrize("priorities", [[100, 100, 0, 0, 0, 0, 100], [100, 100]])
def test_a_desk_that_leaves_our_slots_unpatched_does_not_count(sim, priorities):
    lamp = Lamp(sim, "sacn", address=3)
    for second in range(4):
        lamp.send(by_address(priorities, 2 * second))
        assert lamp.send(sacn(bytes(512), 2 * second + 1, source=2, priority=200)) == EFFECT
        lamp.run(950)
    assert lamp.send(sacn(b"\x09" * 6, priority=0)) == [9] * 4


def test_unpatching_ends_the_signal_and_patching_or_giving_up_priorities_starts_it(lamp):
    assert lamp.send(flat(9, 1, source=2)) == [9] * 4
    lamp.send(by_address([0] * 4, 2))
    lamp.run(30)
    assert lamp.send(flat(0, 3, source=2)) == EFFECT
    lamp.send(by_address([0, 0, 0, 1], 4))
    assert lamp.send(flat(8, 5, source=2)) == [8] * 4
    lamp.send(by_address([0] * 4, 6))
    for sequence in (7, 8, 9):
        lamp.run(900)
        shown = lamp.send(flat(7, sequence, source=2))
    assert shown == [7] * 4


def test_priorities_by_address_rank_a_source_and_alone_keep_no_signal_alive(lamp):
    lamp.send(flat(1, priority=120))
    lamp.send(by_address([0, 150, 0, 0], 0))
    assert lamp.send(flat(2, 1, source=2)) == [2] * 4
    for sequence in (2, 3, 4):
        lamp.run(900)
        lamp.send(by_address([150] * 4, sequence))
    assert lamp.mid() == EFFECT


def test_close_leaves_the_groups_however_often_they_were_joined(sim):
    lamp = Lamp(sim, "sacn", universe=7)
    sim.network.soft_reset()
    for universe in range(7, 20):
        live = type(lamp.live)(lamp.player)
        for zone in ("mid", None):  # each add() joins afresh
            live.add("sacn", zone, universe=universe)
            live.update()
        assert sim.network.groups == [f"239.255.0.{universe}"]
        live.close()
    assert not sim.network.groups


@pytest.mark.parametrize("sim", ["esp32"], indirect=True)
def test_an_esp32_cannot_leave_a_group_and_closes_all_the_same(sim):
    Lamp(sim, "sacn").live.close()
    assert sim.network.groups == ["239.255.0.1"] and not sim.network.sockets


def test_multicast_is_joined_again_after_the_radio_was_off(sim):
    lamp = Lamp(sim, "sacn", universe=258)
    assert lamp.send(flat(1, 1, 258), group="239.255.1.2") == [1] * 4
    lamp.lan.switch_off()
    lamp.run(600)
    lamp.lan.active = True
    lamp.lan.join("home", "")
    lamp.run(600)
    assert lamp.send(flat(2, 2, 258), group="239.255.1.2") == [2] * 4


@pytest.mark.parametrize("error", [OSError(12), ValueError()])
def test_a_failed_join_is_reported_and_unicast_goes_on(sim, error, monkeypatch, capsys):
    def refuse(*args):
        raise error

    monkeypatch.setattr("mpsled_sim.net.udp.socket.setsockopt", refuse)
    lamp = Lamp(sim, "sacn")
    lamp.run(1500)
    assert lamp.send(flat(9)) == [9] * 4
    assert capsys.readouterr().out.count("sACN universe 1: no multicast") == 1


@pytest.mark.parametrize("on_loss", ["hold", "dark"])
def test_the_black_of_a_desk_that_turns_out_unpatched_does_not_stay(sim, on_loss):
    lamp = Lamp(sim, "sacn", on_loss=on_loss, fade_ms=0)
    lamp.send(sacn(bytes(8), 0, source=2))
    lamp.send(by_address([0] * 8, 1))
    lamp.run(100)
    assert lamp.mid() == [BENEATH] * 4


def test_a_source_comes_back_at_once_from_under_a_desk_that_turns_out_unpatched(sim):
    lamp = Lamp(sim, "sacn")
    lamp.send(flat(200))
    lamp.send(sacn(bytes(8), 0, source=2, priority=150))
    assert lamp.send(by_address([0] * 8, 1)) == [200] * 4
