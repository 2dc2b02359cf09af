"""Times effects on a grid of 16 x 16. Wants speed.py's MPQ7225s, and /show.fseq of 256 channels."""

import asyncio

import framebuf
from speed import frame_rate, uart_chips
from timing import heap_used, mean_us

from mpsled import FaultMonitor, Panel, Player, effects

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mpsled.light.zone import Zone

_levels = bytearray(256)
_picture = framebuf.FrameBuffer(_levels, 16, 16, framebuf.GS8)
_ms = [0]


def drawn(zone: "Zone", ms: int) -> None:
    _picture.fill(20)
    _picture.rect(0, 0, 16, 16, 150)
    _picture.text("Hi", 8 - ms // 20 % 16, 4, 255)
    zone.load(_levels)


def main() -> None:
    chips = uart_chips()
    panel, monitor = Panel(chips), FaultMonitor(chips)
    sign = panel.add_zone("sign", "0-255", width=16, serpentine=True)
    for name, make in (
        ("text", lambda: effects.Text("OPEN ALL NIGHT", step_ms=20)),
        ("fire", lambda: effects.Fire()),
        ("plasma", lambda: effects.Plasma()),
        ("show", lambda: effects.Show("show.fseq")),
        ("framebuf", lambda: drawn),
    ):
        player = Player(panel)
        before = heap_used()
        effect = make()
        player.play(effect, sign)
        print(f"{name}_b", heap_used() - before)

        def later(run: int) -> None:  # so that a show reads a frame, from another block
            _ms[0] = 400 * (run + 1)

        print(f"{name}_us", mean_us(lambda: effect(sign, _ms[0]) or None, later))  # noqa: B023
        print(f"{name}_fps", asyncio.run(frame_rate(player, monitor)))


if __name__ == "__main__":
    main()
