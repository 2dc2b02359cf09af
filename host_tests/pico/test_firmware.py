"""The package on the official MicroPython image, with its real I2C, UART and pin code."""

import pytest

import mpsled_sim
from mpsled_dev.pico import Pico, firmware_files
from mpsled_sim import MPQ3326BModel, MPQ7225Model
from mpsled_tools import paths

BUSES = """
import asyncio, micropython
from machine import I2C, UART, Pin
import mpsled
i2c = I2C(0, sda=Pin(4), scl=Pin(5))
def can():
    return mpsled.UartCan(UART(0, tx=Pin(0), rx=Pin(1)), 2_000_000)
"""


@pytest.fixture
def pico():
    with Pico(firmware_files()) as pico:
        pico.run(BUSES)
        yield pico


@pytest.mark.parametrize(
    "part, address",
    [("MPQ3326B", 0x30), ("MP3324", 0x31), ("MPQ3324", 0x39), ("MP3320A", 0x6F), ("MPQ7225", 8)],
)
def test_a_driver_lights_its_chip_finds_a_fault_and_outlives_a_failure(pico, part, address):
    model = getattr(mpsled_sim, part + "Model")(address)
    (pico.attach_uart if part == "MPQ7225" else pico.attach_i2c)(0, model)
    pico.run(
        f"chip = mpsled.{part}({'can()' if part == 'MPQ7225' else 'i2c'}, {address}, short_v=3)"
    )
    assert model.on and not any(model.lights())
    pico.run(
        "def frame():\n"
        "    micropython.heap_lock()\n"
        "    for i in range(len(chip)): chip[i] = 61 * i + 1\n"
        "    chip.show()\n"
        "    micropython.heap_unlock()\n"
        "frame()"
    )
    assert [model.duty(i) for i in range(model.channels)] == [
        61 * i + 1 for i in range(model.channels)
    ]
    model.short(2)
    pico.wait(30)
    assert pico.run("print(chip.faults())") == "<Faults: short on 2 (LED3)>\n"
    model.unplug(power=False)
    said = pico.run("chip[0] = 9\ntry: chip.show()\nexcept mpsled.BusError as e: print(e.cause)")
    assert said == ("no reply\n" if part == "MPQ7225" else "no ACK\n")
    model.plug()
    pico.run("chip.show()")
    assert model.duty(0) == 9


def test_one_changed_channel_addresses_one_chip(pico):
    models = [pico.attach_uart(0, MPQ7225Model(address)) for address in range(4)]
    pico.run("bus = can()\npanel = mpsled.Panel([mpsled.MPQ7225(bus, i) for i in range(4)])")
    pico.addressed.clear()
    pico.run("panel[33] = 255\npanel.show()")
    assert (pico.addressed, models[2].duty(1)) == ({("uart", 2)}, 4095)


def test_the_fault_pin_wakes_the_monitor_long_before_its_period(pico):
    pico.attach_i2c(0, MPQ3326BModel(0x30), fault=7)
    model = pico.attach_uart(0, MPQ7225Model(0), fault=7)
    pico.run(
        "import time\n"
        "chips = [mpsled.MPQ3326B(i2c, 0x30), mpsled.MPQ7225(can(), 0)]\n"
        "chips[1].fill(100); chips[1].show()\n"
        "monitor = mpsled.FaultMonitor(chips, 60_000, Pin(7), None)\n"
        "async def first():\n"
        "    task = asyncio.create_task(monitor.run())\n"
        "    async for event in monitor:\n"
        "        task.cancel()\n"
        "        return event\n"
    )
    pico.at(100, lambda: model.open(6))
    began = pico.now_us
    assert pico.run("print(asyncio.run(first()))") == "MPQ7225@0: open on channel 6 (pin LED7)\n"
    assert 104_000 < pico.now_us - began < 130_000


def test_the_controller_plays_recovers_and_leaves_a_repl():
    board = paths.find_board("pico_demo").read_bytes().replace(b"{", b'{"watchdog_ms": 500,', 1)
    with Pico(
        firmware_files() | {"board.json": board, "main.py": paths.main_py().read_bytes()}
    ) as pico:
        first = pico.attach_i2c(0, MPQ3326BModel(0x30), en=6, fault=7)
        pico.attach_i2c(0, MPQ3326BModel(0x31), en=6, fault=7)
        pico.attach_i2c(0, mpsled_sim.MP3324Model(0x32), fault=7)
        pico.attach_i2c(0, mpsled_sim.MP3320AModel(0x60))
        tail = [pico.attach_uart(0, MPQ7225Model(i), en=8, fault=7) for i in range(2)]
        assert any("76 channels" in pico.wait(100) for _ in range(50))
        assert pico.wait(500) == ""
        assert first.duty(0) == 4095 and tail[1].duty(15) == 0  # the welcome sweep is under way
        first.open(0)
        tail[1].brown_out(2)
        said = pico.wait(200)
        assert "MPQ3326B@0x30: open on channel 0" in said and "MPQ7225@1: reset" in said
        assert not tail[1].regs[2] & 0x4000  # the board's hiccup mode, where power-on is latch
        pico.interrupt()
        assert pico.wait(1000).endswith(">>> ")  # two watchdog periods later
        pico.run("panel.fill(255); panel.show()")
        assert tail[1].duty(15) == 4095
