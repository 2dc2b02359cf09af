"""Senders from outside this project, by unicast to 127.0.0.1, against both interpreters."""

import asyncio
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pyartnet
import pytest
import sacn
from live_rig import BENEATH, Lamp
from stupidArtnet import StupidArtnet

from mpsled_dev import ROOT
from mpsled_dev.unix_tests import MICROPYTHON, MISSING
from mpsled_sim import Sim

HOME = "127.0.0.1"
PATIENCE_S = 60


class RemoteLamp:
    def __init__(self, stack, interpreter, protocol, bits):
        self._reports = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        self._reports.bind((HOME, 0))
        self._reports.settimeout(PATIENCE_S)
        script = Path(__file__).with_name("listening_lamp.py")
        path = f"{ROOT}/firmware/lib:{ROOT}/tools"
        process = subprocess.Popen(
            [interpreter, script, protocol, str(bits), str(self._reports.getsockname()[1])],
            env=os.environ | {"PYTHONPATH": path, "MICROPYPATH": path + ":.frozen"},
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        self.port = self._reports.recvfrom(4)[1][1]

    def lights_until(self, wanted):
        """Every light that the lamp reports on its way to this one."""
        seen, deadline = [], time.monotonic() + PATIENCE_S
        while wanted not in seen:
            assert time.monotonic() < deadline, f"the light stays at {seen[-1]}"
            seen.append(list(self._reports.recv(4)))
        return seen


@pytest.fixture(params=[sys.executable, MICROPYTHON], ids=["CPython", "MicroPython"])
def start(request):
    if not request.param:
        pytest.skip(MISSING)
    with ExitStack() as stack:
        yield lambda protocol, bits=8: RemoteLamp(stack, request.param, protocol, bits)


def test_sacn(start, monkeypatch):
    lamp = start("sacn")
    monkeypatch.setattr("sacn.sending.sender_socket_udp.DEFAULT_PORT", lamp.port)
    with ExitStack() as stack:

        def source(levels, **settings):
            sender = sacn.sACNsender(HOME, 0, universeDiscovery=False)
            sender.activate_output(1)
            for name, value in dict(settings, destination=HOME, dmx_data=levels).items():
                setattr(sender[1], name, value)
            sender.start()
            stack.callback(sender.stop)
            return sender

        source((66,) * 4, priority=200, preview_data=True)
        desk = source((1, 2, 3, 4), per_address_priority=(100,) * 512)
        seen = lamp.lights_until([1, 2, 3, 4])
        override = source((5, 6, 7, 8), priority=150)
        seen += lamp.lights_until([5, 6, 7, 8])
        desk[1].dmx_data = (9, 10, 11, 12)
        override.deactivate_output(1)
        seen += lamp.lights_until([9, 10, 11, 12])
        desk.deactivate_output(1)
        seen += lamp.lights_until([BENEATH] * 4)
    assert [66] * 4 not in seen and [100] * 4 not in seen


@pytest.mark.parametrize(
    "protocol, node, universe",
    [("artnet", pyartnet.ArtNetNode, 0), ("sacn", pyartnet.SacnNode, 1)],
)
def test_pyartnet_with_16_bits_in_short_packets(start, protocol, node, universe):
    lamp = start(protocol, 16)

    async def main():
        async with node.create(HOME, lamp.port, source_ip=HOME) as sender:
            channels = sender.add_universe(universe).add_channel(
                start=1, width=3, byte_size=2, byte_order="big"
            )
            channels.set_values([0x1200, 0x0012, 0xFFFF])
            return await asyncio.to_thread(lamp.lights_until, [0x12, 0, 255, 0])

    assert asyncio.run(main())[-1] == [0x12, 0, 255, 0]


@pytest.mark.parametrize(
    "protocol, node, universe",
    [("artnet", pyartnet.ArtNetNode, 0), ("sacn", pyartnet.SacnNode, 1)],
)
def test_each_run_of_a_short_pyartnet_script_shows(protocol, node, universe):
    """Its packets go to a real socket, and on to the lamp in virtual time, from the same port."""

    async def script(level, port):
        async with node.create(HOME, port, source_ip=HOME) as sender:
            channels = sender.add_universe(universe).add_channel(start=1, width=4)
            channels.set_values([level] * 4)
            return await asyncio.to_thread(real.recvfrom, 1000)

    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as real:
        real.bind((HOME, 0))
        real.settimeout(PATIENCE_S)
        runs = [asyncio.run(script(level, real.getsockname()[1])) for level in range(50, 251, 50)]
    with Sim() as sim:
        lamp, seen = Lamp(sim, protocol, fade_ms=0), []
        for packet, source in runs:
            seen.append(lamp.send(packet, source)[0])
            lamp.run(1486)
            seen.append(lamp.mid()[0])
    if protocol == "artnet":
        assert seen == [50, 50, 100, 100, 150, 150, 200, 200, 250, 250]
    else:  # each run is a new source, which waits until the one before has lapsed
        assert seen == [50, 50, 50, 100, 100, 150, 150, 200, 200, 250]


def test_stupid_artnet_with_no_sequence_and_with_sync(start):
    lamp = start("artnet")
    sender = StupidArtnet(HOME, 0, 3, source_address=(HOME, 0), artsync=True, port=lamp.port)
    for level in (10, 20):
        sender.set_single_value(3, level)
        sender.show()
        assert lamp.lights_until([0, 0, level, 0])
    sender.close()
