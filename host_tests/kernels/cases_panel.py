"""Cases for the kernels of a panel, its budget and its curves."""

from array import array

from kernel_rig import Thing, cells, numbers, zone


def put(call):
    row = zone()
    row.slow = []
    row.assign = lambda item, value: row.slow.append((item, value))
    for item, value in ((2, 200), (-1, 1), (1, 256), (9, 3), (0, None)):
        call(row, item, value)


def render(call):
    for gain, shift in ((32768, 19), (3, 15)):
        canvas = zone(8).canvas
        canvas.levels[4] = 1
        spans = array("H", numbers(10, 32768))
        buffers = canvas.levels, canvas.cells, canvas.home, canvas.curves, spans
        call(10, gain, shift, array("H", [7] * 10), buffers)


def scale(call):
    out, weights = array("H", [4095, 0, 1, 900, 33]), array("i", numbers(5, 60_000))
    call(out, array("H", [4, 0, 2, 1]), 20_000, 4, weights, 1)


def all_well(call):
    for edits, online in ((7, True), (8, True), (7, False)):
        states = [Thing(edits=n, link=Thing(online=n < 7 or online)) for n in (3, 5, 7)]
        call(states, array("i", [3, 5, edits]))


def convert(call):
    call(zone(8), cells(8, 5))


def mix_light(call):
    saved, drawn = cells(6, 5), cells(6, 8)
    saved[2:4], drawn[2:4] = saved[:2], drawn[:2]  # two pixels alike
    call(zone(6, 2), saved, drawn, 9001, 50_000)
