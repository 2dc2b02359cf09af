"""The controller plays shipped boards from each compiler's output as it does on CPython."""

import ast
import json

import pytest

from mpsled_dev.kernels.compilers import packages
from mpsled_dev.pico_lamp import lamp, opened
from mpsled_tools import paths
from mpsled_tools.wiring import wire_up

PACKAGES = packages()

# The effects' clock moves only when it is told to, so that both runs draw the same moments.
PROGRAM = """
import asyncio, mpsled
from mpsled.light import player
now = 0
player.ticks_ms = lambda: now
board = mpsled.Board('board.json')
controller = mpsled.Controller(board)
looks = []
async def play():
    global now
    task = asyncio.create_task(controller.main())
    await asyncio.sleep_ms(40)
    for now in (0, 130, 1234):
        board.player.refresh()
        looks.append([duty for chip in board.chips for duty in chip])
        await asyncio.sleep_ms(1)
    assert not task.done() and not controller.crash
    task.cancel()
asyncio.run(play())
"""

CLOSED = {"pico_demo": {10: 0}, "pico_tail_light": {10: 1, 12: 1}}  # hazard; brake and left


def duties(models):
    return [model.duty(i) for model in models for i in range(model.channels)]


@pytest.fixture(scope="module", params=CLOSED)
def expected(request, tmp_path_factory):
    """A board with every effect started at once, its switches, and the light on CPython."""
    board = json.loads(paths.find_board(request.param).read_text())
    for effect in board["effects"]:
        effect.pop("after_ms", None)
    board_file, names = opened(board), {}
    sim, models = wire_up(board_file)
    with sim, pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("board"))
        patch.setattr("mpsled.light.player.ticks_ms", None)  # to be put back
        (folder / "board.json").write_bytes(board_file.utf8)
        for pin, level in CLOSED[request.param].items():
            sim.contact(pin, "high" if level else "low").press()
        exec(PROGRAM, names)
    looks = names["looks"]
    assert looks[-1] == duties(models) and looks[1] != looks[2] and len(set(looks[1])) > 3
    return board_file, CLOSED[request.param], looks


@pytest.mark.parametrize("makers", PACKAGES)
def test_the_light_is_that_of_cpython(expected, makers):
    board_file, levels, looks = expected
    pico, models = lamp(board_file, PACKAGES[makers])
    for pin, level in levels.items():
        pico.set_input(pin, level)
    with pico:
        assert ast.literal_eval(pico.run(PROGRAM + "print(looks[1:])")) == looks[1:]
    assert duties(models) == looks[-1]
