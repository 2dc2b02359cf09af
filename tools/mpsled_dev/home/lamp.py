"""The lamp of ./board.json in real time, worked by lines of JSON. It ends with its input.

It is a script for `mpsled sim board.json --live`. MicroPython's unix port runs it directly.
"""

import asyncio
import json
import select
import sys

from mpsled_sim import MPQ3326BModel, Sim, runtime

if runtime.MICROPYTHON:
    Sim().i2c(0).attach(MPQ3326BModel(0x30, r_iset=24_000), en=6)
    runtime.current_sim().network.bridge()
sim = runtime.current_sim()
model = sim.models[0]
ACTIONS = {
    "look": lambda: None,
    "press": sim.contact(11).tap,
    "turn": sim.encoder(12, 13).turn,
    "open": model.open,
    "repair": model.repair,
    "lose_wifi": sim.network.lose,
    "give_wifi": lambda: setattr(sim.network, "in_range", True),
}


async def serve() -> None:
    """Each line is an action and its arguments. The answer is every channel's mA."""
    poll = select.poll()
    poll.register(sys.stdin, select.POLLIN)
    while True:
        while not poll.poll(0):
            await asyncio.sleep(0.02)
        line = sys.stdin.readline()
        if not line:
            raise KeyboardInterrupt
        action = json.loads(line)
        ACTIONS[action[0]](*action[1:])  # type: ignore[operator]
        print("answer", json.dumps(model.lights()))


def main() -> None:
    from mpsled import Board, Controller

    controller = Controller(Board("board.json"))
    controller.add_task(serve)
    controller.run()


main()
