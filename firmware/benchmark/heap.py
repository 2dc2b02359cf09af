"""Heap taken by the library. Needs a fresh start, and an MPQ3326B at 0x30 on I2C 0 (GP4, GP5)."""

from machine import I2C, Pin
from timing import heap_used


def main() -> None:
    i2c = I2C(0, sda=Pin(4), scl=Pin(5))
    others: list[object] = [None] * 9
    start = heap_used()
    import mpsled

    print("import_b", heap_used() - start)
    chip = mpsled.MPQ3326B(i2c, 0x30, r_iset=24_000)
    chip[0] = 1
    chip.show()
    print("duties_b", heap_used() - start)
    chip.set_current(0, 10)
    chip.faults()
    print("driver_b", heap_used() - start)
    monitor, panel = mpsled.FaultMonitor([chip]), mpsled.Panel([chip])
    panel.fill(1)
    panel.show()
    monitor.poll()
    print("panel_b", heap_used() - start)
    for i in range(9):
        if i == 1:  # the first has loaded the set-up modules again
            start = heap_used()
        others[i] = mpsled.MPQ3326B(i2c, 0x31 + i, 24_000, required=False)
    print("further_b", (heap_used() - start) // 8)


main()
