"""`mpsled sim --live`, on loopback and on ports of its own."""

import re
import socket
import threading
import time
from functools import partialmethod

import pytest
from sim_command import run_fixture, write_board  # noqa: F401
from stupidArtnet import StupidArtnet

from mpsled_sim.net.lan import Network

ART_NET = 6454


@pytest.fixture
def holder(monkeypatch, tmp_path):
    """A socket on a free port, which stands in for Art-Net's."""
    write_board(tmp_path, wifi={"hostname": "lamp"}, live=[{"protocol": "artnet", "universe": 0}])
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as holder:
        holder.bind(("127.0.0.1", 0))
        ports = {ART_NET: holder.getsockname()[1]}
        monkeypatch.setattr(Network, "bridge", partialmethod(Network.bridge, ports=ports))
        yield holder


def test_a_real_sender_lights_the_models_in_real_time(run, holder, tmp_path):
    sender = StupidArtnet("127.0.0.1", universe=0, packet_size=16, port=holder.getsockname()[1])
    holder.close()
    sender.set_single_value(3, 255)
    done = threading.Event()

    def send():
        while not done.wait(0.03):
            sender.show()

    threading.Thread(target=send, daemon=True).start()
    began = time.monotonic()
    try:
        out = run("b.json", "--live", "--seconds", "3", "--csv", "a.csv").out
    finally:
        done.set()
    assert time.monotonic() - began > 2.9 and "injected" not in out
    assert out.index("listening on 127.0.0.1") < out.index("chip models")  # as it happened
    assert re.search(r"stream +Art-Net.*: [1-9]\d* taken", out)
    last = (tmp_path / "a.csv").read_text().splitlines()[-1]
    assert last.split(",") == ["3000", "0", "0", "50"] + ["0"] * 13


def test_a_port_that_is_taken_ends_the_run(run, holder):
    began = time.monotonic()
    assert "could not listen on port 6454" in run("b.json", "--live", "--seconds=20", status=1).err
    assert time.monotonic() - began < 15


def test_without_the_option_no_port_is_opened(run, holder):
    assert "cannot listen" not in run("b.json", "--seconds", "3", "--no-faults").out


def test_an_address_that_cannot_be_had_is_named(run, holder, monkeypatch):
    def refuse(self, address):
        raise OSError(99, "Cannot assign requested address")

    monkeypatch.setattr(Network, "bridge", refuse)
    err = run("b.json", "--live", "--listen", "127.0.0.2", status=1).err
    assert "cannot listen on 127.0.0.2" in err and "Cannot assign" in err


@pytest.mark.parametrize(
    "words, status, cause",
    [
        ("pico_demo --live", 1, "needs a board file with"),
        ("b.json --listen 127.0.0.1", 1, "needs --live"),
        ("b.json --live --listen localhost", 2, "IPv4 address"),
        ("b.json --live --repl", 1, "does not go with --live"),
    ],
)
def test_a_mistake_is_refused(run, holder, words, status, cause):
    assert cause in run(*words.split(), status=status).err
