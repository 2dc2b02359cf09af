"""The timer that feeds the watchdog for a controller that cannot."""

import asyncio

import pytest

import mpsled_sim
from mpsled_sim import MPQ3326BModel, Sim

mpsled_sim.install()

import machine  # noqa: E402

from mpsled import Board, Controller  # noqa: E402


def controller(sim, mcu):
    sim.i2c(0).attach(MPQ3326BModel(0x30 + len(sim.models)))
    board = {
        "format": 1,
        "mcu": mcu,
        "buses": {"i2c": {"type": "i2c", "id": 0, "sda": 4, "scl": 5}},
        "chips": [{"chip": "MPQ3326B", "address": "0x30"}],
        "watchdog_ms": 1000,
    }
    return Controller(Board(board))


async def ctrl_c():
    await asyncio.sleep_ms(200)
    raise KeyboardInterrupt


# From ports/esp32/machine_timer.c of each release.
@pytest.mark.parametrize(
    "mcu, timers",
    [
        ("esp32", {0: 0, 1: 1, 2: 2, 3: 3}),
        ("esp32c3", {0: 0, 2: 1}),
        ("esp32c3", {0: 0, 1: 1, 2: 0, 3: 1}),
        ("esp32c3", {0: 0, 1: 1}),
    ],
    ids=["esp32", "c3 v1.23", "c3 v1.24", "c3 v1.25"],
)
@pytest.mark.parametrize("guest", [True, False])
def test_the_programs_first_timer_is_left_alone(mcu, timers, guest, monkeypatch):
    monkeypatch.setattr("mpsled_sim.machine.timers._ESP32_TIMERS", timers)
    with Sim("esp32-s3") as sim:
        lamp, ticks = controller(sim, mcu), []
        machine.Timer(0, period=500, callback=ticks.append)
        if guest:
            with pytest.raises(asyncio.TimeoutError):
                asyncio.run(asyncio.wait_for(lamp.main(), 0.2))
        else:
            lamp.add_task(ctrl_c)
            lamp.run()
        sim.advance(3000)
        assert (len(ticks), sim.watchdog_bites) == (6, 0)


def test_a_stopped_controllers_timer_does_not_hide_the_next_ones_hang():
    async def hang():
        sim.advance(1500)
        raise KeyboardInterrupt

    with Sim() as sim:
        for task, bites in ((ctrl_c, 0), (hang, 1)):
            lamp = controller(sim, "rp2040")
            lamp.add_task(task)
            lamp.run()
            assert sim.watchdog_bites == bites
