"""Times frames, effects and the monitor, and prints one `name value` a line.

Wants ten MPQ3326Bs on I2C 0 (GP4, GP5) and sixteen MPQ7225s on UART 0 (GP0, GP1), and uses as
many as answer. It lights every channel, at up to full current.
"""

import asyncio
import gc
from time import ticks_diff, ticks_us

import micropython
from machine import I2C, UART, Pin

from mpsled import MPQ3326B, MPQ7225, FaultMonitor, Panel, Player, UartCan, effects

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

RUNS = 2


def mean_us(prepare: "Callable[[int], object]", work: "Callable[[], object]") -> int:
    """Only `work` is timed. It runs with the heap locked, so an allocation is an error."""
    total = 0
    for run in range(RUNS + 1):
        prepare(run)
        gc.collect()
        micropython.heap_lock()
        try:
            start = ticks_us()
            result = work()
            taken = ticks_diff(ticks_us(), start)
        finally:
            micropython.heap_unlock()
        assert result is not False, "a chip was out of reach"
        total += taken if run else 0
    return total // RUNS


def all_change(panel: Panel) -> "Callable[[int], None]":
    return lambda run: panel.fill(150 + run % 2 * 100)


def frames(name: str, chips: "list[Any]") -> None:
    for count in (1, 4):
        panel = Panel(chips[:count])
        print(f"{name}_{count}_us", mean_us(all_change(panel), panel.show))
    panel = Panel(chips)
    print(f"{name}_chips", len(chips))
    print(f"{name}_us", mean_us(all_change(panel), panel.show))

    def dim_and_show() -> bool:
        panel.brightness = 383 - panel.brightness
        return panel.show()

    print(f"{name}_brightness_us", mean_us(lambda run: None, dim_and_show))
    panel.brightness = 255
    panel.show()
    middle = len(panel) // 2
    print(f"{name}_one_us", mean_us(lambda run: panel.__setitem__(middle, run), panel.show))

    def over_budget(run: int) -> None:
        # Two patterns, since a budget would scale any two even frames to the same duties.
        for i in range(len(panel)):
            panel[i] = 220 + (i + run) % 2 * 30

    panel.budget_ma = 10 * len(panel)
    print(f"{name}_budget_us", mean_us(over_budget, panel.show))


def single_chip(i2c: I2C, chip: MPQ3326B) -> None:
    duty = [0]

    def ours() -> None:
        value = duty[0]
        for i in range(16):
            chip[i] = value
        chip.show()

    print("chip_16_us", mean_us(lambda run: duty.insert(0, 100 + run), ours))
    try:
        from pca9685 import PCA9685  # type: ignore[import-not-found]

        peer = PCA9685(i2c)
    except (ImportError, OSError):
        return
    gc.collect()
    start = ticks_us()
    for run in range(RUNS):
        for i in range(16):
            peer.duty(i, 100 + run)
    print("peer_16_us", ticks_diff(ticks_us(), start) // RUNS)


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


def animations(chips: "list[Any]", names: "Any") -> None:
    monitor = FaultMonitor(chips)
    panel = Panel(chips, budget_ma=20 * 16 * len(chips))
    pixels = panel.add_zone("pixels", range(len(panel)), "RGBW")
    for name in names:
        player = Player(panel)
        fade_ms = 0
        if name == "crossfade":
            player.play(EFFECTS["twinkle"]).wait(0)
            fade_ms = 1000
        player.play(EFFECTS[name], pixels if name == "rainbow" else None, fade_ms)
        layer = player._layers[0]
        print(f"draw_{name}_us", mean_us(lambda run: None, lambda: layer.draw(7)))  # noqa: B023
        print(f"fps_{name}", asyncio.run(frame_rate(player, monitor)))


async def longest_hold(monitor: FaultMonitor) -> int:
    """The longest time for which a task that only yields is kept waiting."""
    task = asyncio.create_task(monitor.run())
    longest = 0
    began = last = ticks_us()
    while ticks_diff(last, began) < 150_000:
        await asyncio.sleep_ms(0)
        now = ticks_us()
        longest = max(longest, ticks_diff(now, last))
        last = now
    task.cancel()
    return longest


def watched(name: str, chips: "list[Any]") -> None:
    monitor = FaultMonitor(chips)
    print(f"{name}_poll_us", mean_us(lambda run: None, monitor.poll))
    gc.collect()
    print(f"{name}_hold_us", asyncio.run(longest_hold(monitor)))


def on_i2c() -> None:
    i2c = I2C(0, sda=Pin(4), scl=Pin(5), freq=1_000_000)
    chips = [MPQ3326B(i2c, address, 24_000, required=False) for address in range(0x30, 0x3A)]
    chips = [chip for chip in chips if chip.online]
    if chips:
        frames("i2c", chips)
        single_chip(i2c, chips[0])
        I2C(0, sda=Pin(4), scl=Pin(5), freq=400_000)  # the same object, slowed down
        watched("i2c", chips)
        I2C(0, sda=Pin(4), scl=Pin(5), freq=1_000_000)
        panel = Panel(chips)
        print("i2c_wary_us", mean_us(all_change(panel), panel.show))


def on_uart(names: "Any" = EFFECTS, times: bool = True) -> None:
    bus = UartCan(UART(0, tx=Pin(0), rx=Pin(1)), 2_000_000)
    chips = [MPQ7225(bus, address, 12_100, required=False) for address in range(16)]
    chips = [chip for chip in chips if chip.online]
    if chips and times:
        frames("uart", chips)
        watched("uart", chips)
    if chips and names:
        animations(chips, names)


if __name__ == "__main__":
    on_i2c()
    on_uart()
