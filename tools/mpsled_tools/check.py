"""`mpsled check`: the faults in a board file, or what the board can do."""

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from mpsled_tools import boardfile, shows
from mpsled_tools.check_notes import notes, warnings
from mpsled_tools.heap.fit import Fit
from mpsled_tools.stage import printable

if TYPE_CHECKING:
    from mpsled import Board
    from mpsled.board.description import Bus, Description, Placed
    from mpsled.board.inputs import Input
    from mpsled.board.streams import Stream

Facts = Iterator[tuple[str, str]]  # a label and a line
_TIES = ("power", "level")

# By the key of an input that each tells of.
_INPUT_FACTS = {
    "timeout_ms": "0 after {timeout_ms} ms",
    "step": "{step} for each detent of {edges} edges",
    "on": "on at {on}, off at {off}",
    "on_ms": "on after {on_ms} ms, off after {off_ms} ms",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("board", metavar="BOARD", help="a board file, or a shipped board's name")


def run(args: argparse.Namespace) -> int:
    board_file = boardfile.load(args.board)
    board, description = board_file.board, board_file.description
    print(f"{printable(board.name)} ({board.mcu}): no faults found")
    for label, text in (
        *_buses(description),
        *_light(board),
        *dict.fromkeys(("show", show.summary) for show in board_file.shows),
        *_controls(board),
        *_current(board),
        *_frame_rate(description),
        ("heap", str(Fit.of(board_file))),
        *(("note", text) for text in notes(description)),
        *(("note", text) for text in shows.remarks(board_file.shows)),
        *(("warning", text) for text in warnings(board_file)),
    ):
        print(f"  {label:13} {printable(text)}")
    return 0


def _buses(board: "Description") -> Facts:
    for bus in board.buses:
        chips = [chip for chip in board.chips if chip.bus is bus]
        ms = sum(map(_frame_seconds, chips)) * 1000
        yield "bus", f"{bus.name}: {_bus_name(bus)}, {ms:.2f} ms for a full frame"
        for part in dict.fromkeys(chip.driver.part for chip in chips):
            addresses = [part.label % chip.address for chip in chips if chip.driver.part is part]
            yield "", f"  {part.name} at {', '.join(addresses)}"


def _bus_name(bus: "Bus") -> str:
    if bus.type == "uartcan":
        return f"UART {bus.id} at {bus.options['baud'] / 1e6:g} Mbps"
    block = "SoftI2C" if bus.id == "soft" else f"I2C {bus.id}"
    return f"{block} at {bus.hz / 1000:g} kHz"


def _frame_seconds(chip: "Placed") -> float:
    """The wire time of a frame that changes every channel."""
    bus, part = chip.bus, chip.driver.part
    if bus.type == "uartcan":
        # An exchange is six bytes of framing and reply, and two for each channel.
        size = 4 * 14 if bus.options["burst"] else 16 * 8
        return size * 10 / bus.options["baud"]
    sinks = part.channels * part.sinks
    if chip.settings.get("burst", True):
        size = 2 + (sinks - 1) * part.duty_stride + 2  # address and register, up to the last duty
    else:
        size = sinks * 2 * 3  # each half of a duty goes with its own address and register
    return size * 9 / bus.hz


def _frame_rate(board: "Description") -> Facts:
    seconds = sum(map(_frame_seconds, board.chips))  # buses are driven one after the other
    best = int(1 / seconds)
    yield "frame rate", f"at best {best} a second: {seconds * 1000:.2f} ms of wire time alone"
    yield "", "the MCU takes longer"
    if board.fps > best:
        yield "note", f"fps is {board.fps}: frames that change every LED will be late"


def _light(board: "Board") -> Facts:
    yield "channels", f"{len(board.panel)}{', with deep dimming' * board.description.deep}"
    for area in board.description.zones:
        zone = board.panel.zones[area.name]
        items = "channel" if zone.width == 1 else zone.letters + " pixel"
        facts = [f"{len(zone)} {items}{'s' * (len(zone) > 1)}"]
        if "width" in area.options:
            facts.append(f"a grid of {zone.columns} x {len(zone) // zone.columns}")
        if zone.kelvin:
            facts.append(" to ".join(map(str, zone.kelvin)) + " K")
        if curve := area.options.get("curve"):
            facts.append(f"{curve} curve" if isinstance(curve, str) else "a curve of its own")
        if zone.reserve:
            facts.append("reserved")
        yield "zone", f"{area.name}: {', '.join(facts)}"


def _controls(board: "Board") -> Facts:
    description = board.description
    for source in description.inputs:
        dimmer = ", the dimmer" * (source.name == description.dimmer)
        yield "input", f"{source.name}: {_input(source)}{dimmer}"
    for light in description.lights:
        ties = "".join(f", {key} is {getattr(light, key)}" for key in _TIES if getattr(light, key))
        yield (
            "light",
            f"{light.name}: zone {light.zone.name}{ties}{', remembered' * light.remember}",
        )
    if description.broker:
        yield "broker", "{} port {}, for Home Assistant, without TLS".format(*description.broker)
    if description.wifi:
        yield "wifi", f"hostname {description.wifi.hostname}"
    for stream in description.live:
        zone = board.panel.zones[stream.zone].channels if stream.zone is not None else board.panel
        yield "live", _stream(stream, len(zone))


def _input(source: "Input") -> str:
    facts = [source.type if source.pin is None else f"{source.type} on pin {source.pin}"]
    options = getattr(source, "options", {})
    if source.type in ("switch", "button", "ramp"):
        facts.append("active high" if source.active else "active low")
    elif source.type == "encoder":
        facts = ["encoder on pins {} and {}".format(*options["pins"])]
    if source.type in ("switch", "button", "ramp", "encoder"):
        facts.append(f"pulled {source.pull}" if source.pull else "no pull")
    if source.type == "button":
        facts.append(f"{source.steps} steps")
        facts += [f"gesture {options['gesture']}"] * (options["gesture"] != "press")
    if source.sources:
        facts.append("follows " + " and ".join(source.sources))
    facts += [_INPUT_FACTS[key].format(**options) for key in _INPUT_FACTS if key in options]
    facts += [f"starts at {source.start}"] * bool(source.start)
    return ", ".join(facts + ["remembered"] * source.remember)


def _stream(stream: "Stream", channels: int) -> str:
    options = stream.options
    where = "".join(f" {key} {options[key]}" for key in ("universe", "pin") if key in options)
    last = options["address"] + channels * options["bits"] // 8 - 1
    slots = f"{'bytes' if stream.protocol == 'ddp' else 'slots'} {options['address']}-{last}"
    size = options.get("slots_per_universe")
    if size and last > size:
        more, slot = divmod(last - 1, size)
        end = f"{slot + 1} of universe {options['universe'] + more}"
        slots = f"from slot {options['address']} until {end},"
    zone = "the whole panel" if stream.zone is None else stream.zone
    return f"{stream.protocol}{where}, {slots} to {zone}, {options['bits']} bits"


def _current(board: "Board") -> Facts:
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
