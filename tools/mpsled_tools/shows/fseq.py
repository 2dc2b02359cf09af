"""Reads FSEQ 1 and 2, the format of xLights and Falcon Player, and writes it uncompressed.

The package's show effect describes the header. A compressed file has its frames in blocks, each
packed by itself, and its table of blocks gives each one's first frame and packed length.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

MARKS = (b"PSEQ", b"FSEQ")
MOST_UNPACKED = 1_000_000_000  # bytes of all channels
MOST_KEPT = 16_000_000  # bytes of the zone's: no supported board has more flash
_DAY_MS = 86_400_000

# Mark, start of the frames, minor and major version, start of the notes, bytes in a frame, frames,
# ms for each; from version 2: compression, blocks and ranges.
_HEADER = struct.Struct("<4sHBBHIIBxBBBx8x")
_NONE, _ZSTD, _ZLIB = range(3)
_CHUNK = 1 << 18


class Film(NamedTuple):
    """The frames of one zone."""

    data: bytes
    frames: int
    step_ms: int
    remark: str = ""


def check_unpacked(size: int) -> None:
    if size > MOST_UNPACKED:
        limit = f"the limit is {MOST_UNPACKED // 10**6} MB"
        raise ValueError(f"is too large: it unpacks to {size // 10**6} MB or more, and {limit}")


def check_kept(frames: int, size: int, step_ms: int) -> None:
    if frames * size > MOST_KEPT:
        raise ValueError(f"is too large for a board's flash: {frames * size // 10**6} MB")
    if not 0 < frames * step_ms <= _DAY_MS:
        raise ValueError(f"must last from 1 ms to a day, and has {frames} frames of {step_ms} ms")


def written(film: Film, first: int) -> bytes:
    """With one sparse range, so that the channels keep their numbers."""
    size, start = len(film.data) // film.frames, _HEADER.size + 8
    header = _HEADER.pack(
        MARKS[0], start, 0, 2, start - 2, size, film.frames, film.step_ms, 0, 0, 1
    )
    return header + first.to_bytes(3, "little") + size.to_bytes(3, "little") + bytes(2) + film.data


def read(file: BinaryIO, first: int, count: int) -> Film:
    """`count` channels from `first` on, which counts from 0."""
    fields = _HEADER.unpack(_take(file, 28) + bytes(4))
    _, start, _, version, _, stride, frames, step_ms, packing, blocks, sparse = fields
    if version not in (1, 2):
        raise ValueError(f"is of FSEQ version {version}, not 1 or 2")
    lengths, ranges = [], []
    if version == 1:
        packing = _NONE
    else:
        _take(file, 4)
        table = _take(file, 8 * (packing >> 4 << 8 | blocks))
        lengths = [length for _, length in struct.iter_unpack("<II", table) if length]
        packing &= 15
        numbers = [int.from_bytes(_take(file, 3), "little") for _ in range(2 * sparse)]
        ranges = list(zip(numbers[::2], numbers[1::2]))
    if packing not in (_NONE, _ZSTD, _ZLIB):
        raise ValueError(f"has a compression of type {packing}, which is neither zstd nor zlib")
    if start < file.tell() or sum(size for _, size in ranges) > stride:
        raise ValueError("is damaged: its header contradicts itself")
    check_unpacked(frames * stride)
    if stride > 1 << 24:  # which the sparse ranges could not number
        raise ValueError(f"is too large: it has {stride} channels")
    pieces = _pieces(ranges or [(0, stride)], first, count)
    check_kept(frames, count, step_ms)
    if file.seek(0, 2) < start + (sum(lengths) if packing else frames * stride):
        raise ValueError("is cut short")
    file.seek(start)
    chunks = _unpacked(file, lengths, packing) if packing else iter(lambda: file.read(_CHUNK), b"")
    return Film(_gather(chunks, stride, frames, pieces), frames, step_ms)


def _take(file: BinaryIO, size: int) -> bytes:
    data = file.read(size)
    if len(data) < size:
        raise ValueError("is cut short")
    return data


def _pieces(ranges: list[tuple[int, int]], first: int, count: int) -> list[slice]:
    """The parts of a frame that hold these channels, in their order."""
    pieces, channel, end = [], first, first + count
    while channel < end:
        at = 0
        for low, size in ranges:
            if low <= channel < low + size:
                break
            at += size
        else:
            held = ", ".join(f"{low + 1} to {low + size}" for low, size in ranges[:6])
            held += " and more" * (len(ranges) > 6)
            raise ValueError(f"does not have the channels {first + 1} to {end}: it has {held}")
        stop = min(end, low + size)
        pieces.append(slice(at + channel - low, at + stop - low))
        channel = stop
    return pieces


def _gather(chunks: Iterator[bytes], stride: int, frames: int, pieces: list[slice]) -> bytes:
    """Holds the start of one frame and one chunk at a time, and unpacks no more than it must."""
    kept, pending = bytearray(), bytearray()
    for chunk in chunks:
        pending += chunk
        whole = min(frames, len(pending) // stride)
        for at in range(0, whole * stride, stride):
            for piece in pieces:
                kept += pending[at + piece.start : at + piece.stop]
        del pending[: whole * stride]
        frames -= whole
        if not frames:
            return bytes(kept)
    raise ValueError(f"is cut short: its last {frames} frames are missing")


def _unpacked(file: BinaryIO, lengths: list[int], packing: int) -> Iterator[bytes]:
    for length in lengths:
        yield from (_from_zstd if packing == _ZSTD else _from_zlib)(_take(file, length))


def _from_zstd(block: bytes) -> Iterator[bytes]:
    import zstandard

    try:
        with zstandard.ZstdDecompressor().stream_reader(block, read_across_frames=True) as stream:
            yield from iter(lambda: stream.read(_CHUNK), b"")
    except zstandard.ZstdError as error:
        raise ValueError(f"is damaged: {error}") from None


def _from_zlib(block: bytes) -> Iterator[bytes]:
    stream = zlib.decompressobj()
    try:
        while not stream.eof and (chunk := stream.decompress(block, _CHUNK)):
            block = stream.unconsumed_tail
            yield chunk
    except zlib.error as error:
        raise ValueError(f"is damaged: {error}") from None
