"""Heap and time of the basic drivers, and of the peer. Call one function after each fresh start.

Wants an MPQ3326B at 0x30 on I2C 0 (GP4, GP5), an MP3320A at 0x60 on I2C 1 (GP6, GP7) and an
MPQ7225 at 0 on UART 0 (GP0, GP1).
"""

from time import ticks_diff, ticks_us

from machine import I2C, UART, Pin
from timing import RUNS, heap_used, mean_us, wear_heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def measure(chip: "Any", ma: int, start: int) -> None:
    def frame() -> None:
        for i in range(count):
            chip[i] = 100
        chip.show()

    count = len(chip)
    frame()
    chip.set_current(0, ma)
    chip.faults()
    print("heap_b", heap_used() - start)
    print("frame_us", mean_us(frame))


def mpq3326() -> None:
    i2c = I2C(0, sda=Pin(4), scl=Pin(5), freq=1_000_000)
    start = heap_used()
    from mpsled.basic.mpq3326 import MPQ3326B

    measure(MPQ3326B(i2c, 0x30, 24_000), 10, start)


def mp3320a() -> None:
    i2c = I2C(1, sda=Pin(6), scl=Pin(7))
    start = heap_used()
    from mpsled.basic.mp3320a import MP3320A

    measure(MP3320A(i2c, 0x60), 10, start)


def mpq7225() -> None:
    uart = UART(0, tx=Pin(0), rx=Pin(1))
    start = heap_used()
    from mpsled.basic.mpq7225 import MPQ7225, UartCan

    measure(MPQ7225(UartCan(uart), 0, 12_100), 50, start)


def peer() -> None:
    i2c = I2C(0, sda=Pin(4), scl=Pin(5), freq=1_000_000)
    start = heap_used()
    from pca9685 import PCA9685  # type: ignore[import-not-found]

    chip = PCA9685(i2c)
    chip.duty(0, 100)
    print("heap_b", heap_used() - start)
    wear_heap()
    began = ticks_us()
    for _ in range(RUNS):
        for i in range(16):
            chip.duty(i, 100)
    print("frame_us", ticks_diff(ticks_us(), began) // RUNS)
