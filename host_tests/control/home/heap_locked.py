"""Run on MicroPython: the lamp of board.json with the heap locked, idle and under its wheel."""

import asyncio
import os
import sys

import micropython
from sim_broker import Broker

from mpsled_sim import MPQ3326BModel, Sim

os.chdir(sys.argv[1])
sim = Sim()
model = sim.i2c(0).attach(MPQ3326BModel(0x30, r_iset=24_000), en=6)
broker = Broker(sim)
wheel = sim.encoder(12, 13)


async def main():
    from mpsled import Board, Controller

    controller = Controller(Board("board.json"))
    task = asyncio.create_task(controller.main())
    controller.lights["ring"].set(on=True, level=99, color=(1, 2, 3), effect="comet")
    await asyncio.sleep_ms(900)
    if not controller.board.description.broker:  # which would be told
        wheel.turn(-40)
    micropython.heap_lock()
    await asyncio.sleep_ms(800)
    micropython.heap_unlock()
    print(task.done(), controller.crash, controller.lights["desk"].level, broker.connections)
    print(round(model.light(0)))


asyncio.run(main())
