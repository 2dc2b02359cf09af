"""Puts a DMX512 waveform on a pin of the emulated Pico."""

import math
from collections.abc import Iterable

from mpsled_dev.pico import Pico

_CYCLE_NS = 8


def drive(pico: Pico, gpio: int, levels: Iterable[tuple[int, float]]) -> None:
    """Start a waveform now: levels, each with its microseconds, as mpsled_sim.pio.desk makes.

    While its core sleeps, the emulator leaps from alarm to alarm, and gives a state machine one
    instruction after each leap. So there is an alarm for each instruction as for each edge, and
    another a cycle later, when the machine has caught up.
    """
    clock, waiting = pico.mcu.clock, iter(levels)
    edge_ns = float(clock.nanos)

    def caught_up() -> None:
        nonlocal edge_ns
        if clock.nanos >= edge_ns:
            level, us = next(waiting, (None, math.inf))
            edge_ns += us * 1000
            if level is not None:
                pico.set_input(gpio, level)
        cycles = [(edge_ns - clock.nanos) / _CYCLE_NS]
        for pio in pico.mcu.pio:
            if any(machine.enabled and not machine.waiting for machine in pio.machines):
                cycles.append((pio.next_due_fp - pio.cycle_fp) / 256)
        if min(cycles) != math.inf:
            leap.schedule(max(1, math.ceil(min(cycles))) * _CYCLE_NS)

    after = clock.create_alarm(caught_up)
    leap = clock.create_alarm(lambda: after.schedule(_CYCLE_NS))
    caught_up()
