"""Heap taken by the library. Needs a fresh start, and an MPQ3326B at 0x30 on I2C 0 (GP4, GP5)."""

import gc

from machine import I2C, Pin


def used() -> int:
    gc.collect()
    return gc.mem_alloc()


def main() -> None:
    i2c = I2C(0, sda=Pin(4), scl=Pin(5))
    chips: list[object] = [None] * 10
    start = used()
    import mpsled

    imported = used()
    first = mpsled.MPQ3326B(i2c, 0x30, r_iset=24_000)
    first[0] = 1
    first.show()
    one = used()
    for address in range(0x31, 0x3A):
        chips[address - 0x30] = mpsled.MPQ3326B(i2c, address, 24_000, required=False)
    print("heap_further_b", (used() - one) // 9)
    print("heap_import_b", imported - start)
    print("heap_one_chip_b", one - start)


main()
