"""Cases for the kernels of live streams."""

from array import array

from kernel_rig import numbers


def gather(call):
    # A frame of three slots across the ring's end, a frame with noise in it, and the start of one.
    words = [0xFFFF, 0x100, 0x111, 0x122, 0x133, 0xFFFF, 0x100, 0x044, 0x155, 0xFFFF, 0x100, 0x166]
    ring = array("H", bytes(2 * 1026))
    for n, word in enumerate(words):
        ring[2 + (1021 + n) % 1024] = word
    call(ring, 2, 1021, len(words), (bytearray(8), bytearray(8), array("i", [999, 7, 7])))


def copy(call):
    call(bytearray(6), bytes(numbers(9)), 2, 5)
