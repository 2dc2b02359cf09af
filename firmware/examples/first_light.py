"""Lights the sixteen LEDs of an MPQ3326B one by one, then switches them off.

Wiring, on a Pico: SDA to GP4 and SCL to GP5, with pull-ups; EN to GP6; 24 kohm on ISET;
address 0x30. Run it with `mpremote run first_light.py`.
"""

from time import sleep_ms

from machine import I2C, Pin

from mpsled import MPQ3326B

i2c = I2C(0, sda=Pin(4), scl=Pin(5))
en = Pin(6)
chip = MPQ3326B(i2c, 0x30, r_iset=24_000, en=en)
# The demo board has a second chip on that enable pin, which wakes at full duty until started.
MPQ3326B(i2c, 0x31, en=en, required=False)

for channel in range(len(chip)):
    chip[channel] = chip.max_duty // 4
    chip.show()
    sleep_ms(100)

sleep_ms(500)
chip.fill(0)
chip.show()
