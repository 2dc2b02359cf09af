"""Cases for the mixer's kernels."""

from array import array

from kernel_rig import Thing, cells, zone


def noted(count, seed):
    """Cells with the notes of two effects, with none, and with that of a skipped channel."""
    notes = (0, 3, 31, 29)
    return array("i", [cell | notes[i % 4] << 25 for i, cell in enumerate(cells(count, seed))])


def claims():
    return array("H", [0, 2, 1 | 3 << 13, 0, 2 | 7 << 13, 1, 3 | 4 << 13, 0])


def track(state, brighter=False):
    return Thing(zone=zone(), rank=2, state=state, brighter=brighter, start=noted(6, 5))


def stamp(call):
    call(zone(), 30)


def lift(call):
    shown = zone()
    call.module.stamp(Thing(buffers=shown.buffers, size=3), 30)
    call(cells(8, 4), shown, False)
    call(cells(8, 4), zone(), True)


def clear(call):
    call(claims(), 7)


def claim(call):
    for state in (1, 2, 3, 4):
        for brighter in (False, True):
            call(claims(), cells(8, 7), track(state, brighter))


def take(call):
    for state in (1, 3, 4):
        for brighter in (False, True):
            call(claims(), cells(8, 7), track(state, brighter))


def choose(call):
    call(zone(), cells(6, 4), 1)
    call(zone(seed=3), cells(6, 9), -1)
