"""`make calibrate`: measures on the emulated Pico, then rewrites the estimate and the ceilings."""

import json
import sys
from concurrent.futures import ProcessPoolExecutor
from statistics import linear_regression

from mpsled_dev.bench_jobs import heap as jobs
from mpsled_dev.heap import programs
from mpsled_tools import boardfile, paths
from mpsled_tools.heap import fit, loaded

_SLACK = 1.02  # for small mends, and for another release of mpy-cross


def write_ceilings() -> None:
    ceilings = {}
    for name in programs.TARGETS:
        found = programs.loaded_by(name)
        ceilings[name] = {"code": int(found.code * _SLACK), "names": int(found.names * _SLACK)}
    programs.CEILINGS.write_text(json.dumps(ceilings, indent=2) + "\n")


def write_calibration(found: list[loaded.Loaded], used: list[int]) -> None:
    """Fit a line through what the boards use beyond their names and data, against their code."""
    rest = [total - each.names - each.data for each, total in zip(found, used)]
    factor, base = linear_regression([each.code for each in found], rest)
    fit.CALIBRATION.write_text(json.dumps({"base": round(base), "factor": round(factor, 3)}) + "\n")


def main() -> int:
    """A target that is missed is shown and gives status 1, but its ceiling is still written."""
    print("Each board takes the emulator a minute or two.", file=sys.stderr)
    boards = sorted(paths.boards_dir().glob("*.json"))
    with ProcessPoolExecutor(2) as pool:
        measured = pool.map(jobs.shipped_bytes, boards)
        targets = pool.map(jobs.rows_of, ["heap", "heap_controller"])
        found = [loaded.of_controller(boardfile.load(path)) for path in boards]
        used = list(measured)
        rows = [row for job in targets for row in job]
    write_calibration(found, used)
    write_ceilings()
    for path, total in zip(boards, used):
        rows += jobs.beside_the_estimate(path, total)
    print(*rows, sep="\n")
    return any("MISSED" in str(row) for row in rows)


if __name__ == "__main__":
    sys.exit(main())
