"""`mpsled check`: the faults in a board file, or what the board can do."""

import argparse
from collections.abc import Container, Iterator
from typing import Any

from mpsled_tools import boardfile
from mpsled_tools.stage import printable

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


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("board", metavar="BOARD", help="a board file, or a shipped board's name")


def run(args: argparse.Namespace) -> int:
    board = boardfile.load(args.board).board
    print(f"{printable(board.name)} ({board.mcu}): no faults found")
    for label, text in _facts(board):
        print(f"  {label:13} {text}")
    return 0


def _facts(board: Any) -> Iterator[tuple[str, str]]:
    frame_s = 0.0  # buses are driven one after the other
    for bus in board.description.buses:
        chips = [c for c, placed in zip(board.chips, board.description.chips) if placed.bus is bus]
        seconds = sum(_frame_seconds(chip, bus) for chip in chips)
        frame_s += seconds
        yield "bus", f"{bus.name}: {_bus_name(bus)}, {seconds * 1000:.2f} ms for a full frame"
        for part in dict.fromkeys(map(_part, chips)):
            addresses = [chip.part.label % chip.address for chip in chips if _part(chip) == part]
            yield "", f"  {part} at {', '.join(addresses)}"
    yield "channels", str(len(board.panel))
    for name, zone in board.panel.zones.items():
        items = "channel" if zone.width == 1 else zone.letters + " pixel"
        yield "zone", f"{name}: {len(zone)} {items}{'s' * (len(zone) > 1)}"
    yield from _current(board)
    best = int(1 / frame_s)
    yield "frame rate", f"at best {best} a second: {frame_s * 1000:.2f} ms of wire time alone"
    yield "", "the MCU takes longer"
    if board.description.fps > best:
        yield "note", f"fps is {board.description.fps}: frames that change every LED will be late"
    for chip in board.chips:
        if _part(chip) == "MPQ7225" and chip.address > _LAST_PLAIN_ADDRESS:
            yield "note", "MPQ7225 addresses 9 to 15 need parts programmed with SADDR_PAGE = 1"
            break
    for pin in sorted(board.description.pins):
        for job, pins in _BUSY_PINS[board.mcu].items():
            if pin in pins:
                yield "note", f"pin {pin} {job}"


def _part(chip: Any) -> str:
    return type(chip).__name__


def _bus_name(bus: Any) -> str:
    if bus.type == "uartcan":
        return f"UART {bus.id} at {bus.options['baud'] / 1e6:g} Mbps"
    block = "SoftI2C" if bus.id == "soft" else f"I2C {bus.id}"
    return f"{block} at {bus.hz / 1000:g} kHz"


def _frame_seconds(chip: Any, bus: Any) -> float:
    """The wire time of a frame that changes every channel."""
    if bus.type == "uartcan":
        # An exchange is six bytes of framing and reply, and two for each channel.
        size = 4 * 14 if bus.options["burst"] else 16 * 8
        return size * 10 / bus.options["baud"]
    sinks, size = (4, 10) if _part(chip) == "MP3320A" else (16, 49)
    if chip.burst_write is False:
        size = sinks * 2 * 3  # each half of a duty goes with its own address and register
    return size * 9 / bus.hz


def _current(board: Any) -> Iterator[tuple[str, str]]:
    total, unknown = 0.0, []
    for chip in board.chips:
        try:
            chip.state.check_current()
            total += sum(map(chip.state.microamps, range(len(chip)))) / 1000
        except ValueError as error:
            unknown.append(str(error))
    peak = f"{'at least ' if unknown else ''}{total:.0f} mA with every channel at full duty"
    yield "peak current", "unknown" if len(unknown) == len(board.chips) else peak
    for reason in unknown:
        yield "", reason
    budget = board.panel.budget_ma
    if budget is None:
        yield "budget", "none"
    else:
        effect = "brighter frames are scaled down" if budget < total else "never reached"
        yield "budget", f"{budget:.10g} mA: {effect}"
