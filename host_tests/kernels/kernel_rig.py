"""What a kernel's case works with. This file and the cases run on CPython and on MicroPython.

A case is a function in a file `cases_*.py` here, named after its kernel:

    def copy(call):
        call(bytearray(6), bytes(numbers(9)), 2, 5)

It has no expected values. After each `call`, the result and all that the arguments hold are
compared with those of the source run as Python. Where two modules have a kernel of one name, add
a word from the module's name: `send_frames__uart`. Keep buffers short, and their contents varied.
"""

from array import array
from binascii import crc32, hexlify

_curves, _numbers = {}, {}


class Thing:
    """An object for a kernel to use. Its attributes are compared, as the arguments are."""

    def __init__(self, **attributes):
        for name, value in attributes.items():
            setattr(self, name, value)


def numbers(count, below=256, seed=1):
    """The same scattered numbers in every run."""
    key = count, below, seed
    if key not in _numbers:  # the emulated Pico is slow to make them
        _numbers[key] = found = []
        for _ in range(count):
            seed = (seed * 75 + 74) % 65537
            found.append(seed % below)
    return _numbers[key][:]


class Call:
    """Calls the kernel, and keeps a line in `seen` of what that left.

    `module` is the kernel's. A case for a kernel that reaches hardware sets `registers` to a Thing
    with `read(address)` and `write(address, value)`; the emulated Pico leaves such a case out.
    """

    def __init__(self):
        self.seen = []
        self.registers = None

    def run(self, case, module, kernel):
        self.module, self._kernel = module, getattr(module, kernel)
        case(self)

    def __call__(self, *arguments):
        result = self._kernel(*arguments)
        words = []
        _describe((result, arguments, self.registers), words, [])
        self.seen.append(" ".join(words))
        return result


def _describe(value, words, met):
    if isinstance(value, (int, bool)):
        words.append(str(int(value)))
    elif isinstance(value, (bytes, bytearray, array, memoryview)):
        words.append(hexlify(value).decode() if len(value) <= 32 else "crc%d" % crc32(value))
    elif isinstance(value, (tuple, list)):
        for item in value:
            _describe(item, words, met)
    elif isinstance(value, Thing):
        if value not in met:
            met.append(value)
            for name in sorted(value.__dict__):
                _describe(getattr(value, name), words, met)
    elif value is None or isinstance(value, str):
        words.append(str(value))


def curves(count=2):
    """Rising curves of 256 points, as in Canvas.curves."""
    if count not in _curves:
        _curves[count] = array(
            "H", [n * n + n if c else n * 256 for c in range(count) for n in range(256)]
        )
    return _curves[count]


def cells(count, seed=1):
    """Cells of a canvas: dark and lit ones, on either curve, and some of them faint."""
    fines, kinds = numbers(count, 65281, seed), numbers(count, 12, seed + 1)
    return array(
        "i", [(f if k % 4 else 0) | k % 3 << 16 | k // 6 << 24 for f, k in zip(fines, kinds)]
    )


def zone(count=6, width=1, seed=1):
    """A zone of channels that run backwards, on a canvas of two more. Two of its cells are void."""
    words = cells(count + 2, seed)
    levels = bytearray([((word & 0xFFFF) + 255) >> 8 for word in words])
    levels[2], levels[3] = 77, 0
    channels = array("H", range(count, 0, -1))
    home = bytearray([1 + n % 2 for n in range(count + 2)])
    return Thing(
        canvas=Thing(levels=levels, cells=words, home=home, curves=curves()),
        buffers=(channels, levels, words, 2 << 16),
        channels=channels,
        size=count,
        width=width,
        columns=2,
        curve=2,
    )
