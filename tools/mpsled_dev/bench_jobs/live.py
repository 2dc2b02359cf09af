"""Streams of 256 channels of 16 bits at 44 packets a second, beside monitor and budget."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from statistics import mean
from typing import Any

from mpsled_dev import ROOT, packets
from mpsled_dev.bench_rig import TIMEOUT_S, Bench, Job, Row, as_files, tail_light
from mpsled_dev.pico import Pico
from mpsled_dev.pico_dmx import drive
from mpsled_sim.pio.desk import waveform
from mpsled_tools.mpy import Target, build_file

PIN = 22
FRAMES = 14
PERIOD_US = 22_727
DMX_FRAME_US = 92 + 12 + 513 * 44
LEAD_US = 600_000  # for the controller to be under way
TIMERAWL = 0x40054028


def slots(frame: int) -> bytes:
    """Every channel changes, the budget has to act, and the first slot is the frame's number."""
    channels = (bytes([150 + (37 * i + 29 * frame) % 100, i]) for i in range(1, 256))
    return bytes([frame, 0]) + b"".join(channels)


def board(protocol: str | None) -> dict[str, Any]:
    """The tail light with its inputs, and an effect on all of it for the stream to cover."""
    config = tail_light()
    config["effects"] = [cue for cue in config["effects"] if "when" in cue]
    config["effects"].append({"effect": "breathe"})
    if protocol:
        pin = {"pin": PIN} if protocol == "dmx" else {}
        config["live"] = [{"protocol": protocol, "bits": 16, **pin}]
    return config


@contextmanager
def started(protocol: str | None, bench: Bench) -> Iterator[Pico]:
    config = board(protocol)
    files = as_files(config)
    if protocol in packets.PORTS:
        for frame in range(FRAMES):
            files[f"packet{frame}"] = packets.levels(protocol, slots(frame), frame + 1)
    with bench.pico(files) as pico:
        pico.set_input(config["monitor"]["pin"], 1)
        pico.set_input(PIN, 1)
        pico.run("import streams; streams.start()", TIMEOUT_S)
        yield pico


def ticks_us(pico: Pico) -> int:
    return int(pico.mcu.read_uint32(TIMERAWL))


def send(pico: Pico, protocol: str) -> list[int]:
    """Have the frames arrive soon, and return when each is whole."""
    if protocol == "dmx":
        gap = [(1, PERIOD_US - DMX_FRAME_US)]
        levels = [level for frame in range(FRAMES) for level in waveform(slots(frame)) + gap]
        pico.at(LEAD_US / 1000, lambda: drive(pico, PIN, levels))
        first_us = ticks_us(pico) + LEAD_US + DMX_FRAME_US
    else:
        pico.run(f"streams.radio.load({FRAMES})", TIMEOUT_S)
        first_us = ticks_us(pico) + LEAD_US
        pico.run(f"streams.radio.due_us, streams.radio.period_us = {first_us}, {PERIOD_US}")
    return [first_us + frame * PERIOD_US for frame in range(FRAMES)]


def figures(pico: Pico, code: str) -> dict[str, int]:
    """Those that code prints among the controller's own lines, and qstr_info()'s."""
    found = re.findall(r"(\w+_(?:b|us|bytes))[ =](\d+)", pico.run(code, TIMEOUT_S))
    got = {name: int(value) for name, value in found}
    return got | {"table_b": got["n_total_bytes"] - got["n_str_data_bytes"]}


@cache
def without_a_stream(bench: Bench) -> dict[str, int]:
    with started(None, bench) as pico:
        return figures(pico, f"streams.play(0, {ticks_us(pico) + LEAD_US})")


def follow(protocol: str, bench: Bench) -> Iterator[Row]:
    with started(protocol, bench) as pico:
        arrivals = send(pico, protocol)
        got = figures(pico, f"streams.play({arrivals[2] + 17_000}, {arrivals[-1] + 20_000})")
        shown = pico.run(f"print(*streams.shown_us[:{FRAMES}])").split()
        writes = sum(len(request) == 12 for _, request in pico.uarts[0].requests)
    assert writes >= 64 * FRAMES, "the frames did not change every chip"
    delays = [int(at) - arrival for at, arrival in zip(shown, arrivals, strict=True) if int(at)]
    yield Row(f"{protocol}, 256 channels of 16 bits: lost", FRAMES - len(delays), "packets", 0)
    yield Row("- from the first packet to the last chip", delays[0], "ms")
    yield Row("- from a later one, on average", mean(delays[1:]), "ms")
    yield Row("- at most", max(delays[1:]), "ms", 15_000)
    yield Row("- garbage for each packet", got["garbage_b"], "B", 0 if protocol == "dmx" else None)
    if protocol != "dmx":
        yield Row("- longest collection", got["collection_us"], "ms")
    without = without_a_stream(bench)
    yield Row("- heap that the stream adds", got["heap_b"] - without["heap_b"], "kB", 14_000)
    step = got["table_b"] - without["table_b"]
    yield Row("- of that, a step in the size of MicroPython's table of names", step, "kB")


def example(bench: Bench) -> Iterator[Row]:
    script = build_file(ROOT / "firmware/examples/follow_stream.py", Target("armv6m"))[1]
    with bench.pico(
        {"follow_stream.mpy": script, "packet": packets.sacn(bytes(range(256)))}
    ) as pico:
        heap = re.findall(r"example_b (\d+)", pico.run("import stream_example", TIMEOUT_S))
    yield Row("Heap, `follow_stream.py` with a signal", int(heap[0]), "kB", 90_000)


JOBS: dict[str, Job] = {f"live_{name}": partial(follow, name) for name in (*packets.PORTS, "dmx")}
JOBS["live_example"] = example
