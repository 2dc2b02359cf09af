"""The heap that programs take, from a fresh start."""

from collections.abc import Iterator

from mpsled_dev.bench_rig import Bench, Job, Row, as_files, tail_light


def library(bench: Bench) -> Iterator[Row]:
    got = bench.measure("import heap")
    yield Row("Heap, `import mpsled`", got["import_b"], "kB", 1500)
    yield Row("- one MPQ3326B, duties only", got["duties_b"], "kB", 16_000)
    yield Row("- after `set_current()` and `faults()`", got["driver_b"], "kB", 25_000)
    yield Row("- with a monitor and a panel", got["panel_b"], "kB", 45_000)
    yield Row("- each further chip", got["further_b"], "B", 512)


def controller(bench: Bench) -> Iterator[Row]:
    board = tail_light()
    plain = {key: value for key, value in board.items() if key not in ("inputs", "dimmer")}
    plain["effects"] = [
        {key: value for key, value in effect.items() if key != "when"}
        for effect in board["effects"]
    ]
    heap = bench.measure("import controller", as_files(plain))["controller_b"]
    yield Row("Heap, the 256-channel controller without inputs", heap, "kB", 90_000)
    if "inputs" in board:
        more = bench.measure("import controller", as_files(board))["controller_b"] - heap
        yield Row("- its inputs add", more, "kB", 10_000)


JOBS: dict[str, Job] = {"heap": library, "heap_controller": controller}
