"""What `mpsled check` remarks on in a file that opens."""

from collections.abc import Container, Iterator
from typing import TYPE_CHECKING

from mpsled_tools import shows, zones
from mpsled_tools.boardfile import BoardFile
from mpsled_tools.heap.fit import Fit

if TYPE_CHECKING:
    from mpsled.board.description import Description

_LAST_PLAIN_ADDRESS = 8  # of an MPQ7225

# Pins that MicroPython hands out although they have another job, at least on some boards.
_BUSY_PINS: dict[str, dict[str, Container[int]]] = {
    "rp2040": {"carries the radio on a Pico W": (23, 24, 25, 29)},
    "rp2350": {
        "carries the radio on a Pico 2 W": (23, 24, 25, 29),
        "is only on the RP2350B, which a Pico 2 is not": range(30, 48),
    },
    "esp32": {"carries the REPL": (1, 3), "carries the PSRAM on a module that has it": (16, 17)},
    "esp32s3": {
        "carries the REPL": (43, 44),
        "carries USB": (19, 20),
        "carries the PSRAM on a module with octal PSRAM": range(33, 38),
    },
    "esp32c3": {"carries the REPL": (20, 21)},
}


def warnings(board_file: BoardFile) -> Iterator[str]:
    """What may keep the file from working as it is meant to."""
    if board_file.doubt:
        yield board_file.doubt
    yield from _stuck_inputs(board_file.description)
    yield from zones.clashes(board_file.board.panel)
    yield from shows.warnings(board_file.shows, board_file.mcu, bool(board_file.description.wifi))
    yield from Fit.of(board_file).warnings()


def notes(board: "Description") -> Iterator[str]:
    addresses = [chip.address for chip in board.chips if chip.driver.part.name == "MPQ7225"]
    if max(addresses, default=0) > _LAST_PLAIN_ADDRESS:
        yield "MPQ7225 addresses 9 to 15 need parts programmed with SADDR_PAGE = 1"
    for pin, key in sorted(board.pins.items()):
        for job, pins in _BUSY_PINS[board.mcu].items():
            if pin in pins and key != "wifi":
                yield f"pin {pin} {job}"
    if board.broker and not board.wifi:
        yield 'Home Assistant needs a network: add "wifi", or connect in boot.py'
    yield from _about_inputs(board)


def _about_inputs(board: "Description") -> Iterator[str]:
    from mpsled.board.more_inputs import follows, on_second_adc

    used = {name for cue in board.cues for tests in cue.when or () for name, _ in tests}
    used |= {name for source in board.inputs for name in follows(source)}
    used |= {name for light in board.lights for name in (light.power, light.level) if name}
    for source in board.inputs:
        if source.name not in used and not board.broker and source.name != board.dimmer:
            yield f"no effect and no dimmer uses the input {source.name}"
        # With "wifi" in the file this is a fault. Without, the network may be a wired one.
        if source.type == "knob" and board.live and on_second_adc(board.mcu, source.pin):
            yield f"pin {source.pin} is on the second ADC, which cannot be read while Wi-Fi is on"


def _stuck_inputs(board: "Description") -> Iterator[str]:
    for source in board.inputs:
        if source.pull == "down" and board.mcu == "rp2350":
            pin = " and pin ".join(
                map(str, getattr(source, "options", {}).get("pins", [source.pin]))
            )
            yield (
                f"pin {pin} of an early RP2350 can stick high against its own pull-down "
                f"(erratum E9), and hold {source.name} on: add one of 8.2 kohm or less"
            )
