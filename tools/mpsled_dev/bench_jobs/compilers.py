"""The time of a frame from each compiler's output."""

from collections.abc import Iterator

from mpsled_dev.bench_rig import Bench, Job, Row
from mpsled_dev.kernels.compilers import packages

_FRAME = """
import speed
panel = speed.Panel(speed.uart_chips())
print('frame_us', speed.mean_us(panel.show, speed.all_change(panel)))
"""
_FIRST_US = 5280  # of commit 9a985ed, from mpy-cross 1.29


def frames(bench: Bench) -> Iterator[Row]:
    for makers, files in packages().items():
        frame_us = bench.measure(_FRAME, files)["frame_us"]
        yield Row(f"256 channels, compiled by {makers}", frame_us, "ms", 1.05 * _FIRST_US, "+5 %")


JOBS: dict[str, Job] = {"compilers": frames}
