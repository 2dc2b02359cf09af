"""What the fault monitor costs while all is well."""

from collections.abc import Iterator
from functools import partial

from mpsled_dev.bench_rig import Bench, Job, Row


def watched(chips: str, work: str, target_us: int | None, bench: Bench) -> Iterator[Row]:
    got = bench.measure(f"import speed; speed.watched(speed.{chips})")
    yield Row(f"Clean `poll()`, {work}", got["poll_us"], "ms", target_us)
    yield Row("- longest hold of `run()`", got["hold_us"], "ms", 2000)


JOBS: dict[str, Job] = {
    "monitor_i2c": partial(watched, "i2c_chips(400_000)", "10 x MPQ3326B at 400 kHz", 14_000),
    "monitor_uart": partial(watched, "uart_chips()", "16 x MPQ7225", 12_000),
    "monitor_portable": partial(
        watched, "uart_chips(registers=False)", "the same by the UART's methods", None
    ),
}
