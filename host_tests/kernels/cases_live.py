"""Cases for the kernels of live streams."""

from array import array

from kernel_rig import numbers


def gather(call):
    # A frame of three slots across the ring's end, a frame with noise in it, and the start of one.
    words = [0xFFFF, 0x100, 0x111, 0x122, 0x133, 0xFFFF, 0x100, 0x044, 0x155, 0xFFFF, 0x100, 0x166]
    ring = array("H", bytes(2 * 1026))
    for n, word in enumerate(words):
        ring[2 + (1021 + n) % 1024] = word
    for first, end in ((1, 3), (2, 9), (5, 9)):  # zones that the frame covers, enters and misses
        counts = array("i", [999, first, end, 0, 0, 7, 7, 7])
        call(ring, 2, 1021, len(words), (bytearray(end - first), bytearray(end - first), counts))


def pick(call):
    call(bytearray(4), bytes(numbers(9)), array("H", [8, 0, 3, 4]), 4)
