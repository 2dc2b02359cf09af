"""The shipped live lamp, from its board file to the chips' light."""

import sys
from pathlib import Path

import pytest

from mpsled_dev import packets

RED = [50, 0, 0] * 16  # mA


@pytest.fixture
def ring(lamp):
    Path("wifi.txt").write_text("home\ncorrect horse\n")
    made = lamp("pico_w_live")
    made.sim.network.switch_off()
    return made


@pytest.mark.parametrize("protocol", packets.PORTS)
def test_effects_play_while_it_joins_and_then_a_stream_takes_over(ring, protocol, capsys):
    sim = ring.sim
    sim.network.join_ms = 2000
    packet = packets.levels(protocol, b"\xff\0\0" * 16)
    for ms in (2500, 3600):
        sim.at(ms, lambda: sim.network.send(packets.PORTS[protocol], packet))
    joining, later, joined = (ring.sample(ms, look=ring.lights) for ms in (2000, 2550, 3620))
    ring.run(3700)
    assert any(joining[0]) and joining != later != [RED] == joined
    assert not ring.board.player.skipped and not sim.watchdog_bites
    said = capsys.readouterr().out
    assert "joined home as 192.0.2.10" in said and "horse" not in said


def test_the_ring_fades_from_the_last_picture_and_not_from_one_before(ring):
    sim = ring.sim
    sim.at(1200, lambda: sim.network.send(6454, packets.artnet(b"\xfa" * 48)))
    sim.at(1400, lambda: sim.network.send(4048, packets.ddp(b"\x14" * 48)))
    samples = [ring.sample(ms, look=ring.lights) for ms in (1300, *range(1500, 5000, 100))]
    ring.run(5000)
    bright, dim, *later = (lights for [lights] in samples)
    assert later[20] == dim != later[-1] and bright not in later and sum(dim) < sum(bright) / 50


def test_a_stop_at_the_prompt_frees_the_zone_until_the_controller_runs_again(ring):
    ring.sim.at(1200, lambda: ring.sim.network.send(4048, packets.ddp(b"\xff\0\0" * 16)))
    ring.run(1300)
    ring.board.player.stop()
    ring.board.panel.fill(0)
    ring.board.panel.show()
    assert not any(ring.lights())
    ring.run(1400)
    assert ring.lights() == RED


def test_a_stream_plays_on_after_ctrl_c_and_a_stop_at_the_prompt(ring):
    sim = ring.sim
    for ms in (1200, 1400):
        sim.at(ms, lambda: sim.network.send(4048, packets.ddp(b"\xff\0\0" * 16)))
    ring.run(1300)
    ring.board.player.stop()
    ring.board.panel.fill(0)
    ring.run(1450)
    assert ring.lights() == RED


def test_a_board_without_a_radio_says_so_and_plays_its_effects(ring, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "network", None)
    ring.run(1000)
    assert any(ring.lights())
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 4 and all("Pico W or an ESP32" in line for line in lines)


def test_nothing_listens_unless_the_file_asks(lamp):
    plain = lamp()
    plain.run(100)
    assert plain.controller.live is None and not plain.sim.network.sockets
