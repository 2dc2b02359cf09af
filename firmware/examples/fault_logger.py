"""Lights two MPQ3326Bs for five seconds and logs their faults: pull an LED, or a chip's supply.

Wiring, on a Pico: SDA to GP4 and SCL to GP5, with pull-ups; both EN pins to GP6; both RFSH/FLT
pins to GP7; 24 kohm on each ISET; addresses 0x30 and 0x31.
"""

import asyncio
from time import ticks_diff, ticks_ms

from machine import I2C, Pin

from mpsled import MPQ3326B, FaultMonitor

SECONDS = 5

i2c = I2C(0, sda=Pin(4), scl=Pin(5))
en = Pin(6)
chips = [MPQ3326B(i2c, address, r_iset=24_000, en=en) for address in (0x30, 0x31)]
monitor = FaultMonitor(chips, pin=Pin(7), on_event=None)


async def log() -> None:
    began = ticks_ms()
    async for event in monitor:
        print(ticks_diff(ticks_ms(), began), "ms:", event)


async def main() -> None:
    tasks = [asyncio.create_task(monitor.run()), asyncio.create_task(log())]
    await asyncio.sleep(SECONDS)
    for task in tasks:
        task.cancel()
    await asyncio.sleep(0)  # lets the monitor release its pin


for chip in chips:
    chip.fill(chip.max_duty // 4)  # a chip finds faults only on LEDs that are lit
    chip.show()
print("logging for", SECONDS, "s")
asyncio.run(main())
for chip in chips:
    print(chip, chip.faults())
    chip.off()
