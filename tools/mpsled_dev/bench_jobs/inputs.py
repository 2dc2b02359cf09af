"""From a brake's edge to full light on all 256 channels, and what turning an input costs."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from mpsled_dev.bench_rig import TIMEOUT_S, Bench, Job, Row, as_files, tail_light
from mpsled_dev.pico import Pico
from mpsled_dev.pico_lamp import lamp, opened
from mpsled_tools import boardfile

STEP_MS = 0.1
LEADS_MS = (9, 6, 3, 0, -3)  # by which an edge comes before a frame's first byte
START = """
import timing
from mpsled import Board, Controller
controller = Controller(Board("board.json"))
timing.wear_heap()
"""


def presses(pico: Pico, pin: int, period_ms: float, taken_us: list[int]) -> Iterator[float]:
    """Presses around the start of a frame, where most is in the way. Yields the ms to wait."""
    models, requests = pico.uarts[0].models, pico.uarts[0].requests
    yield 150
    for lead_ms in LEADS_MS:
        requests.clear()
        while not any(sent[:3] == b"\x55\x03\x07" for _, sent in requests):
            yield STEP_MS
        yield period_ms - lead_ms
        began = pico.now_us
        for level in (1, 0, 1, 0, 1):  # a millisecond of bouncing
            pico.set_input(pin, level)
            yield 0.25
        while any(model.duty(i) < 4095 for model in models[::-1] for i in (15, 0)):
            yield STEP_MS
        taken_us.append(pico.now_us - began)
        pico.set_input(pin, 0)
        yield 25
    pico.interrupt()


def brake(fps: int, bench: Bench) -> Iterator[Row]:
    board = tail_light()
    board.update(fps=fps, budget_ma=13_000)
    board["effects"] = [cue for cue in board["effects"] if "when" in cue] + [
        {"effect": "breathe", "period_ms": 2000, "low": 100, "level": 220},
        {"effect": "solid", "when": "brake", "priority": 4},
    ]
    taken_us: list[int] = []
    with bench.pico(as_files(board)) as pico:
        pico.set_input(board["monitor"]["pin"], 1)
        pico.run(START, TIMEOUT_S)
        steps = presses(pico, board["inputs"]["brake"]["pin"], 1000 / fps, taken_us)

        def step() -> None:
            if wait_ms := next(steps, None):
                pico.at(wait_ms, step)

        step()
        pico.run("controller.run()", TIMEOUT_S)
    yield Row(f"Brake's edge to 256 channels lit, {fps} fps: worst", max(taken_us), "ms", 25_000)
    yield Row("- best", min(taken_us), "ms")


GARBAGE = """
import asyncio, gc
from mpsled import Board, Controller
controller = Controller(Board("board.json"))
knob, wheel = controller.inputs["knob"], controller.inputs["wheel"]
async def measure():
    await asyncio.sleep_ms(100)
    gc.collect()
    before = gc.mem_alloc()
    await asyncio.sleep_ms(400)
    print(gc.mem_alloc() - before, knob.value, wheel.value)
    raise KeyboardInterrupt
controller.add_task(measure)
"""


def turning(bench: Bench) -> Iterator[Row]:
    board: dict[str, Any] = boardfile.load("pico_desk_lamp").values.copy()
    board["effects"] = [{"effect": "solid"}]
    board["inputs"]["wheel"] = {"type": "encoder", "pins": [12, 13], "step": 1}
    del board["watchdog_ms"]
    with lamp(opened(board), {})[0] as pico:
        pico.set_input(12, 1)
        pico.set_input(13, 1)
        pico.run(GARBAGE, TIMEOUT_S)
        for edge in range(80):  # 20 detents, at 60 a second
            at_ms = 130 + edge * 1000 / 240
            pico.at(at_ms, partial(pico.set_input, 12 + edge % 2, edge // 2 % 2))
            pico.at(at_ms, partial(pico.mcu.adc.channel_values.__setitem__, 0, 50 * edge))
        garbage, knob, wheel = map(int, pico.run("controller.run()", TIMEOUT_S).split())
    assert knob > 200 and wheel == 20, (knob, wheel)
    yield Row("Garbage from a knob's whole turn and 20 detents of an encoder", garbage, "B", 0)


JOBS: dict[str, Job] = {f"brake_{fps}": partial(brake, fps) for fps in (10, 50)}
JOBS["turning"] = turning
