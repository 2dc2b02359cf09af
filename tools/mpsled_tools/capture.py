"""Splits a capture of an MPQ7225 bus into requests, replies and junk."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import mpsled_sim
from mpsled_tools import UserError

_SYNC = 0x55


def parse_hex(text: str) -> bytes:
    """Bytes from hex as analysers print it: `55 05`, `0x55,0x5`, `55h`, `\\x55` or `5505`."""
    data = bytearray()
    for number, line in enumerate(text.splitlines(), 1):
        spaced = re.sub(r"(?i)[0\\]x", " 0x", line.partition("#")[0])
        for word in re.findall(r"""[^\s,;:'"\[\]{}()-]+""", spaced):
            match = re.fullmatch(r"(?i)(?:0x)?((?:[0-9a-f]{2})+|[0-9a-f])h?", word)
            if not match:
                raise UserError(f"line {number}: {word[:24]!r} is not hex bytes")
            data += bytes.fromhex(match[1].zfill(2))
    return bytes(data)


class Reading(NamedTuple):
    """One way to read what the datasheet leaves open. The names are UartCan's options."""

    crc: str
    reply_crc: str


ORDERS = ("msb", "lsb")  # of TABLES
SCOPES = ("fresh", "running", "data")
_READINGS = [Reading(order, scope) for scope in SCOPES for order in ORDERS]


@cache
def _table(order: str) -> bytes:
    mpsled_sim.install()  # the package imports MicroPython's modules
    from mpsled.bus.crc_tables import TABLES

    return TABLES[ORDERS.index(order)]


def crc8(data: bytes, order: str, crc: int = 0xFF) -> int:
    """Polynomial 0x31, taking the "msb" or the "lsb" of each byte first."""
    table = _table(order)
    for byte in data:
        crc = table[crc ^ byte]
    return crc


@dataclass(frozen=True)
class Frame:
    """Bytes that end in a CRC: a request, or the reply to `request`."""

    raw: bytes
    request: "Frame | None" = None

    def crc(self, reading: Reading) -> int:
        if not self.request or reading.reply_crc == "data":  # without the sync or status byte
            return crc8(self.raw[1:-1], reading.crc)
        start = self.request.raw[-1] if reading.reply_crc == "running" else 0xFF
        return crc8(self.raw[:-1], reading.crc, start)

    def readings(self) -> list[Reading]:
        """Those under which the CRC is right."""
        return [reading for reading in _READINGS if self.crc(reading) == self.raw[-1]]


@dataclass(frozen=True)
class Command:
    """A request's second byte (datasheet Table 6)."""

    device: int
    broadcast: bool
    read: bool
    size: int

    @classmethod
    def of(cls, byte: int) -> "Command":
        return cls(byte >> 4, bool(byte & 8), bool(byte & 4), 1 << (byte & 3))


@dataclass(frozen=True)
class Exchange:
    offset: int
    command: Command
    request: Frame
    reply: Frame | None


@dataclass(frozen=True)
class Junk:
    offset: int
    raw: bytes


def split(data: bytes) -> Iterator[Exchange | Junk]:
    """Everything in the capture, in order."""
    at = junk_from = 0
    while at < len(data):
        request = _request(data, at)
        if not request or not _believable(request, data, at):
            at += 1
            continue
        if junk_from < at:
            yield Junk(junk_from, data[junk_from:at])
        command = Command.of(request.raw[1])
        end = at + len(request.raw)
        reply = _reply(data, end, request)
        yield Exchange(at, command, request, reply)
        at = junk_from = end + (len(reply.raw) if reply else 0)
    if junk_from < at:
        yield Junk(junk_from, data[junk_from:])


def _request(data: bytes, at: int) -> Frame | None:
    if data[at] != _SYNC or at + 1 == len(data):
        return None
    command = Command.of(data[at + 1])
    end = at + 4 + (0 if command.read else command.size)
    return Frame(data[at:end]) if end <= len(data) else None


def _reply(data: bytes, at: int, request: Frame) -> Frame | None:
    command = Command.of(request.raw[1])
    end = at + 2 + (command.size if command.read else 0)
    # Five bits of the status byte are fixed (Table 8).
    if command.broadcast or end > len(data) or data[at] & 0xC7 != 0x80:
        return None
    reply = Frame(data[at:end], request)
    return reply if _believable(reply, data, at) else None


def _believable(frame: Frame, data: bytes, at: int) -> bool:
    """A frame with a wrong CRC is damaged, unless a sound request starts inside it."""
    inside = (_request(data, start) for start in range(at + 1, at + len(frame.raw)))
    return bool(frame.readings()) or not any(other and other.readings() for other in inside)
