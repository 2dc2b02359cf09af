"""Follows sACN universe 1 on an ESP32, in far less RAM than the controller takes.

Wiring: an MPQ3326B at address 0x30, with 24 kohm on ISET; SDA to GPIO 4 and SCL to GPIO 5, with
pull-ups; EN tied high. Slots 1 to 16 are its LEDs. The board prints its address once it has
joined.
"""

from time import sleep_ms, ticks_diff, ticks_ms

from machine import I2C, Pin

from mpsled import WiFi

SECONDS = 8  # for a try; make it None to go on for ever
IDLE_LEVEL = 40  # while no signal comes

# The radio takes its memory first, before the rest is loaded. WiFi() would read wifi.txt.
wifi = WiFi("My network", "my password")

from mpsled import MPQ3326B, Live, Panel, Player  # noqa: E402

chip = MPQ3326B(I2C(0, sda=Pin(4), scl=Pin(5), freq=400_000), 0x30, r_iset=24_000)
player = Player(Panel([chip]))
player.fade(IDLE_LEVEL, 500)
live = Live(player)
stream = live.add("sacn", universe=1)

began = ticks_ms()
while SECONDS is None or stream.active or ticks_diff(ticks_ms(), began) < SECONDS * 1000:
    wifi.update()
    live.update()
    player.update()
    sleep_ms(2)

print(stream, "took", stream.taken, "packets")
live.close()
chip.off()
