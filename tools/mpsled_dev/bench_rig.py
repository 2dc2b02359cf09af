"""What a job of the benchmark works with: a Pico with chips on it, and rows for its figures."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mpsled_dev import ROOT
from mpsled_dev.pico import Pico, firmware_files
from mpsled_sim import MPQ3326BModel, MPQ7225Model
from mpsled_tools import paths
from mpsled_tools.mpy import Target, build_file, build_folder

SCRIPTS = ROOT / "firmware/benchmark"
TIMEOUT_S = 3600


@dataclass(frozen=True)
class Row:
    """A figure. For the unit "ms" the numbers are microseconds, and for "kB" bytes.

    `target` is the most that is allowed or, with `at_least`, the least.
    """

    work: str
    value: float
    unit: str
    target: float | None = None
    why: str = ""
    at_least: bool = False

    def __str__(self) -> str:
        start = f"| {self.work} | {self._shown(self.value)} |"
        if self.target is None:
            return start + " | |"
        met = self.value >= self.target if self.at_least else self.value <= self.target
        why = f" ({self.why})" if self.why else ""
        return f"{start} {self._shown(self.target)}{why} | {'met' if met else 'MISSED'} |"

    def _shown(self, number: float) -> str:
        if self.unit in ("ms", "kB"):
            return f"{number / 1000:.{2 if self.unit == 'ms' else 1}f} {self.unit}"
        return f"{number:.0f} {self.unit}"


@dataclass(frozen=True)
class Bench:
    """Given to each job. `peer` is the source of a PCA9685 driver, to compare with."""

    peer: Path | None = None

    def pico(self, files: Mapping[str, bytes] | None = None) -> Pico:
        """A Pico that holds the package, firmware/benchmark and `files`. Use it in a `with`.

        It has ten MPQ3326Bs on I2C 0 and sixteen MPQ7225s on UART 0.
        """
        target = Target("armv6m")
        everything = firmware_files() | build_folder(SCRIPTS, target, "") | dict(files or {})
        if self.peer:
            everything["pca9685.mpy"] = build_file(self.peer, target)[1]
        pico = Pico(everything)
        for address in range(0x30, 0x3A):
            pico.attach_i2c(0, MPQ3326BModel(address, r_iset=24_000))
        for address in range(16):
            pico.attach_uart(0, MPQ7225Model(address, r_iset=12_100))
        return pico

    def measure(self, code: str, files: Mapping[str, bytes] | None = None) -> dict[str, int]:
        """The figures that `code` prints on a fresh Pico."""
        with self.pico(files) as pico:
            return figures(pico, code)


Job = Callable[[Bench], Iterable[Row]]


def figures(pico: Pico, code: str) -> dict[str, int]:
    """Run code that prints one `name value` a line."""
    lines = pico.run(code, timeout=TIMEOUT_S).splitlines()
    return {name: int(value) for name, value in map(str.split, lines)}


def tail_light() -> dict[str, Any]:
    """The 256-channel board, less its watchdog and with every effect started at once."""
    board: dict[str, Any] = json.loads(paths.find_board("pico_tail_light").read_text())
    del board["watchdog_ms"]
    for effect in board["effects"]:
        effect.pop("after_ms", None)
    return board


def as_files(board: Mapping[str, Any]) -> dict[str, bytes]:
    return {"board.json": json.dumps(board).encode()}
