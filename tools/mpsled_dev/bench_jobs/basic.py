"""The basic drivers beside the peer, for heap and for time."""

from collections.abc import Iterator

from mpsled_dev.bench_jobs.frames import Sink
from mpsled_dev.bench_rig import Bench, Job, Row, figures
from mpsled_sim import MP3320AModel

# The function in firmware/benchmark/basic.py, the part, its frame, and the most heap.
DRIVERS = (
    ("mpq3326", "MPQ3326B", "16 channels and `show()` at 1 MHz", 6000),
    ("mp3320a", "MP3320A", "4 channels and `show()` at 400 kHz", 6000),
    ("mpq7225", "MPQ7225", "16 channels and `show()` at 2 Mbps", 8000),
)


def basic(bench: Bench) -> Iterator[Row]:
    got = {}
    with bench.pico() as pico:
        pico.attach_i2c(0, Sink())
        pico.attach_i2c(1, MP3320AModel(0x60))
        for name in [driver[0] for driver in DRIVERS] + ["peer"] * bool(bench.peer):
            got[name] = figures(pico, f"import basic; basic.{name}()")
            pico.soft_reset()
    peer = got.get("peer", {})
    for name, part, frame, most in DRIVERS:
        yield Row(f"Heap, a basic {part} in use", got[name]["heap_b"], "kB", most)
        yield Row("- " + frame, got[name]["frame_us"], "ms", peer.get("frame_us"), "the peer")
    if peer:
        yield Row("Heap, the peer, a PCA9685 driver", peer["heap_b"], "kB")
        yield Row("- 16 channels at 1 MHz", peer["frame_us"], "ms")


JOBS: dict[str, Job] = {"basic": basic}
