"""Takes a chip's frame. Pointers are unchecked: pass only a State's own buffers."""

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    ptr16 = array[int]


@micropython.viper
def commit(source: ptr16, offset: int, buffered: ptr16, shown: ptr16, count: int) -> int:
    """Copy `count` duties from `source[offset]` to both. Return a mask of the changed ones."""
    changed = 0
    i = 0
    while i < count:
        value = source[offset + i]
        buffered[i] = value
        if value != shown[i]:
            shown[i] = value
            changed |= 1 << i
        i += 1
    return changed
