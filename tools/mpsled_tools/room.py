"""Whether a board's file system has room for a flash. The figures are those of littlefs."""

from collections.abc import Collection, Mapping

from mpremote.transport_serial import SerialTransport

from mpsled_tools import UserError

_FOLDER_BLOCKS = 2
_LINK_BYTES = 8  # of each block of a file, on average
_INLINE_BYTES = 512  # a file up to this size lies in its folder's blocks
_LARGE_BYTES = 16_000  # more than any module

# How folders grow cannot be foreseen to the block. A small file gets the benefit of the doubt. A
# large, new one must leave room for that, for what the controller remembers, and for upgrades.
_SPARE_BLOCKS = 12

# This runs on the board, and gives the size of each file, and None for each folder.
_SURVEY = """
import os
def _survey(folder, sizes):
    for entry in os.ilistdir(folder or '/'):
        path = folder + '/' + entry[0]
        sizes[path] = None if entry[1] == 0x4000 else os.stat(path)[6]
        if entry[1] == 0x4000 and entry[0] not in ('sd', 'rom'):  # those are not in this flash
            _survey(path, sizes)
    return sizes
"""


def check(
    board: SerialTransport,
    removed: Collection[str],
    folders: Collection[str],
    written: Mapping[str, bytes],
) -> None:
    """Follow the free blocks through these steps. A file is written before its old self goes."""
    board.exec(_SURVEY)
    sizes = board.eval("_survey('', {})")
    block, _, _, free = board.eval("os.statvfs('/')[:4]")

    def blocks(size: int) -> int:
        return -(-size // (block - _LINK_BYTES)) if size > _INLINE_BYTES else 0

    # statvfs counts the blocks of each folder twice, and so can even give less than 0.
    free += _FOLDER_BLOCKS * (list(sizes.values()).count(None) - len({*folders} - {*sizes}))
    free += sum(blocks(sizes[path] or 0) for path in removed)
    for path, content in written.items():
        old = blocks(sizes.get(path) or 0)
        grows = len(content) > _LARGE_BYTES and blocks(len(content)) > old
        left = free - _SPARE_BLOCKS * grows
        if blocks(len(content)) > left:
            raise UserError(
                f"the board's flash has no room for {path}, which takes "
                f"{-(-len(content) // 1000)} kB where {max(left, 0) * block // 1000} would be "
                "left; nothing was written"
            )
        free += old * (path not in removed) - blocks(len(content))
