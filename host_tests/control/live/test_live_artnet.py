"""The rules of Art-Net 4."""

import sys

import pytest
from live_rig import BENEATH, DESK, OTHER, Lamp

from mpsled_dev.packets import art_poll, artnet


def flat(level, *args, **named):
    return artnet(bytes([level] * 4), *args, **named)


def replies(lamp, poll):
    lamp.lan.sent.clear()
    lamp.send(poll)
    lamp.run(1000)
    assert all(to == (DESK[0], 6454) for _, to in lamp.lan.sent)
    return [reply for reply, _ in lamp.lan.sent]


@pytest.mark.parametrize(
    "last, new, taken",
    [(0, 0, 1), (5, 0, 1), (0, 250, 1), (5, 9, 1), (255, 1, 1), (5, 5, 0), (5, 4, 0), (2, 254, 0)],
)
def test_the_sequence_window_and_that_zero_turns_it_off(sim, last, new, taken):
    lamp = Lamp(sim, "artnet")
    lamp.send(flat(1, last))
    assert lamp.send(flat(2, new)) == [1 + taken] * 4


def test_the_first_sender_keeps_the_stream_until_it_lapses(sim):
    lamp = Lamp(sim, "artnet", timeout_ms=60_000)
    lamp.send(flat(1, 9))
    lamp.run(9900)
    assert lamp.send(flat(2, 8), OTHER) == [1] * 4
    lamp.run(100)
    assert lamp.send(flat(2, 8), OTHER) == [2] * 4
    assert lamp.send(flat(1, 10)) == [2] * 4 and lamp.counts() == (2, 2)


def test_other_opcodes_are_passed_over(sim):
    lamp = Lamp(sim, "artnet")
    assert lamp.send(flat(9).replace(b"\x00\x50", b"\x00\x51")) == [BENEATH] * 4  # ArtNzs
    assert lamp.send(flat(9)) == [9] * 4 and lamp.counts() == (1, 0)


def test_the_reply_to_a_poll(sim):
    lamp = Lamp(sim, "artnet", universe=0x1234)
    lamp.lan.hostname = "a-name-of-thirty-two-characters-"
    (reply,) = replies(lamp, art_poll())
    address = bytes((192, 0, 2, 10))
    assert len(reply) == 239
    assert reply[:16] == b"Art-Net\0\x00\x21" + address + (6454).to_bytes(2, "little")
    assert (reply[18], reply[19], reply[190] & 0xF) == (0x12, 3, 4)
    assert reply[190] == 0x34  # for OLA
    assert reply[26:44] == b"a-name-of-thirty-\0"
    assert reply[44:108].rstrip(b"\0") == b"mpsled a-name-of-thirty-two-characters-"
    assert reply[172:178] == b"\0\x01\x80\0\0\0"
    assert reply[200:213] == b"\0" + b"\x02\0\0\0\0\x01" + address + b"\x01\x08"
    lamp.send(flat(9, universe=0x1234))
    assert (reply[182], replies(lamp, art_poll())[0][182]) == (0, 0x80)


def test_each_universe_has_a_reply_if_the_poll_is_for_it(sim):
    lamp = Lamp(sim, "artnet")
    lamp.live.add("artnet", universe=5)
    lamp.live.add("artnet", "mid", universe=5)
    for poll, ports in [
        (art_poll(), [(0, 1), (5, 2)]),
        (art_poll(1, 5), [(5, 2)]),
        (art_poll(6, 9), []),
    ]:
        assert [(reply[190], reply[211]) for reply in replies(lamp, poll)] == ports


def test_a_poll_that_finds_no_memory_for_the_replies_does_no_harm(sim, monkeypatch):
    class Full:
        def __getattr__(self, name):
            raise MemoryError

    lamp = Lamp(sim, "artnet")
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "mpsled.control.live.replies", Full())
        assert replies(lamp, art_poll()) == []
    assert len(replies(lamp, art_poll())) == 1


def test_a_reply_that_cannot_be_sent_does_no_harm(sim):
    lamp = Lamp(sim, "artnet")
    lamp.send(flat(9))
    lamp.lan.send(6454, art_poll())
    lamp.lan.lose()
    lamp.run(1100)
    assert not lamp.lan.sent and lamp.mid() == [9] * 4
