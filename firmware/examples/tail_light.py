"""A tail light on two MPQ7225s: it fades in, signals a turn, brakes, and fades out.

Wiring, on a Pico: a CAN transceiver's TXD to GP0 and RXD to GP1; both EN pins to GP8; 12.1 kohm
on each ISET. Address 0 has the red LEDs, and address 1 the amber ones.
"""

from machine import UART, Pin

from mpsled import MPQ7225, Panel, Player, UartCan, effects

TAIL = 170
BRAKE = 255

bus = UartCan(UART(0, tx=Pin(0), rx=Pin(1)), 1_000_000)
en = Pin(8)
red, amber = (MPQ7225(bus, address, r_iset=12_100, en=en) for address in (0, 1))

panel = Panel([red, amber])
panel.add_zone("tail", (red, "0-15"))
panel.add_zone("indicator", (amber, "0-15"))
player = Player(panel)

player.fade(TAIL, 500, "tail").wait(1000)
player.play(effects.TurnSignal(), "indicator").wait(1500)
player.play(effects.Solid(BRAKE), "tail").wait(1500)  # no fade: a brake light must be prompt
player.play(effects.Solid(0), "indicator")
player.fade(TAIL, 200, "tail").wait(1000)
player.fade(0, 500).wait()
