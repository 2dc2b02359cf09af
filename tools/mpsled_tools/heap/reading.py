"""Estimates the heap that a board file takes on its MCU while it is read."""

from mpsled_tools.boardfile import BoardFile
from mpsled_tools.heap.objects import BLOCK, blocks

_CODE = 95_000  # the package, with the modules that read the file
_CHIP = 1200  # a driver, and its share of the panel


def reading_bytes(board_file: BoardFile) -> int:
    """The text, its values and what is made of them are all there at once."""
    chips = len(board_file.description.chips)
    return _CODE + _CHIP * chips + len(board_file.utf8) + _bytes_of(board_file.values)


def _bytes_of(value: object) -> int:
    """On a 32-bit MicroPython, together with the copy that the package keeps or checks."""
    if isinstance(value, dict):
        table = BLOCK + blocks(10 * len(value))
        # As read, as the places of its keys, and as a record; then the object made from it.
        return (
            3 * table + 160 + sum(_bytes_of(key) + _bytes_of(item) for key, item in value.items())
        )
    if isinstance(value, list):
        room = max(4, 1 << (len(value) - 1).bit_length())  # a list doubles as it grows
        return BLOCK + 3 * blocks(4 * room) + sum(map(_bytes_of, value))
    if isinstance(value, str):
        return BLOCK + blocks(len(value.encode()) + 1)
    return BLOCK if isinstance(value, float) else 0
