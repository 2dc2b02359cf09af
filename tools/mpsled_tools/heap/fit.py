"""Whether a board file fits its MCU's heap."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from mpsled_tools.boardfile import BoardFile
from mpsled_tools.heap import loaded
from mpsled_tools.heap.reading import reading_bytes

CALIBRATION = Path(__file__).with_name("calibration.json")  # `make calibrate` writes it

# The kB that stock MicroPython has without PSRAM: with no radio, and with one switched on. An
# ESP32's heap can grow past the second figure, and then starves the radio.
_FREE_KB = {
    "rp2040": (240, 185),
    "rp2350": (480, 425),
    "esp32": (160, 112),
    "esp32s3": (207, 142),
    "esp32c3": (177, 112),
}
_USABLE = 0.85  # the rest is for garbage, what a fault or a first press loads, and gaps

_known: "dict[bytes, Fit]" = {}


def estimate(program: loaded.Loaded) -> int:
    """Loaded code takes more than its file: tables, classes and functions, in whole blocks."""
    fitted = json.loads(CALIBRATION.read_text())
    return round(fitted["base"] + fitted["factor"] * program.code + program.names + program.data)


def needs_a_radio(board_file: BoardFile) -> bool:
    board = board_file.description
    return bool(board.wifi or board.broker or any(each.protocol != "dmx" for each in board.live))


@dataclass(frozen=True)
class Fit:
    """In kB. `playing` is 0 if the simulator could not play the file, and `trouble` says why."""

    mcu: str
    radio: bool
    streams: bool
    playing: int
    reading: int
    trouble: str

    @classmethod
    def of(cls, board_file: BoardFile) -> "Fit":
        if board_file.utf8 not in _known:
            try:
                playing, trouble = round(estimate(loaded.of_controller(board_file)) / 1000), ""
            except (ValueError, OSError) as error:  # which must not keep a file from its board
                playing, trouble = 0, str(error)
            radio, streams = needs_a_radio(board_file), bool(board_file.description.live)
            reading = reading_bytes(board_file) // 1000
            _known[board_file.utf8] = cls(board_file.mcu, radio, streams, playing, reading, trouble)
        return _known[board_file.utf8]

    def __str__(self) -> str:
        plain, beside_radio = _FREE_KB[self.mcu]
        needs = f"about {self.playing} kB"
        if not self.playing:
            needs = f"unknown, as the simulator cannot play this file ({self.trouble})"
        return f"{needs}; an {self.mcu} has about {plain}, or {beside_radio} with a radio on"

    def warnings(self) -> Iterator[str]:
        free = _FREE_KB[self.mcu][self.radio]
        has = f"an {self.mcu} {'with its radio on ' * self.radio}has about {free}"
        if self.playing > _USABLE * free:
            verdict = "it may not fit" if self.playing > free else "that is tight"
            yield (
                f"this lamp needs about {self.playing} kB of heap, and {has}: {verdict}. "
                f"Ways out: {'; '.join(self._ways_out())}"
            )
        elif self.reading > free:
            yield (
                f"reading this file takes about {self.reading} kB of heap, and {has}: "
                "it may not fit. Shorten its longest lists"
            )

    def _ways_out(self) -> Iterator[str]:
        yield "freeze the package into the firmware, which about halves that (docs/install.md)"
        yield "leave out what the lamp does not use"
        if self.mcu.startswith("esp32"):
            yield "take a module with PSRAM" if self.mcu != "esp32c3" else "take an ESP32-S3"
        elif self.mcu == "rp2040":
            yield "take an RP2350"
        if self.streams:
            yield "follow a stream without the controller (firmware/examples/follow_stream.py)"
