"""Times deep frames, colours and priorities. Wants the chips that speed.py does."""

import asyncio

from speed import frame_rate, i2c_chips, uart_chips
from timing import mean_us

from mpsled import FaultMonitor, Panel, Player, effects


def deep() -> None:
    chips = i2c_chips()
    panel = Panel(chips, "gamma")
    print("plain_us", mean_us(panel.show, lambda run: panel.fill(150 + run % 2 * 100)))
    panel = Panel(chips, "gamma", deep=True)
    print("bright_us", mean_us(panel.show, lambda run: panel.fill(150 + run % 2 * 100)))
    print("dark_us", mean_us(panel.show, lambda run: panel.fill(9 + run % 2 * 3)))


def drawing() -> None:
    """Each figure is the drawing of a frame, without its show()."""
    panel = Panel(uart_chips())
    pixels = panel.add_zone("pixels", range(len(panel)), "RGBW")
    whites = panel.add_zone("whites", range(len(panel)), "WC")
    player, held = Player(panel), effects.Solid(color="red")

    def time(name: str) -> None:
        print(name + "_us", mean_us(lambda: player.mixer.draw(20)))

    player.play(effects.Breathe(color="orange"), pixels)
    time("colour")
    player.play(held, pixels, priority=1)
    time("covered")
    player.stop()
    player.play(effects.Keyframes([("red", 500), ("3000K", 500)]), pixels)
    time("keyframes")
    player.stop()
    whites.fill("2700K")
    player.fade("6500K", 1000, whites)
    time("whites")

    def press_and_release() -> None:
        player.play(held, pixels, priority=1)
        player.release(held)

    print("press_us", mean_us(press_and_release))


def mixing() -> None:
    """Four effects on zones that overlap, each on its way in over the one before."""
    chips = uart_chips()
    monitor, panel = FaultMonitor(chips), Panel(chips, budget_ma=20 * 16 * len(chips))
    player = Player(panel)
    for priority, (channels, effect) in enumerate(
        (
            ("0-255", effects.Breathe(1000, 100)),
            ("0-127", effects.Comet(500, 100)),
            ("96-223", effects.Solid(200)),
            ("64-191", effects.TurnSignal()),
        )
    ):
        player.play(effect, panel.add_zone(channels, channels), 5000, priority=priority).wait(0)
    print("mixing_us", mean_us(lambda: player.mixer.draw(20)))
    print("mixing_fps", asyncio.run(frame_rate(player, monitor)))
    held = effects.Solid(9)

    def change(run: int) -> None:
        player.release(held, 5000) if run % 2 else player.play(held, None, 5000, priority=4)

    print("change_us", mean_us(lambda: player.mixer.draw(20), change))
