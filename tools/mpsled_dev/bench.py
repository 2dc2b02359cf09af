"""Runs firmware/benchmark on the emulated Pico, and prints its figures beside the targets."""

import argparse
import importlib
import pkgutil
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from mpsled_dev import bench_jobs
from mpsled_dev.bench_rig import Bench, Job
from mpsled_tools import UserError
from mpsled_tools.cli import report_errors


def all_jobs() -> dict[str, Job]:
    jobs: dict[str, Job] = {}
    for module in pkgutil.iter_modules(bench_jobs.__path__):
        for name, job in importlib.import_module(
            f"{bench_jobs.__name__}.{module.name}"
        ).JOBS.items():
            if name in jobs:
                raise UserError(f"two jobs are called {name}")
            jobs[name] = job
    return jobs


def run_job(name: str, bench: Bench) -> str:
    return "\n".join(str(row) for row in all_jobs()[name](bench))


def run(names: list[str], peer: Path | None) -> int:
    jobs = all_jobs()
    for name in names:
        if name not in jobs:
            raise UserError(f"no job is called {name}; there are: {' '.join(jobs)}")
    if peer:
        peer.read_bytes()  # fail now, and not in a worker
    if not names:
        names = list(jobs)
        print("Emulating takes several minutes.", file=sys.stderr)
    print("| Work | Emulated | Target | |\n|---|---|---|---|", flush=True)
    with ProcessPoolExecutor() as pool:
        for rows in pool.map(run_job, names, [Bench(peer)] * len(names)):
            print(rows, flush=True)
    print("\nTimes are from a used heap. Run again with it locked, no timed call allocated.")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help=f"default: all of {' '.join(all_jobs())}")
    parser.add_argument("--peer", type=Path, help="pca9685.py of Adafruit's MicroPython driver")
    arguments = parser.parse_args()
    sys.exit(report_errors(lambda: run(arguments.jobs, arguments.peer)))
