"""Effects on 256 channels, beside a monitor and under a current budget."""

from collections.abc import Iterator
from functools import partial

from mpsled_dev.bench_rig import TIMEOUT_S, Bench, Job, Row, as_files, tail_light

EFFECTS = "breathe blink comet turn_signal welcome twinkle rainbow keyframes crossfade own".split()
WINDOW_MS = 200  # two periods of the monitor, whose passes take turns
START = """
import timing
from mpsled import Board, Controller
controller = Controller(Board("board.json"))
timing.wear_heap()
"""


def effect(name: str, bench: Bench) -> Iterator[Row]:
    got = bench.measure(f"import speed; speed.animations(speed.uart_chips(), [{name!r}])")
    work = f"256 channels, {name}"
    if f"{name}_us" in got:
        work += f", drawn in {got[f'{name}_us'] / 1000:.1f} ms"
    yield Row(work, got[f"{name}_fps"], "fps", 50, at_least=True)


def idle(bench: Bench) -> Iterator[Row]:
    """The share of time for which the core sleeps, sampled from outside."""
    board = tail_light()
    board["effects"] = [cue for cue in board["effects"] if "when" in cue]
    board["effects"].append({"effect": "breathe", "period_ms": 2000, "low": 100, "level": 220})
    asleep: list[bool] = []
    with bench.pico(as_files(board)) as pico:
        pico.set_input(board["monitor"]["pin"], 1)
        pico.run(START, TIMEOUT_S)
        requests = pico.uarts[0].requests

        def sample() -> None:
            if not asleep:
                requests.clear()
            asleep.append(pico.mcu.core.waiting)
            if len(asleep) < 20 * WINDOW_MS:
                pico.at(0.05, sample)
            else:
                pico.interrupt()

        pico.at(300, sample)
        pico.run("controller.run()", TIMEOUT_S)
    writes = sum(len(request) == 12 for _, request in requests)
    work = "`pico_tail_light`, every channel changing"
    yield Row(work + ": idle", 100 * sum(asleep) / len(asleep), "%", 50, at_least=True)
    yield Row("- whole frames sent", writes // 64 * 1000 / WINDOW_MS, "fps", 50, at_least=True)


JOBS: dict[str, Job] = {name: partial(effect, name) for name in EFFECTS} | {"idle": idle}
