"""Runs firmware/benchmark on the emulated Pico, and prints its figures beside the targets."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from mpsled_dev import ROOT
from mpsled_dev.pico import Pico, firmware_files
from mpsled_sim import MPQ3326BModel, MPQ7225Model
from mpsled_tools import paths
from mpsled_tools.cli import report_errors
from mpsled_tools.mpy import Target, build_file

SCRIPTS = ROOT / "firmware/benchmark"
I2C_WIRE_US = 10 * 49 * 9  # ten chips, 49 bytes of nine clocks, at 1 MHz
UART_WIRE_US = 64 * 14 * 10 / 2  # 64 exchanges, 14 bytes of ten bits, at 2 Mbps
EFFECTS = "breathe blink comet turn_signal welcome twinkle rainbow keyframes crossfade own".split()

# The longest first, so that the workers end together.
JOBS = ("effects_a", "effects_b", "controller", "i2c", "uart", "heap")


class Sink:
    """Takes the peer's writes: it acknowledges everything at the PCA9685's address."""

    violations: list[str] = []

    def connect(self, clock: object) -> None:
        pass

    def i2c_start(self, address: int, read: bool, hz: int) -> bool:
        return address == 0x40

    def i2c_write(self, byte: int) -> bool:
        return True

    def i2c_stop(self) -> None:
        pass


def measure(job: str, peer: Path | None) -> dict[str, int]:
    """Run one part of the benchmark on a Pico of its own."""
    files = firmware_files() | {"board.json": paths.find_board("pico_tail_light").read_bytes()}
    files["speed.mpy"] = build_file(SCRIPTS / "speed.py", Target("armv6m"))[1]
    if peer:
        files["pca9685.mpy"] = build_file(peer, Target("armv6m"))[1]
    half = len(EFFECTS) // 2
    code = {
        "i2c": "import speed; speed.on_i2c()",
        "uart": "import speed; speed.on_uart(())",
        "effects_a": f"import speed; speed.on_uart({EFFECTS[:half]}, False)",
        "effects_b": f"import speed; speed.on_uart({EFFECTS[half:]}, False)",
    }.get(job) or (SCRIPTS / f"{job}.py").read_text()
    with Pico(files) as pico:
        pico.attach_i2c(0, Sink())
        for address in range(0x30, 0x3A):
            pico.attach_i2c(0, MPQ3326BModel(address, r_iset=24_000))
        for address in range(16):
            pico.attach_uart(0, MPQ7225Model(address, r_iset=12_100))
        lines = pico.run(code, timeout=3600).splitlines()
    print(f"measured: {job}", file=sys.stderr)
    return {name: int(value) for name, value in map(str.split, lines)}


def row(work: str, value: float, unit: str, limit: float | None = None, why: str = "") -> str:
    """`limit` is the most that is allowed or, for a frame rate, the least."""
    shown = {"ms": lambda us: f"{us / 1000:.2f} ms", "kB": lambda b: f"{b / 1000:.1f} kB"}.get(
        unit, lambda number: f"{number:.0f} {unit}"
    )
    if limit is None:
        return f"| {work} | {shown(value)} | | |"
    met = value >= limit if unit == "fps" else value <= limit
    target = shown(limit) + (f" ({why})" if why else "")
    return f"| {work} | {shown(value)} | {target} | {'met' if met else 'MISSED'} |"


def table(got: dict[str, int]) -> list[str]:
    rows = ["| Work | Emulated | Target | |", "|---|---|---|---|"]
    for bus, name, wire_us, factor in (
        ("i2c", "160 channels, 10 x MPQ3326B at 1 MHz", I2C_WIRE_US, 1.6),
        ("uart", "256 channels, 16 x MPQ7225 at 2 Mbps", UART_WIRE_US, 2.2),
    ):
        frame = got[f"{bus}_us"]
        rows += [
            row(name, frame, "ms", factor * wire_us, f"{factor} x wire"),
            row("- brightness changing", got[f"{bus}_brightness_us"], "ms", 1.2 * frame, "+20 %"),
            row("- over a current budget", got[f"{bus}_budget_us"], "ms", 1.2 * frame, "+20 %"),
            row("- one channel changed", got[f"{bus}_one_us"], "ms", frame / 5, "a fifth"),
            row("- 1 chip", got[f"{bus}_1_us"], "ms"),
            row("- 4 chips", got[f"{bus}_4_us"], "ms"),
        ]
    peer = got.get("peer_16_us")
    rows += [
        row("160 channels, power-on settings, under a monitor", got["i2c_wary_us"], "ms"),
        row(
            "`chip[i] = v` x 16, `show()`",
            got["chip_16_us"],
            "ms",
            peer and peer / 2,
            "half the peer",
        ),
        row("- the peer, a PCA9685 driver", peer, "ms") if peer else "| - no peer given | | | |",
        row("Longest hold, monitor on I2C at 400 kHz", got["i2c_hold_us"], "ms", 2000),
        row("Longest hold, monitor on UartCan", got["uart_hold_us"], "ms", 2000),
        row("Clean `poll()`, 10 x MPQ3326B at 400 kHz", got["i2c_poll_us"], "ms"),
        row("Clean `poll()`, 16 x MPQ7225", got["uart_poll_us"], "ms"),
        row("Heap, `import mpsled`", got["heap_import_b"], "kB", 1500),
        row("Heap, with one MPQ3326B", got["heap_one_chip_b"], "kB", 12_000),
        row("Heap, each further chip", got["heap_further_b"], "B", 512),
        row("Heap, the 256-channel controller", got["heap_controller_b"], "kB", 64_000),
    ]
    for name in EFFECTS:
        work = f"256 channels, {name}, drawn in {got[f'draw_{name}_us'] / 1000:.1f} ms"
        rows.append(row(work, got[f"fps_{name}"], "fps", 50))
    return rows


def run(peer: Path | None) -> int:
    if peer:
        peer.read_bytes()  # fail now, and not in a worker
    print("Emulating takes several minutes.", file=sys.stderr)
    got: dict[str, int] = {}
    with ProcessPoolExecutor() as pool:
        for figures in pool.map(measure, JOBS, [peer] * len(JOBS)):
            got |= figures
    print("\n".join(table(got)))
    print("\nEvery frame, poll and draw was timed with the heap locked: none allocated.")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="pca9685.py of Adafruit's MicroPython driver")
    arguments = parser.parse_args()
    sys.exit(report_errors(lambda: run(arguments.peer)))
