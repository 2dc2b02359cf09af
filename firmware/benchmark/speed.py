"""Times frames, effects and the monitor.

Wants ten MPQ3326Bs on I2C 0 (GP4, GP5) and sixteen MPQ7225s on UART 0 (GP0, GP1), and uses as
many as answer. It lights every channel, at up to full current.
"""

import asyncio
from time import ticks_diff, ticks_us

from machine import I2C, UART, Pin
from timing import RUNS, mean_us, wear_heap

from mpsled import MPQ3326B, MPQ7225, FaultMonitor, Panel, Player, UartCan, effects

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    Chips = Sequence[MPQ3326B | MPQ7225]


def open_i2c(hz: int = 1_000_000) -> I2C:
    return I2C(0, sda=Pin(4), scl=Pin(5), freq=hz)


def i2c_chips(hz: int = 1_000_000) -> "list[MPQ3326B]":
    i2c = open_i2c(hz)
    chips = [MPQ3326B(i2c, address, 24_000, required=False) for address in range(0x30, 0x3A)]
    return [chip for chip in chips if chip.online]


def uart_chips(**options: "Any") -> "list[MPQ7225]":
    bus = UartCan(UART(0, tx=Pin(0), rx=Pin(1)), 2_000_000, **options)
    chips = [MPQ7225(bus, address, 12_100, required=False) for address in range(16)]
    return [chip for chip in chips if chip.online]


def all_change(panel: Panel) -> "Callable[[int], None]":
    return lambda run: panel.fill(150 + run % 2 * 100)


def frames(chips: "Chips") -> None:
    for count in (1, 4):
        panel = Panel(chips[:count])
        print(f"chips_{count}_us", mean_us(panel.show, all_change(panel)))
    panel = Panel(chips)
    print("chips", len(chips))
    print("frame_us", mean_us(panel.show, all_change(panel)))

    def dim_and_show() -> bool:
        panel.brightness = 383 - panel.brightness
        return panel.show()

    print("brightness_us", mean_us(dim_and_show))
    panel.brightness = 255
    panel.show()
    print("one_us", mean_us(panel.show, lambda run: panel.__setitem__(len(panel) // 2, run)))

    def over_budget(run: int) -> None:
        # Two patterns, since a budget would scale any two even frames to the same duties.
        for i in range(len(panel)):
            panel[i] = 220 + (i + run) % 2 * 30

    panel.budget_ma = 10 * len(panel)
    print("budget_us", mean_us(panel.show, over_budget))
    panel.budget_ma = None
    FaultMonitor(chips)
    print("watched_us", mean_us(panel.show, all_change(panel)))


def single_chip() -> None:
    i2c = open_i2c()
    chip = MPQ3326B(i2c, 0x30)
    duty = [0]

    def ours() -> None:
        value = duty[0]
        for i in range(16):
            chip[i] = value
        chip.show()

    print("chip_us", mean_us(ours, lambda run: duty.insert(0, 100 + run)))
    try:
        from pca9685 import PCA9685  # type: ignore[import-not-found]

        peer = PCA9685(i2c)
    except (ImportError, OSError):
        return
    wear_heap()
    start = ticks_us()
    for run in range(RUNS):
        for i in range(16):
            peer.duty(i, 100 + run)
    print("peer_us", ticks_diff(ticks_us(), start) // RUNS)


def own_effect(zone: "Any", ms: int) -> None:
    """The slowest kind: a loop in Python over every channel."""
    for i in range(len(zone)):
        zone[i] = (ms // 2 + i) % 100 + 150


# Set so that as many channels as the effect allows change in each frame.
EFFECTS: "dict[str, Any]" = {
    "breathe": effects.Breathe(1000, 100),
    "blink": effects.Blink(20, 20),
    "comet": effects.Comet(500, 250),
    "turn_signal": effects.TurnSignal(60, 20, 20),
    "welcome": effects.Welcome(300),
    "twinkle": effects.Twinkle(500, 100),
    "rainbow": effects.Rainbow(1000),
    "keyframes": effects.Keyframes([(100, 200), (255, 200)]),
    "crossfade": effects.Comet(500, 250),
    "own": own_effect,
}


async def frame_rate(player: Player, monitor: FaultMonitor) -> int:
    """Of the slots at 50 a second, the share that got a frame."""
    task = asyncio.create_task(monitor.run())
    player.frames = player.skipped = 0
    await player.run(300)
    task.cancel()
    return 50 * player.frames // (player.frames + player.skipped)


def animations(chips: "Chips", names: "Iterable[str]") -> None:
    monitor = FaultMonitor(chips)
    panel = Panel(chips, budget_ma=20 * 16 * len(chips))
    pixels = panel.add_zone("pixels", range(len(panel)), "RGBW")
    plain = panel.add_zone("plain", range(len(panel)))
    for name in names:
        effect, zone = EFFECTS[name], pixels if name == "rainbow" else plain
        player = Player(panel)
        if name == "crossfade":
            player.play(EFFECTS["twinkle"], zone).wait(0)
            player.play(effect, zone, 1000)
            wear_heap()
        else:
            player.play(effect, zone)
            print(f"{name}_us", mean_us(lambda: effect(zone, 7) or None))  # noqa: B023
        print(f"{name}_fps", asyncio.run(frame_rate(player, monitor)))


async def longest_hold(monitor: FaultMonitor) -> int:
    """The longest time for which a task that only yields is kept waiting."""
    task = asyncio.create_task(monitor.run())
    await asyncio.sleep_ms(90)  # its start loads modules
    longest = 0
    began = last = ticks_us()
    while ticks_diff(last, began) < 130_000:
        await asyncio.sleep_ms(0)
        now = ticks_us()
        longest = max(longest, ticks_diff(now, last))
        last = now
    task.cancel()
    return longest


def watched(chips: "Chips") -> None:
    panel = Panel(chips)
    panel.fill(150)
    panel.show()
    monitor = FaultMonitor(chips)
    print("poll_us", mean_us(monitor.poll))
    print("hold_us", asyncio.run(longest_hold(monitor)))


def main() -> None:
    for find in (i2c_chips, uart_chips):
        print("#", find.__name__)
        if find():
            frames(find())
            watched(find())
            animations(find(), EFFECTS)


if __name__ == "__main__":
    main()
