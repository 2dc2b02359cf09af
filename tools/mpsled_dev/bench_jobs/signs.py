"""Text, fire, plasma, a show and a framebuf on a grid of 16 x 16, beside a monitor."""

from collections.abc import Iterator

from mpsled_dev.bench_rig import Bench, Job, Row
from mpsled_tools.shows import fseq

MOST_US = {"text": 2500, "fire": 2500, "plasma": 2500, "show": 2500, "framebuf": 1500}
FRAMES = 500


def signs(bench: Bench) -> Iterator[Row]:
    levels = bytes((frame + at) % 256 for frame in range(FRAMES) for at in range(256))
    show = fseq.written(fseq.Film(levels, FRAMES, 20), 0)
    got = bench.measure("import signs; signs.main()", {"show.fseq": show})
    for name, most_us in MOST_US.items():
        yield Row(f"Drawing 16 x 16: {name}", got[f"{name}_us"], "ms", most_us)
        yield Row("- beside a monitor", got[f"{name}_fps"], "fps", 50, at_least=True)
        yield Row("- heap that it adds to those above", got[f"{name}_b"], "kB")


JOBS: dict[str, Job] = {"signs": signs}
