"""A lamp on a free port of 127.0.0.1, for either interpreter.

From that port it keeps telling another its light. Usage: listening_lamp.py PROTOCOL BITS PORT
"""

import sys

from mpsled_sim import Sim

with Sim() as sim:
    from live_rig import PORTS, Lamp

    protocol, bits, port = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    sim.network.bridge("127.0.0.1", {PORTS[protocol]: 0})
    lamp = Lamp(sim, protocol, bits=bits, fade_ms=0, timeout_ms=600_000)
    while sim.now_us < 120_000_000:  # so that it ends even if the test is killed
        lamp.run(20)
        sim.network.sockets[0].sendto(bytes(lamp.mid()), ("127.0.0.1", port))
