"""Effects on 256 channels, beside a monitor and under a current budget."""

from collections.abc import Iterator
from functools import partial

from mpsled_dev.bench_rig import TIMEOUT_S, Bench, Job, Row, as_files, tail_light
from mpsled_dev.pico import Pico

EFFECTS = "breathe blink comet turn_signal welcome twinkle rainbow keyframes crossfade own".split()
WINDOW_MS = 200  # two periods of the monitor, whose passes take turns
START = """
import gc, timing
from mpsled import Board, Controller
controller = Controller(Board("board.json"))
gc.collect()
"""


def effect(name: str, bench: Bench) -> Iterator[Row]:
    got = bench.measure(f"import speed; speed.animations(speed.uart_chips(), [{name!r}])")
    work = f"256 channels, {name}"
    if f"{name}_us" in got:
        work += f", drawn in {got[f'{name}_us'] / 1000:.1f} ms"
    yield Row(work, got[f"{name}_fps"], "fps", 50, at_least=True)


def watch_it_play(pico: Pico, after_ms: int) -> tuple[float, float]:
    """The percentage of time for which the core sleeps, and the whole frames in a second."""
    asleep: list[bool] = []
    requests = pico.uarts[0].requests
    writes: list[bytes] = []

    def sample() -> None:
        if not asleep:
            requests.clear()
        asleep.append(pico.mcu.core.waiting)
        if len(asleep) < 20 * WINDOW_MS:
            pico.at(0.05, sample)
        else:
            writes.extend(request for _, request in requests if len(request) == 12)
            pico.interrupt()

    pico.at(after_ms, sample)
    pico.run("controller.run()", TIMEOUT_S)
    return 100 * sum(asleep) / len(asleep), round(len(writes) / 64) * 1000 / WINDOW_MS


def idle(bench: Bench) -> Iterator[Row]:
    """In the heap that its start leaves, and then in the worst one."""
    board = tail_light()
    board["effects"] = [cue for cue in board["effects"] if "when" in cue]
    board["effects"].append({"effect": "breathe", "period_ms": 2000, "low": 100, "level": 220})
    with bench.pico(as_files(board)) as pico:
        pico.set_input(board["monitor"]["pin"], 1)
        pico.run(START, TIMEOUT_S)
        share, fps = watch_it_play(pico, 200)
        work = "`pico_tail_light`, every channel changing: idle"
        yield Row(work, share, "%", 50, at_least=True)
        pico.run("timing.wear_heap()", TIMEOUT_S)
        share, worn_fps = watch_it_play(pico, 100)
        yield Row("- with every gap in the heap used up", share, "%", 50, at_least=True)
        yield Row("- whole frames sent", min(fps, worn_fps), "fps", 50, at_least=True)


JOBS: dict[str, Job] = {name: partial(effect, name) for name in EFFECTS} | {"idle": idle}
