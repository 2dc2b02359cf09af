"""`mpsled decode`: bytes captured from an MPQ7225 bus, as register reads and writes."""

import argparse
import codecs
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import mpsled_sim
from mpsled_tools import UserError
from mpsled_tools.capture import ORDERS, SCOPES, Exchange, Frame, Junk, Reading, parse_hex, split

_INDENT = " " * 7


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="HEX", nargs="*", help="hex bytes, or a file of them (default: stdin)"
    )
    parser.add_argument(
        "--crc", choices=ORDERS, default="msb", help="the CRC's bit order (default: msb)"
    )
    parser.add_argument(
        "--reply-crc", choices=SCOPES, default="fresh", help="as UartCan's (default: fresh)"
    )


def run(args: argparse.Namespace) -> int:
    reading = Reading(args.crc, args.reply_crc)
    data = parse_hex(_text(args.source))
    if not data:
        raise UserError("no bytes to decode")
    exchanges = bad = junk = 0
    for item in split(data):
        if isinstance(item, Junk):
            junk += len(item.raw)
            print(f"{item.offset:5}  not a whole frame: {item.raw.hex(' ').upper()}")
            continue
        exchanges += 1
        frames = filter(None, (item.request, item.reply))
        bad += sum(reading not in frame.readings() for frame in frames)
        print(f"{item.offset:5}  " + f"\n{_INDENT}".join(_explain(item, reading)))
    print(f"requests: {exchanges}, bad CRCs: {bad}, stray bytes: {junk}")
    return 0


def _text(source: list[str]) -> str:
    if source in ([], ["-"]):
        raw = sys.stdin.buffer.read()
    elif len(source) == 1 and (os.path.isfile(source[0]) or {".", "/"} & set(source[0])):
        raw = Path(source[0]).read_bytes()
    else:
        return " ".join(source)
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return raw.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def _explain(exchange: Exchange, reading: Reading) -> Iterator[str]:
    command, request, reply = exchange.command, exchange.request, exchange.reply
    register = request.raw[2]
    who = "broadcast" if command.broadcast else f"device {command.device}"
    what = "read" if command.read else "write"
    size = "1 byte" if command.size == 1 else f"{command.size} bytes"
    place = f"0x{register:02X} {_describe(register, 0)[0]}"
    yield f"{who}: {what} {size} at {place}, {_verdict(request, request, reading)}"
    yield from _registers(register, request.raw[3:-1])
    if reply:
        yield f"reply: {_status(reply.raw[0])}, {_verdict(reply, request, reading)}"
        yield from _registers(register, reply.raw[1:-1])
    elif not command.broadcast:
        yield "no reply"
    elif command.read:
        yield "not allowed: a broadcast can only write"


def _verdict(frame: Frame, request: Frame, reading: Reading) -> str:
    fitting = frame.readings()
    if reading in fitting:
        return "CRC ok"
    # A chip answers in the bit order that it understood.
    hints = [_options(other, reading) for other in fitting if other in request.readings()]
    hint = f"; right with {min(hints, key=len)}" if hints else ""
    return f"CRC BAD (0x{frame.raw[-1]:02X}, expected 0x{frame.crc(reading):02X}{hint})"


def _options(wanted: Reading, given: Reading) -> str:
    options = zip(("--crc", "--reply-crc"), wanted, given)
    return " ".join(f"{option} {new}" for option, new, old in options if new != old)


def _status(byte: int) -> str:
    """Datasheet Table 8. Bit 3 is the level of the /FS pin, so 0 is the fault."""
    flags = {"LED short": byte & 0x20, "LED open": byte & 0x10, "/FS low": not byte & 0x08}
    return ", ".join(name for name, raised in flags.items() if raised) or "no fault"


def _registers(first: int, data: bytes) -> Iterator[str]:
    if len(data) == 1:
        yield f"  0x{data[0]:02X}, which is half a register"
        return
    for index in range(len(data) // 2):
        value = int.from_bytes(data[2 * index : 2 * index + 2], "little")
        name, fields = _describe(first + index, value)
        shown = " ".join(f"{field}={code}" for field, code in fields.items())
        yield f"  0x{first + index:02X} {name} = 0x{value:04X}  {shown}".rstrip()


def _describe(register: int, value: int) -> tuple[str, dict[str, int]]:
    mpsled_sim.install()  # the package imports MicroPython's modules
    from mpsled.chips.registers import addresses, describe

    if register not in addresses("MPQ7225"):
        return "(no such register)", {}
    return describe("MPQ7225", register, value)
