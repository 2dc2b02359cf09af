"""Cases for the kernels of zones, colours and effects."""

from array import array

from kernel_rig import cells, numbers, zone


def flood(call):
    call(5, zone().buffers, 0x1234)


def load(call):
    for wide in (0, 1):
        row = zone()
        call(6, row.channels, row.buffers, bytes(numbers(10)) + b"\xff\xff", wide)


def wave(call):
    for led, noise in ((0, 0), (1, 77)):
        row = zone(16, 2)
        row.columns = 7
        call(led, row, array("i", (32000, 1_300_000, 6000, 14000, 24000, noise)), 256, 65280)


def blend(call):
    for mix in (-1, 64001, 2):
        call(6, zone().buffers, cells(6, 4), mix)
    for mix in (-4, 64001):  # with a note to save by, and a channel to skip
        saved = cells(6, 4)
        saved[1], saved[2] = saved[1] | 3 << 25, 31 << 25
        call(6, zone().buffers, saved, mix)


def are_levels(call):
    for white in (255, 256, -1, None):
        call(1, 2, 3, white)


def tint(call):
    for fine in (65280, 999, -1):
        call(0, 6, fine, zone(6, 3).buffers + (b"\xff\x03\x40", 3, 1 << 24))


def spread(call):
    call(2, 6, zone(6, 2).buffers)


def fire(call):
    call(bytearray(12), 3, 4, bytes(numbers(256)), 31_000)


def plasma(call):
    call(bytearray(12), 4, 3, bytes(numbers(256)), 31_000)


def shade(call):
    call(zone(6, 3), b"\xff\x47", 200, bytes(numbers(12)), 2)


def write(call):
    call(bytearray(15), 5, (b"\x05\x02\x07", b"\x01\x02\x04"), -1)
