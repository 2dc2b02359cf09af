"""The heap that programs take, from a fresh start."""

import re
from collections.abc import Iterator
from pathlib import Path

from mpsled_dev.bench_rig import SCRIPTS, TIMEOUT_S, Bench, Job, Row
from mpsled_dev.heap.programs import TARGETS, released
from mpsled_dev.pico_lamp import for_a_pico, lamp
from mpsled_tools import boardfile, flash, paths
from mpsled_tools.boardfile import BoardFile
from mpsled_tools.heap import fit, loaded
from mpsled_tools.mpy import Target, build_folder


def library(bench: Bench) -> Iterator[Row]:
    got = bench.measure("import heap")
    yield Row("Heap, `import mpsled`", got["import_b"], "kB", 1500)
    yield Row("- one MPQ3326B, duties only", got["duties_b"], "kB", TARGETS["duties"])
    yield Row("- after `set_current()` and `faults()`", got["driver_b"], "kB", TARGETS["driver"])
    yield Row("- with a monitor and a panel", got["panel_b"], "kB", TARGETS["panel"])
    yield Row("- each further chip", got["further_b"], "B")


def controller_bytes(board_file: BoardFile) -> int:
    files = {name[1:]: content for name, content in flash.own_files(board_file).items()}
    files |= build_folder(SCRIPTS, Target("armv6m"), "") | {"wifi.txt": b"network\npassword\n"}
    radio = "import silent_radio; " * fit.needs_a_radio(board_file)
    with lamp(board_file, files)[0] as pico:
        said = pico.run(radio + "import controller", TIMEOUT_S)
    assert not re.search("crashed|needs a board|has none", said), said
    return int(said.split("controller_b")[1].split()[0])


def controller(bench: Bench) -> Iterator[Row]:
    for name in ("pico_tail_light", "pico_w_live"):
        used = controller_bytes(released(name))
        yield Row(f"Heap, `{name}` as first released", used, "kB", TARGETS[name])


def shipped_bytes(path: Path) -> int:
    return controller_bytes(for_a_pico(boardfile.load(path)))


def beside_the_estimate(path: Path, used: int) -> list[Row]:
    estimate = fit.estimate(loaded.of_controller(boardfile.load(path)))
    return [
        Row(f"Heap, `{path.stem}`", used, "kB"),
        Row("- `mpsled check` is off by", abs(estimate - used) * 100 / used, "%", 10),
    ]


def shipped(bench: Bench) -> Iterator[Row]:
    for path in sorted(paths.boards_dir().glob("*.json")):
        yield from beside_the_estimate(path, shipped_bytes(path))


def rows_of(job: str) -> list[Row]:
    return list(JOBS[job](Bench()))


JOBS: dict[str, Job] = {"heap": library, "heap_controller": controller, "heap_boards": shipped}
