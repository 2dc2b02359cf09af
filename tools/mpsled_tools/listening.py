"""`mpsled sim --live`: real sockets in front of the simulated board."""

import argparse
from ipaddress import IPv4Address

from mpsled_tools import UserError
from mpsled_tools.stage import Stage

LOOPBACK = "127.0.0.1"

_MOST_NOTES = 200  # the run may last for days


def address(text: str) -> str:
    """The argument of --listen."""
    try:
        return str(IPv4Address(text))
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be an IPv4 address, such as 192.168.1.20: {text!r}")


def listen(stage: Stage, where: str) -> None:
    """Hold the stage to real time, and end its run if none of its ports can be had."""
    protocols = {stream.protocol for stream in stage.board.description.live} - {"dmx"}
    if not (protocols or stage.board.description.broker or stage.scripted):
        raise UserError(
            '--live needs a board file with an sACN, Art-Net or DDP stream under "live", '
            'or with "home_assistant": try pico_w_live'
        )
    try:
        stage.sim.network.bridge(where)
    except OSError as error:
        raise UserError(
            f"cannot listen on {where}, which must be this computer's: {error.strerror}"
        )

    def tick() -> None:
        del stage.notes[:-_MOST_NOTES]
        if protocols and len(dict(stage.sim.network.refused)) >= len(protocols):
            stage.stop()

    stage.watchers.append(tick)


def raise_refusals(stage: Stage) -> None:
    refused = dict(stage.sim.network.refused)
    if refused:
        causes = "; ".join(f"port {port}: {error.strerror}" for port, error in refused.items())
        raise UserError(f"could not listen on {causes}")
