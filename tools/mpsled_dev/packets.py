"""Packets of the live protocols, for tests, the soak and the benchmark."""

from struct import pack

PORTS = {"sacn": 5568, "artnet": 6454, "ddp": 4048}

PREVIEW, TERMINATED = 0x80, 0x40  # sACN's options
TIMECODE, STORAGE, REPLY, QUERY, PUSH = 0x10, 8, 4, 2, 1  # DDP's flags


def sacn(
    slots: bytes,
    sequence: int = 0,
    universe: int = 1,
    source: int = 1,
    priority: int = 100,
    options: int = 0,
    start_code: int = 0,
    sync: int = 0,
) -> bytes:
    """An E1.31 data packet. `source` fills the CID."""

    def layer(content: bytes) -> bytes:
        return pack(">H", 0x7000 | len(content) + 2) + content

    dmp = layer(pack(">BBHHHB", 2, 0xA1, 0, 1, len(slots) + 1, start_code) + slots)
    framing = pack(">I64sBHBBH", 2, b"test", priority, sync, sequence & 0xFF, options, universe)
    root = pack(">I", 4) + bytes([source] * 16)
    return pack(">HH12s", 16, 0, b"ASC-E1.17") + layer(root + layer(framing + dmp))


def artnet(slots: bytes, sequence: int = 0, universe: int = 0) -> bytes:
    """An ArtDmx packet."""
    header = b"Art-Net\0\x00\x50\x00\x0e" + pack("<BBH", sequence & 0xFF, 0, universe)
    return header + pack(">H", len(slots)) + slots


def art_sync() -> bytes:
    return b"Art-Net\0\x00\x52\x00\x0e\0\0"


def art_poll(bottom: int | None = None, top: int = 0) -> bytes:
    """An ArtPoll, to all nodes or to those with a universe in a range."""
    header = b"Art-Net\0\x00\x20\x00\x0e"
    return header + (b"\0\0" if bottom is None else pack(">BBHH", 0x20, 0, top, bottom))


def ddp(data: bytes, offset: int = 0, flags: int = PUSH, id: int = 1) -> bytes:
    timecode = b"\xee" * 4 if flags & TIMECODE else b""
    return pack(">BBBBIH", 0x40 | flags, 1, 0x0B, id, offset, len(data)) + timecode + data


def levels(protocol: str, slots: bytes, sequence: int = 0) -> bytes:
    """A frame for a stream with the protocol's defaults."""
    if protocol == "ddp":
        return ddp(slots)
    return sacn(slots, sequence) if protocol == "sacn" else artnet(slots, sequence)
