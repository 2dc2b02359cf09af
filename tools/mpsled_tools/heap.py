"""Estimates the heap that a board file takes on its MCU while it is read."""

from mpsled_tools.boardfile import BoardFile

# About what stock MicroPython has free, without PSRAM and with the radio off.
FREE_BYTES = {
    "rp2040": 230_000,
    "rp2350": 480_000,
    "esp32": 160_000,
    "esp32s3": 240_000,
    "esp32c3": 190_000,
}

_CODE = 95_000  # the package, with the modules that read the file
_CHIP = 1200  # a driver, and its share of the panel
_BLOCK = 16  # the heap is handed out in these


def needed_bytes(board_file: BoardFile) -> int:
    """The text, its values and what is made of them are all there at once."""
    chips = len(board_file.description.chips)
    return _CODE + _CHIP * chips + len(board_file.utf8) + _bytes_of(board_file.values)


def _blocks(size: int) -> int:
    return -(-size // _BLOCK) * _BLOCK


def _bytes_of(value: object) -> int:
    """On a 32-bit MicroPython, together with the copy that the package keeps or checks."""
    if isinstance(value, dict):
        table = _BLOCK + _blocks(10 * len(value))
        # As read, as the places of its keys, and as a record; then the object made from it.
        return (
            3 * table + 160 + sum(_bytes_of(key) + _bytes_of(item) for key, item in value.items())
        )
    if isinstance(value, list):
        room = max(4, 1 << (len(value) - 1).bit_length())  # a list doubles as it grows
        return _BLOCK + 3 * _blocks(4 * room) + sum(map(_bytes_of, value))
    if isinstance(value, str):
        return _BLOCK + _blocks(len(value.encode()) + 1)
    return _BLOCK if isinstance(value, float) else 0
