"""Draws with MicroPython's framebuf on a grid: two MPQ7225s as 8 x 4 LEDs, wired in a zigzag."""

import framebuf
from machine import UART, Pin

from mpsled import MPQ7225, Panel, Player, UartCan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mpsled.light.zone import Zone

WIDTH, HEIGHT = 8, 4

can = UartCan(UART(0, tx=Pin(0), rx=Pin(1)), baud=1_000_000)
enable = Pin(8)
panel = Panel([MPQ7225(can, address, r_iset=12_100, en=enable) for address in (0, 1)])
sign = panel.add_zone("sign", range(WIDTH * HEIGHT), width=WIDTH, serpentine=True)

levels = bytearray(WIDTH * HEIGHT)
picture = framebuf.FrameBuffer(levels, WIDTH, HEIGHT, framebuf.GS8)


def to_and_fro(step: int, last: int) -> int:
    return last - abs(last - step % (2 * last))


def ball(zone: "Zone", ms: int) -> None:
    step = ms // 100
    picture.fill(0)
    picture.rect(0, 0, WIDTH, HEIGHT, 100)
    picture.fill_rect(to_and_fro(step, WIDTH - 2), to_and_fro(step, HEIGHT - 2), 2, 2, 255)
    zone.load(levels)


player = Player(panel)
player.play(ball, sign).wait(3000)
player.fade(0, 300).wait()
