"""What all protocols share: zones, priorities, loss, senders and sockets."""

import asyncio
import sys

import pytest
from live_rig import BENEATH, DESK, OTHER, PORTS, Lamp

from mpsled.effects import Solid
from mpsled_dev import packets
from mpsled_dev.packets import levels

each_protocol = pytest.mark.parametrize("protocol", PORTS)
EFFECT = [BENEATH] * 4


@each_protocol
def test_a_stream_lights_its_zone_from_its_address_and_nothing_else(sim, protocol, capsys):
    lamp = Lamp(sim, protocol, address=3)
    lamp.send(levels(protocol, bytes(range(100, 120))))
    assert lamp.levels() == EFFECT + [102, 103, 104, 105] + EFFECT * 2
    assert lamp.stream.active and lamp.counts() == (1, 0)
    assert capsys.readouterr().out.splitlines() == [
        f"mpsled: {lamp.stream}: listening on 192.0.2.10",
        f"mpsled: {lamp.stream}: signal from 192.0.2.1",
    ]


@each_protocol
def test_sixteen_bits_are_coarse_then_fine(sim, protocol):
    lamp = Lamp(sim, protocol, None, bits=16)
    values = [0, 0x0080, 0x1234, 0x8000, 0x8080, 0xFFFF] + [0] * 10
    lamp.send(levels(protocol, b"".join(value.to_bytes(2, "big") for value in values)))
    for channel, value in enumerate(values):
        assert lamp.model.duty(channel) == pytest.approx(value * 4095 / 65535, abs=1)


@each_protocol
def test_slots_that_a_short_packet_lacks_keep_their_value(sim, protocol):
    lamp = Lamp(sim, protocol)
    assert lamp.send(levels(protocol, b"\x09", 1)) == [9, 0, 0, 0]
    lamp.send(levels(protocol, b"\x01\x02\x03\x04", 2))
    assert lamp.send(levels(protocol, b"\x05\x06", 3)) == [5, 6, 3, 4]
    assert lamp.send(levels(protocol, b"\x07\x08\x09\x0a", 4)[:-3]) == [7, 6, 3, 4]  # cut short
    assert lamp.send(levels(protocol, b"\x01\x02", 5) + b"\xff\xff") == [1, 2, 3, 4]  # padded


@pytest.mark.parametrize("zone", ["ring", None])
@pytest.mark.parametrize("in_pieces", [False, True])
def test_pixels_come_in_rgb_order_whatever_their_wiring(sim, zone, in_pieces):
    lamp = Lamp(sim)
    lamp.panel.add_zone("ring", "0-5", order="GRB")
    lamp.live.add("ddp", zone)
    if in_pieces:
        lamp.live.add("sacn", "mid")
    lamp.send(packets.ddp(bytes((1, 2, 3, 4, 5, 6))), port=4048)
    assert lamp.levels()[:6] == [2, 1, 3, 5, 4, 6]


def test_brightness_heat_limit_and_budget_act_on_a_stream(sim):
    lamp = Lamp(sim, "ddp", None)
    full = packets.ddp(b"\xff" * 16)
    lamp.panel.brightness = 51
    assert lamp.send(full) == [51] * 4
    lamp.panel.brightness, lamp.panel.limit = 255, 8192
    assert lamp.send(full) == [64] * 4
    lamp.panel.limit, lamp.panel.budget_ma = 32768, 100
    lamp.send(full)
    assert 95 < sum(lamp.model.lights()) <= 100


@pytest.mark.parametrize("options, on_top", [({}, 200), ({"priority": 2}, 9)])
def test_a_stream_lies_between_plain_and_conditional_effects_unless_told(sim, options, on_top):
    lamp = Lamp(sim, "ddp", **options)
    lamp.send(packets.ddp(b"\x09" * 4))
    lamp.player.play(Solid(77))
    lamp.run(40)
    assert lamp.levels()[3:5] == [77, 9]
    lamp.player.play(Solid(200), "mid", priority=1)
    assert lamp.send(packets.ddp(b"\x09" * 4)) == [on_top] * 4


@pytest.mark.parametrize("protocol, ms", [("sacn", 2500), ("artnet", 10_000), ("ddp", 2500)])
def test_a_signal_is_lost_after_the_protocols_time(sim, protocol, ms, capsys):
    lamp = Lamp(sim, protocol, fade_ms=0)
    lamp.send(levels(protocol, b"\xc8" * 4))
    lamp.run(ms - 50)
    assert lamp.mid() == [200] * 4
    lamp.run(80)
    assert lamp.mid() == EFFECT and not lamp.stream.active
    assert capsys.readouterr().out.endswith("signal lost (1 taken, 0 dropped)\n")


@pytest.mark.parametrize("priority", [0, 0.5])
@pytest.mark.parametrize("on_loss, end", [("effects", BENEATH), ("hold", 200), ("dark", 0)])
def test_what_follows_a_loss_fades_in_and_gives_way_to_a_new_signal(sim, on_loss, end, priority):
    lamp = Lamp(sim, "ddp", on_loss=on_loss, timeout_ms=100, fade_ms=400, priority=priority)
    for _ in range(2):
        assert lamp.send(packets.ddp(b"\xc8" * 4)) == [200] * 4
        lamp.run(290)
        assert lamp.mid() == pytest.approx([(200 + end) / 2] * 4, abs=25)
        lamp.run(300)
        assert lamp.levels() == EFFECT + [end] * 4 + EFFECT * 2


def test_a_signal_that_returns_during_the_fade_shows_at_once_and_stays(sim):
    lamp = Lamp(sim, "ddp", timeout_ms=100, fade_ms=400)
    lamp.send(packets.ddp(b"\xc8" * 4))
    lamp.run(200)
    for _ in range(40):
        assert lamp.send(packets.ddp(b"\x09" * 4)) == [9] * 4


@pytest.mark.parametrize("on_loss", ["effects", "hold", "dark"])
def test_a_lost_stream_uncovers_one_that_has_a_signal(sim, on_loss):
    lamp = Lamp(sim, "artnet")
    lamp.live.add("ddp", None, on_loss=on_loss, timeout_ms=100)
    lamp.send(packets.artnet(b"\x08" * 4))
    assert lamp.send(packets.ddp(b"\xc8" * 16), port=4048) == [200] * 4
    assert lamp.send(packets.artnet(b"\x09" * 4)) == [200] * 4
    lamp.run(700)
    rest = {"effects": BENEATH, "hold": 200, "dark": 0}[on_loss]
    assert lamp.levels() == [rest] * 4 + [9] * 4 + [rest] * 8


@pytest.mark.parametrize("protocol", ["sacn", "artnet"])
def test_streams_share_a_port(sim, protocol):
    lamp = Lamp(sim, protocol, universe=7)
    lamp.panel.add_zone("low", "0-1")
    lamp.panel.add_zone("high", "14-15")
    lamp.live.add(protocol, "low", universe=7, address=511)
    high = lamp.live.add(protocol, "high", universe=300)
    build = getattr(packets, protocol)
    lamp.send(build(b"\x01" * 510 + b"\x02\x03", universe=7))
    lamp.send(build(b"\x04\x05", universe=300))
    assert lamp.levels() == [2, 3, BENEATH, BENEATH, 1, 1, 1, 1] + [BENEATH] * 6 + [4, 5]
    assert lamp.counts() == (high.taken, high.dropped) == (1, 0)


@pytest.mark.parametrize("protocol", ["sacn", "artnet"])
def test_another_universe_is_mentioned_once_and_only_so_many_are(sim, protocol, capsys):
    lamp = Lamp(sim, protocol, universe=1)
    capsys.readouterr()
    for universe in [2, 2, 2, *range(3, 40)]:
        assert lamp.send(getattr(packets, protocol)(b"\xff" * 4, universe=universe)) == EFFECT
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].endswith("192.0.2.1 sends universe 2, but this board listens to 1")
    assert len(set(lines)) == len(lines) == 8
    assert lamp.counts() == (0, 40)


@each_protocol
def test_allow_keeps_other_senders_out(sim, protocol):
    lamp = Lamp(sim, protocol, allow=DESK[0])
    lamp.panel.add_zone("open", "0")
    lamp.live.add(protocol, "open")
    assert lamp.send(levels(protocol, b"\x09" * 4, 1), OTHER) == EFFECT
    assert lamp.levels()[0] == 9
    assert lamp.send(levels(protocol, b"\x08" * 4, 2), DESK) == [8] * 4
    assert lamp.counts() == (1, 1)


@pytest.mark.parametrize(
    "protocol, query",
    [("artnet", packets.art_poll()), ("ddp", packets.ddp(b"", 0, packets.QUERY, 251))],
)
def test_replies_go_only_to_allowed_senders_and_are_rationed(sim, protocol, query):
    lamp = Lamp(sim, protocol, allow=[f"192.0.2.{host}" for host in range(100, 200)])
    lamp.send(query, OTHER)
    lamp.run(1100)
    assert not lamp.lan.sent
    for packet in range(200):  # for 3 s
        lamp.send(query, (f"192.0.2.{100 + packet % 100}", 6454))
    assert 4 <= len(lamp.lan.sent) <= 8 + 4 * 3


@pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)
@each_protocol
def test_an_empty_datagram_does_not_end_the_stream(sim, protocol):
    lamp = Lamp(sim, protocol)
    lamp.send(b"")
    assert lamp.send(levels(protocol, b"\x09" * 4)) == [9] * 4
    assert lamp.counts() == (1, 1) and len(lamp.lan.sockets) == 1


def test_a_socket_that_cannot_be_opened_again_at_once_is_tried_later(sim, monkeypatch):
    lamp = Lamp(sim, "sacn")
    with monkeypatch.context() as patch:
        patch.setattr("mpsled_sim.net.udp._RP2_SOCKETS", 0)
        lamp.send(b"")
        lamp.run(600)
    lamp.run(600)
    assert lamp.send(packets.sacn(b"\x09" * 4)) == [9] * 4


@pytest.mark.parametrize("sim", ["esp32"], indirect=True)
@each_protocol
def test_packets_that_queue_up_are_read_one_by_one(sim, protocol):
    lamp = Lamp(sim, protocol)
    lamp.lan.send(lamp.port, b"stray")
    for number in (1, 2, 3):
        lamp.lan.send(lamp.port, levels(protocol, bytes([number] * 4), number))
    lamp.run(14)
    assert lamp.mid() == [3] * 4 and lamp.counts() == (3, 1)


@pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)
def test_a_flood_leaves_other_tasks_their_turns_and_prints_little(sim, capsys):
    lamp = Lamp(sim, "sacn")
    sent, gaps = [], []

    def flood():  # faster than a socket can be read, and for ever starting and ending
        count = len(sent)
        options = packets.TERMINATED if count % 7 == 6 else 0
        lamp.lan.send(5568, packets.sacn(bytes([count & 0xFF] * 4), count, options=options))
        sent.append(count)
        assert count < 40_000, "the flood holds the loop"
        sim.at(sim.now_us / 1000 + 0.05, flood)

    async def main():
        task = asyncio.create_task(lamp.live.run())
        while sum(gaps) < 1_000_000:
            before = sim.now_us
            await asyncio.sleep_ms(1)
            gaps.append(sim.now_us - before)
        assert not task.done()

    frames = lamp.player.frames
    flood()
    asyncio.run(main())
    assert lamp.stream.taken > 100 and lamp.player.frames - frames <= 102
    assert max(gaps) < (5000 if sim.rp2 else 15_000)  # an ESP32 sleeps in ticks of 10 ms
    assert len(capsys.readouterr().out.splitlines()) < 20


@pytest.mark.parametrize("on_loss", ["hold", "dark"])
def test_close_frees_the_port_and_the_zone(sim, on_loss):
    lamp = Lamp(sim, "ddp", on_loss=on_loss, timeout_ms=100)
    lamp.send(packets.ddp(b"\x09" * 4))
    lamp.run(200)
    lamp.live.close()
    lamp.run(40)
    assert lamp.mid() == EFFECT and not lamp.lan.sockets
    lamp.live.add("ddp", "mid")
    assert lamp.send(packets.ddp(b"\x08" * 4)) == [8] * 4


@pytest.mark.parametrize(
    "protocol, options, message",
    [
        ("osc", {}, "protocol must be one of"),
        ("sacn", {"zone": "nowhere"}, "zone must be"),
        ("sacn", {"universe": 0}, "universe must be"),
        ("sacn", {"address": 498}, "slot 513"),
        ("artnet", {"address": 482, "bits": 16}, "slot 513"),
        ("sacn", {"address": 498}, "give slots_per_universe"),
        ("sacn", {"slots_per_universe": 511}, "slots_per_universe must be"),
        ("sacn", {"slots_per_universe": 510, "address": 511}, "address must be"),
        ("sacn", {"slots_per_universe": 512, "address": 500, "bits": 16}, "must be odd"),
        ("sacn", {"slots_per_universe": 512, "address": 500, "universe": 63_999}, "end in 64000"),
        ("ddp", {"slots_per_universe": 512}, "slots_per_universe"),
        ("artnet", {"bits": 12}, "bits must be"),
        ("ddp", {"universe": 1}, "universe"),
        ("ddp", {"allow": "desk.local"}, "allow must be"),
        ("dmx", {}, "pin"),
    ],
)
def test_a_bad_option_is_named_and_nothing_listens(sim, protocol, options, message):
    lamp = Lamp(sim)
    with pytest.raises(ValueError, match=message):
        lamp.live.add(protocol, **options)
    assert not lamp.live.streams and not lamp.lan.sockets


def test_a_port_in_use_is_named(sim):
    lamp = Lamp(sim, "sacn")
    with pytest.raises(OSError, match="sACN cannot listen on port 5568"):
        type(lamp.live)(lamp.player).add("sacn")
    assert len(lamp.lan.sockets) == 1


def test_a_board_without_a_network_is_told_so(sim, monkeypatch):
    monkeypatch.setitem(sys.modules, "network", None)
    with pytest.raises(OSError, match="DDP needs a board with a network"):
        Lamp(sim, "ddp")


def test_a_network_that_is_off_is_mentioned_once(sim, capsys):
    sim.network.switch_off()
    Lamp(sim, "ddp").run(2000)
    assert capsys.readouterr().out.count("no network is on") == 1


@each_protocol
def test_stopping_the_player_spares_a_stream_until_it_is_closed(sim, protocol):
    lamp = Lamp(sim, protocol)
    lamp.send(levels(protocol, b"\x01\x02\x03\x04", 1))
    lamp.player.stop()
    lamp.run(40)
    assert lamp.mid() == [1, 2, 3, 4]
    assert lamp.send(levels(protocol, b"\x05\x06\x07\x08", 2)) == [5, 6, 7, 8]
    lamp.live.close()
    assert not lamp.player.held and not lamp.player.playing(lamp.stream)


@each_protocol
def test_packets_that_stop_short_of_the_zone_start_no_signal(sim, protocol):
    lamp = Lamp(sim, protocol, address=9)
    assert lamp.send(levels(protocol, bytes(8), 1), OTHER) == EFFECT
    assert not lamp.stream.active


def test_a_ddp_sender_that_leaves_the_zone_loses_it(sim):
    lamp = Lamp(sim, "ddp", timeout_ms=200, fade_ms=0)
    assert lamp.send(packets.ddp(b"\x09" * 4)) == [9] * 4
    seen = [lamp.send(packets.ddp(b"\x63" * 4, 3000)) for _ in range(30)]
    assert seen[0] == [9] * 4 and seen[-1] == EFFECT


def test_the_loss_of_a_third_stream_leaves_two_others_in_their_order(sim):
    lamp = Lamp(sim, "sacn")
    lamp.live.add("ddp", "mid")
    lamp.live.add("artnet", lamp.panel.add_zone("end", "15"), on_loss="hold", timeout_ms=200)
    lamp.send(levels("artnet", b"\x01\x01"), port=6454)
    lamp.send(levels("ddp", b"\x02" * 4), port=4048)
    assert lamp.send(levels("sacn", b"\x03" * 4)) == [3] * 4
    lamp.run(300)
    assert lamp.mid() == [3] * 4


def test_a_slow_backup_shows_in_place_of_the_main_streams_loss(sim):
    lamp = Lamp(sim, "artnet")
    lamp.live.add("ddp", "mid", priority=2, on_loss="dark", timeout_ms=300)
    lamp.send(packets.ddp(b"\xc8" * 4), port=4048)
    lamp.send(packets.artnet(b"\x09" * 4))
    lamp.send(packets.ddp(b"\xc8" * 4), port=4048)
    lamp.run(350)
    assert lamp.mid() == [9] * 4
