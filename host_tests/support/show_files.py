"""Writes FSEQ files by the format's description, with none of the code under test."""

import struct
import zlib

import zstandard

_PACK = {
    "zstd": zstandard.ZstdCompressor(write_content_size=False).compress,  # as xLights does
    "zlib": zlib.compress,
}


def frames_of(count, channels):
    """No two neighbours are alike, in time or along the channels."""
    return [bytes((7 * n + 3 * c + 1) % 251 for c in range(channels)) for n in range(count)]


def fseq(frames, step_ms=20, version=2, packing=None, ranges=(), block=4, claims=None):
    """`ranges` are (first channel from 0, count); `block` is the frames in each."""
    if ranges:
        frames = [b"".join(frame[at : at + size] for at, size in ranges) for frame in frames]
    note = b"\x0c\x00sptester\0"[:12].ljust(12, b"\0")
    body, tables, tail = b"".join(frames), b"", bytes(9)
    if version == 2:
        blocks = []
        if packing:
            starts = range(0, len(frames), block)
            packed = [_PACK[packing](b"".join(frames[at : at + block])) for at in starts]
            blocks = [*zip(starts, map(len, packed)), (0, 0), (0, 0)]  # unused entries are normal
            body = b"".join(packed)
        tables = b"".join(struct.pack("<II", *entry) for entry in blocks)
        tables += b"".join(number.to_bytes(3, "little") for pair in ranges for number in pair)
        kind = [None, "zstd", "zlib"].index(packing) | len(blocks) >> 8 << 4
        tail = bytes([0, kind, len(blocks) & 255, len(ranges), 0]) + b"uniqueid"
    elif version == 1:
        tail = b"\0\x01\0\0\x02\x01\x02\0\0"  # universes, gamma and colour order
    size = 19 + len(tail) + len(tables)
    numbers = (size + len(note), 0, version, size, len(frames[0]), claims or len(frames), step_ms)
    return b"PSEQ" + struct.pack("<HBBHIIB", *numbers) + tail + tables + note + body
