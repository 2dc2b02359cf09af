import asyncio

import pytest
from bench_of_chips import FAULT, both_ports, pair, watch
from machine import Pin

from mpsled import FaultMonitor, Panel


def run_for(monitor, ms, *others):
    async def main():
        tasks = [asyncio.create_task(job) for job in (monitor.run(), *others)]
        await asyncio.sleep_ms(ms)
        assert not tasks[0].done()

    asyncio.run(main())


@both_ports
@pytest.mark.parametrize("part", ["MPQ3326B", "MP3324", "MPQ7225"])
def test_a_shared_fault_pin_wakes_it_at_once(sim, part):
    settings = {"fs_mask_led": True} if part == "MPQ7225" else {"fault_indicator": False}
    pairs = [pair(sim, part, index, **settings) for index in range(2)]
    log, _ = watch(sim, *(chip for chip, _ in pairs), period_ms=5000, pin=Pin(FAULT))
    sim.at(1500, lambda: pairs[1][1].short(2))
    run_for(log.monitor, 2000)
    assert log == [("short", 2)]
    assert 1504 <= log.at_ms[0] < 1508  # the chip takes 4 ms


def test_the_3324s_square_wave_is_stopped(sim):
    chip, model = pair(sim, "MP3324")
    FaultMonitor([chip], pin=Pin(FAULT))
    assert (model.regs[1] & 0x80, model.regs[2], model.regs[3]) == (0x80, 0, 0)


def test_a_line_that_is_low_and_stays_low_is_neither_missed_nor_spun_on(sim):
    (first, broken), (second, model) = (pair(sim, "MPQ3326B", i, slew_us=5) for i in range(2))
    broken.open(0)
    sim.advance(ms=10)
    log, _ = watch(sim, first, second, pin=Pin(FAULT))
    sim.at(500, lambda: model.short(5))
    sim.i2c(0).log = []
    run_for(log.monitor, 1000)
    assert log == [("open", 0), ("short", 5)]
    assert log.at_ms[0] < 40 and log.at_ms[1] < 610
    assert len(sim.i2c(0).log) <= 11 * 2 * 3  # passes, chips, reads


def test_a_chattering_line_leaves_time_for_others(sim):
    chip, _ = pair(sim, "MP3324")
    log, _ = watch(sim, chip, pin=Pin(FAULT))
    chip.configure(refresh_hz=2000)
    sim.i2c(0).log = []
    run_for(log.monitor, 1000)
    assert 50 < len(sim.i2c(0).log) < 250


def test_async_for_gets_events_and_hears_of_an_overflow(sim):
    chip, model = pair(sim, "MPQ3326B")
    monitor = FaultMonitor([chip], on_event=None, queue_size=4)
    for channel in range(10):
        model.open(channel)
    sim.advance(ms=5)
    monitor.poll()
    got = []

    async def consume():
        async for event in monitor:
            got.append(event)

    sim.at(300, lambda: model.short(15))
    run_for(monitor, 500, consume())
    assert [event.channel for event in got] == [6, 7, 8, 9, 15]
    assert [event.missed for event in got] == [6, 0, 0, 0, 0]
    assert monitor.dropped == 6
    assert "overflow: 6" in repr(got[0])


def test_a_callback_that_raises_does_not_end_the_task(sim, capsys):
    chip, model = pair(sim, "MPQ3326B")
    monitor = FaultMonitor([chip], on_event=lambda event: 1 / 0)
    sim.at(100, lambda: model.open(0))
    sim.at(300, lambda: model.open(1))
    run_for(monitor, 600)
    assert capsys.readouterr().out.count("ZeroDivisionError") == 2


def test_cancelling_leaves_no_task_interrupt_or_traffic(sim):
    chip, model = pair(sim, "MPQ3326B")
    log, _ = watch(sim, chip, pin=Pin(FAULT))

    async def main():
        task = asyncio.create_task(log.monitor.run())
        await asyncio.sleep_ms(250)
        task.cancel()
        await asyncio.sleep_ms(1)
        sim.i2c(0).log = []
        model.open(0)
        await asyncio.sleep_ms(500)
        return asyncio.all_tasks() - {asyncio.current_task()}

    assert asyncio.run(main()) == set()
    assert (log, sim.i2c(0).log, sim.line(FAULT)._on_edge) == ([], [], None)


def test_it_yields_between_chips(sim):
    log, _ = watch(sim, *(pair(sim, "MPQ3326B", i)[0] for i in range(10)))
    sim.i2c(0).log = traffic = []
    turns = []

    async def other():
        while True:
            turns.append({entry.address for entry in traffic})
            traffic.clear()
            await asyncio.sleep_ms(0)

    run_for(log.monitor, 50, other())
    assert max(map(len, turns)) == 1
    assert set().union(*turns) == set(range(0x30, 0x3A))


@both_ports
@pytest.mark.parametrize("part, count", [("MPQ3326B", 10), ("MPQ7225", 16)])
def test_a_dead_chip_leaves_the_others_three_quarters_of_their_frames(sim, part, count):
    pairs = [pair(sim, part, i, slew_us=5) for i in range(count)]
    panel = Panel([chip for chip, _ in pairs])
    log, _ = watch(sim, *panel.chips)
    frames = []

    async def animate():
        frames.append(0)
        while True:
            frames[-1] += 1
            panel.fill(200 + frames[-1] % 2)
            panel.show()
            await asyncio.sleep_ms(0)

    run_for(log.monitor, 1000, animate())
    pairs[1][1].unplug()
    run_for(log.monitor, 1000, animate())
    assert log == [("offline", None)]
    assert frames[1] >= 0.75 * frames[0]


@both_ports
def test_an_animation_that_leaves_no_idle_time_does_not_delay_a_restore(sim):
    pairs = [pair(sim, "MPQ7225", i) for i in range(16)]
    panel = Panel([chip for chip, _ in pairs])
    log, _ = watch(sim, *panel.chips)

    async def animate():
        while True:
            sim.advance(ms=10)  # drawing
            panel.fill(200 + (panel[0] + 1) % 2)
            panel.show()
            await asyncio.sleep_ms(0)

    times = [500 + 433 * i for i in range(8)]
    for ms in times:
        sim.at(ms, pairs[9][1].brown_out)
    run_for(log.monitor, 4000, animate())
    restored = [ms for ms, (kind, _) in zip(log.at_ms, log) if kind == "reset"]
    assert len(restored) == 8 and all(done - ms < 200 for done, ms in zip(restored, times))
