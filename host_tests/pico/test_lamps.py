"""The controller plays shipped boards from each compiler's output as it does on CPython.

A start takes the emulator over a minute. But the releases differ only in the kernels, so each
board starts once, and its kernels are changed while it plays.
"""

import json

import pytest

from mpsled_dev.kernels import cases
from mpsled_dev.kernels.compilers import packages
from mpsled_dev.pico_lamp import lamp, opened
from mpsled_tools import paths
from mpsled_tools.wiring import wire_up

SWITCHABLE = """
import sys
kernels, used = {}, set()
def load(module):
    return __import__(module, None, None, ('_',))
def switchable(module, name):
    kernels[module, name] = getattr(load(module), name)
    setattr(load(module), name, lambda *args: used.add(module) or kernels[module, name](*args))
def switch(number):
    for module in used:
        other = f'{module}_{number}'
        for key in kernels:
            if key[0] == module:
                kernels[key] = getattr(load(other), key[1])
        del sys.modules[other]
        setattr(sys.modules[other.rpartition('.')[0]], other.rpartition('.')[2], None)
    print(len(used))
"""

# The effects' clock moves only when it is told to, so that both runs draw the same moments.
PROGRAM = """
import asyncio, mpsled
from mpsled.light import player
now = 0
player.ticks_ms = lambda: now
board = mpsled.Board('board.json')
controller = mpsled.Controller(board)
loop = asyncio.new_event_loop()
task = loop.create_task(controller.main())
async def play(real_ms, step_ms):
    global now
    await asyncio.sleep_ms(real_ms)
    now += step_ms
    board.player.refresh()
    assert not task.done() and not controller.crash
loop.run_until_complete(play(40, 20))
"""
STEP = "loop.run_until_complete(play(1, 55))"  # all steps lie within the boards' first fades

CLOSED = {"pico_demo": {10: 0}, "pico_tail_light": {10: 1, 12: 1}}  # hazard; brake and left


@pytest.fixture(scope="module")
def makers():
    return packages()


def duties(models):
    return [model.duty(i) for model in models for i in range(model.channels)]


def on_cpython(board_file, closed, steps):
    sim, models = wire_up(board_file)
    with sim:
        for pin, level in closed.items():
            sim.contact(pin, "high" if level else "low").press()
        exec(PROGRAM, names := {})
        looks = [exec(STEP, names) or duties(models) for _ in range(steps)]
        exec("task.cancel(); loop.run_until_complete(asyncio.sleep(0.01))", names)
    return looks


def test_the_releases_differ_only_in_the_kernels(makers):
    rest = [{k: v for k, v in files.items() if "/kernels" not in k} for files in makers.values()]
    assert rest[0] and all(each == rest[0] for each in rest[:-1])


@pytest.mark.parametrize("name", CLOSED)
def test_the_light_is_that_of_cpython(name, makers, tmp_path, monkeypatch):
    board = json.loads(paths.find_board(name).read_text())
    for effect in board["effects"]:
        effect.pop("after_ms", None)
    board_file = opened(board)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("mpsled.light.player.ticks_ms", None)  # so that it is put back
    (tmp_path / "board.json").write_bytes(board_file.utf8)
    looks = on_cpython(board_file, CLOSED[name], len(makers))
    assert len(set(map(tuple, looks))) == len(looks) and len(set(looks[1])) > 3

    files = {
        path.replace(".", f"_{number}."): content
        for number, package in enumerate(makers.values())
        for path, content in package.items()
        if "/kernels" in path
    }
    kernels = [
        (cases.module_name(source), kernel.name)
        for source in cases.sources()
        for kernel in cases.kernels_of(source)
        if not {"control", "effects"} & set(source.parts[-3:])  # for streams and grids
    ]
    pico, models = lamp(board_file, files)
    for pin, level in CLOSED[name].items():
        pico.set_input(pin, level)
    with pico:
        pico.run(f"{SWITCHABLE}for pair in {kernels}: switchable(*pair)")
        pico.run(PROGRAM, 600)
        for number, (maker, look) in enumerate(zip(makers, looks)):
            assert int(pico.run(f"switch({number})")) >= 5
            pico.run(STEP)
            assert duties(models) == look, maker
