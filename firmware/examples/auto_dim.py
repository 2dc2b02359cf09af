"""Lets an MPQ7225 fade by itself: one frame sets the target, and the chip ramps to it.

Wiring, on a Pico: a CAN transceiver's TXD to GP0 and RXD to GP1; EN to GP8; 12.1 kohm on ISET;
address 0.
"""

from time import sleep_ms

from machine import UART, Pin

from mpsled import MPQ7225, UartCan

bus = UartCan(UART(0, tx=Pin(0), rx=Pin(1)), 1_000_000)
en = Pin(8)
chip = MPQ7225(bus, 0, r_iset=12_100, en=en)
# The demo board has a second chip on that enable pin, which wakes at full duty until started.
MPQ7225(bus, 1, en=en, required=False)

# The slowest ramp there is: 64 PWM cycles of 4 ms from dark to full.
chip.configure(pwm_hz=250, auto_dim=True, auto_dim_cycles=64)

for duty in (chip.max_duty, 0) * 3:
    chip.fill(duty)
    chip.show()
    sleep_ms(600)
