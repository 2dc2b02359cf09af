"""What deep dimming, colours and priorities cost."""

from collections.abc import Iterator

from mpsled_dev.bench_rig import Bench, Job, Row

DRAWINGS = {
    "colour": "a breathing colour",
    "covered": "the same, under a higher priority",
    "keyframes": "keyframes from a colour to a white",
    "whites": "a fade from warm to cold",
}


def deep(bench: Bench) -> Iterator[Row]:
    got = bench.measure("import colours; colours.deep()")
    most = 1.3 * got["plain_us"]
    yield Row("160 channels, `deep`, a dark frame", got["dark_us"], "ms", most, "+30 %")
    yield Row("- a bright one", got["bright_us"], "ms")


def drawing(bench: Bench) -> Iterator[Row]:
    got = bench.measure("import colours; colours.drawing()")
    for name, work in DRAWINGS.items():
        yield Row(f"Drawing 256 channels: {work}", got[f"{name}_us"], "ms")
    yield Row("`play()` with a priority, and `release()`", got["press_us"], "ms")


def mixing(bench: Bench) -> Iterator[Row]:
    got = bench.measure("import colours; colours.mixing()")
    yield Row("Drawing four overlapping effects, all in mid-fade", got["mixing_us"], "ms", 4000)
    yield Row("- beside a monitor, under a budget", got["mixing_fps"], "fps", 50, at_least=True)
    yield Row("- the one frame in which a fifth comes or goes", got["change_us"], "ms")


JOBS: dict[str, Job] = {"deep": deep, "colours": drawing, "mixing": mixing}
