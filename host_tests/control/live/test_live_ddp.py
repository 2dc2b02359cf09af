"""The rules of DDP."""

import json

import pytest
from live_rig import BENEATH, DESK, OTHER, Lamp

import mpsled
from mpsled_dev.packets import PUSH, QUERY, REPLY, STORAGE, TIMECODE, ddp


@pytest.fixture
def lamp(sim):
    return Lamp(sim, "ddp")


def test_a_zone_may_span_packets_far_into_a_show(sim):
    lamp = Lamp(sim, "ddp", address=100_001)
    lamp.send(ddp(bytes(1438) + b"\x01\x02", 100_002 - 1440, flags=0))
    assert lamp.send(ddp(b"\x03\x04\x05", 100_002)) == [1, 2, 3, 4]


def test_once_a_sender_has_pushed_its_data_waits_for_the_push(lamp):
    assert lamp.send(ddp(b"\x01" * 4, flags=0)) == [1] * 4
    assert lamp.send(ddp(b"\x02" * 4)) == [2] * 4
    lamp.send(ddp(b"\x03" * 4, flags=0))
    lamp.run(100)
    assert lamp.mid() == [2] * 4
    assert lamp.send(ddp(b"", id=255)) == [3] * 4  # as xLights broadcasts it


@pytest.mark.parametrize("timeout_ms", [2500, 60_000])
def test_a_sender_that_gives_up_pushing_is_shown_again(sim, timeout_ms):
    lamp = Lamp(sim, "ddp", timeout_ms=timeout_ms)
    lamp.send(ddp(b"\x01" * 4))
    for _ in range(3):
        lamp.run(900)
        lamp.send(ddp(b"\x02" * 4, flags=0))
    assert lamp.mid() == [2] * 4


def test_a_second_sender_waits_and_inherits_nothing_unpushed(lamp):
    lamp.send(ddp(b"\x01" * 4))
    lamp.send(ddp(b"\x02" * 4, flags=0))
    assert lamp.send(ddp(b"\x03"), OTHER) == [1] * 4
    lamp.run(2500)
    assert lamp.send(ddp(b"\x03", flags=0), OTHER) == [3, 1, 1, 1]


@pytest.mark.parametrize("id", [0, 1, 255])
def test_the_destinations_that_mean_the_display(lamp, id):
    assert lamp.send(ddp(b"\x01\x02\x03\x04", id=id)) == [1, 2, 3, 4]


def test_an_empty_push_may_come_from_another_port_but_not_another_computer(lamp):
    lamp.send(ddp(b"\x01" * 4))
    lamp.send(ddp(b"\x02" * 4, flags=0))
    assert lamp.send(ddp(b""), OTHER) == [1] * 4
    assert lamp.send(ddp(b"\x09" * 4), (DESK[0], 7)) == [1] * 4  # another program's own
    assert lamp.send(ddp(b""), (DESK[0], 8)) == [2] * 4


def test_a_timecode_is_skipped(lamp):
    assert lamp.send(ddp(b"\x01\x02\x03\x04", flags=PUSH | TIMECODE)) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "packet",
    [
        *(ddp(b"\xff" * 4, id=id) for id in (2, 246, 250, 251, 254)),
        *(ddp(b"\xff" * 4, flags=flags) for flags in (STORAGE, REPLY, REPLY | QUERY, 0x80)),
        ddp(b"\xff" * 4, 0xFFFFFFFF),
        ddp(b""),
    ],
)
def test_what_is_not_pixels_for_the_zone_is_dropped(lamp, packet):
    assert lamp.send(packet) == [BENEATH] * 4 and lamp.counts() == (0, 1) and not lamp.lan.sent


def test_data_that_keeps_missing_the_zone_is_mentioned_once(lamp, capsys):
    for _ in range(120):
        lamp.send(ddp(b"\xff" * 4, 3000))
    assert capsys.readouterr().out.count("sends address 3001, but this board listens from 1") == 1


def test_the_status_query_is_answered_and_others_get_an_empty_reply(lamp):
    lamp.send(ddp(b"", flags=QUERY, id=251))
    lamp.send(ddp(b"", flags=QUERY, id=250))
    (status, to), (empty, _) = lamp.lan.sent
    assert (status[0], status[3], to) == (0x45, 251, DESK)
    assert status[4:10] == (len(status) - 10).to_bytes(6, "big")
    assert json.loads(status[10:]) == {
        "status": {"man": "mpsled", "mod": "controller", "ver": mpsled.__version__}
    }
    assert (empty[0], empty[3], empty[4:]) == (0x45, 250, bytes(6))
