"""Heap taken by the library. Needs MPQ3326Bs from 0x30 on I2C 0 (GP4, GP5), and a fresh start."""

import gc

from machine import I2C, Pin


def used() -> int:
    gc.collect()
    return gc.mem_alloc()


def main() -> None:
    i2c = I2C(0, sda=Pin(4), scl=Pin(5))
    further = [address for address in i2c.scan() if 0x30 < address <= 0x39] or list(
        range(0x31, 0x3A)
    )
    chips = [None] * 10
    start = used()
    import mpsled

    imported = used()
    first = mpsled.MPQ3326B(i2c, 0x30, r_iset=24_000)
    first[0] = 1
    first.show()
    one = used()
    for address in further:
        chips[address - 0x30] = mpsled.MPQ3326B(i2c, address, r_iset=24_000)  # type: ignore[call-overload]
    print("heap_further_b", (used() - one) // len(further))
    print("heap_import_b", imported - start)
    print("heap_one_chip_b", one - start)


main()
