"""An RGBW status lamp that the MP3320A breathes by itself, while the MCU sleeps.

Wiring, on a Pico: SDA to GP4 and SCL to GP5, with pull-ups; address 0x60; red, green, blue and
white on LED1 to LED4.
"""

from time import sleep

from machine import I2C, Pin

from mpsled import MP3320A

STATES = (("starting", (0, 0, 20, 0)), ("ready", (0, 20, 0, 4)), ("alarm", (20, 0, 0, 0)))

lamp = MP3320A(I2C(0, sda=Pin(4), scl=Pin(5), freq=400_000), 0x60)

for state, rgbw_ma in STATES:
    print(state)
    lamp.configure(current_ma=rgbw_ma)  # breathing ramps the currents, so they are the colour
    lamp.breathe(period_ms=1000)
    sleep(2)  # nothing is sent meanwhile
    lamp.off()
