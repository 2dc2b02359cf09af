"""Checks that must hold on both interpreters. Run as a script with the name of one."""

import gc
import sys

from mpsled_sim import MP3320AModel, MP3324Model, MPQ3326BModel, MPQ7225Model, Sim, install

install()

import asyncio  # noqa: E402
from time import sleep, sleep_ms, sleep_us, ticks_add, ticks_diff, ticks_ms, ticks_us  # noqa: E402

from machine import I2C, UART, WDT, Pin, Timer  # noqa: E402

WRITE_DUTIES = bytes.fromhex("553307000000040008ff0f43")


def sleeps_are_virtual():
    with Sim() as sim:
        start = ticks_ms()
        sleep(3600)
        assert ticks_diff(ticks_ms(), start) == 3_600_000

        async def spin():
            while sim.now_us < 3_600_005_000:
                await asyncio.sleep_ms(0)

        async def main():
            await asyncio.create_task(spin())
            await asyncio.sleep(600)

        asyncio.run(main())
        asyncio.new_event_loop()
        assert sim.now_us // 1000 == 4_200_005


def fault_pin_wakes_the_loop():
    for port in ("rp2", "esp32"):
        with Sim(port) as sim:
            chip = sim.i2c(0).attach(MPQ3326BModel(), fault=7)
            flag = asyncio.ThreadSafeFlag()
            Pin(7, Pin.IN).irq(lambda pin, flag=flag: flag.set(), Pin.IRQ_FALLING)
            sim.at(1503, lambda chip=chip: chip.open(2))
            asyncio.run(asyncio.wait_for_ms(flag.wait(), 5000))
            assert 1_507_000 <= sim.now_us < 1_507_500, sim.now_us


def timeouts_and_cancellation_work():
    async def main():
        sleeper = asyncio.create_task(asyncio.wait_for_ms(asyncio.Event().wait(), 60_000))
        try:
            await asyncio.wait_for_ms(asyncio.ThreadSafeFlag().wait(), 250)
        except asyncio.TimeoutError:
            sleeper.cancel()
        try:
            await sleeper
        except asyncio.CancelledError:
            return "cancelled"

    with Sim() as sim:
        assert asyncio.run(main()) == "cancelled"
        assert sim.now_us // 1000 == 250


def esp32_idles_in_whole_ticks():
    async def main():
        for _ in range(3):
            await asyncio.sleep_ms(1)

    with Sim("esp32") as sim:
        asyncio.run(main())
        assert sim.now_us // 1000 == 30


def ctrl_c_comes_out_of_the_loop():
    def press():
        raise KeyboardInterrupt

    async def main():
        await asyncio.sleep(10)

    with Sim() as sim:
        sim.at(40, press)
        try:
            asyncio.run(main())
        except KeyboardInterrupt:
            assert sim.now_us // 1000 == 40
        else:
            raise AssertionError("not interrupted")


def peripherals_work():
    with Sim() as sim:
        ticks = []
        Timer(period=10, callback=ticks.append)
        WDT(timeout=30)
        chip = sim.i2c(0).attach(MP3320AModel())
        sim.i2c(0).log = log = []
        i2c = I2C(0, scl=Pin(5), sda=Pin(4))
        i2c.writeto_mem(0x60, 1, b"\x1f")
        sleep_ms(35)
        assert (len(ticks), sim.watchdog_bites, chip.light(0)) == (3, 1, 20)
        assert repr(log) == "[<write 0x60 0x1 [1f] ok>]"
        assert i2c.scan() == [0x60] and Pin(4) is Pin(4)
        i2c.writeto(0x60, b"\x16\x00")
        assert sim.forgive() == ["MP3320A at 0x60: register 0x16 is read-only or missing"]


def heap_stays_locked_and_flat():
    import micropython

    with Sim() as sim:
        sim.i2c(0).attach(MP3324Model(), fault=7)
        sim.uart(0).attach(MPQ7225Model(3)).open(1)
        i2c, uart, pin, dog = I2C(0), UART(0, 2_000_000), Pin(7), WDT()
        pin.irq(lambda pin: None)
        uart.read()
        frame, reply = bytearray(b"\x0a" + b"\x3f\x01\x02" * 16), bytearray(14)

        def run(frames):
            micropython.heap_lock()
            for _ in range(frames):
                i2c.writeto(0x30, frame)
                i2c.readfrom_into(0x30, reply)
                i2c.readfrom_mem_into(0x30, 6, reply)
                uart.write(WRITE_DUTIES, 12)
                deadline = ticks_add(ticks_us(), 500)
                while uart.any() < 14:
                    assert ticks_diff(deadline, ticks_us()) > 0
                uart.readinto(reply, 14)
                pin.value()
                dog.feed()
                sleep_us(5)
                sleep_ms(5)
            assert micropython.heap_unlock() == 0
            gc.collect()
            return gc.mem_alloc()

        assert abs(run(100) - run(3000)) < 1024


if __name__ == "__main__":
    globals()[sys.argv[1]]()
    print("passed")
