"""What frames tell a monitor, and must not hide from it."""

import asyncio

import pytest
from bench_of_chips import both_ports, pair, watch

from mpsled import Panel


def play(monitor, panel, ms):
    async def main():
        task = asyncio.create_task(monitor.run())
        for frame in range(ms // 20):
            panel.fill(200 + frame % 2)
            panel.show()
            await asyncio.sleep_ms(20)
        task.cancel()

    asyncio.run(main())


@both_ports
@pytest.mark.parametrize(
    "trouble, event",
    [
        (lambda model: model.open(5), ("open", 5)),
        (lambda model: model.short(9), ("short", 9)),
        (lambda model: model.heat(155), ("temp_warning", None)),
        (lambda model: model.iset_open(), ("iset_open", None)),
    ],
)
def test_a_fault_in_a_frames_reply_is_looked_into_at_once(sim, trouble, event):
    pairs = [pair(sim, "MPQ7225", i) for i in range(3)]
    panel = Panel([chip for chip, _ in pairs])
    log, _ = watch(sim, *panel.chips, period_ms=60_000)
    sim.at(300, lambda: trouble(pairs[2][1]))
    play(log.monitor, panel, 600)
    assert log == [event]
    assert log.at_ms[0] < 300 + 4 + 30 + 2  # the chip's own delay, a frame on an esp32, the look


def test_a_chips_own_show_does_so_too_and_for_a_second_fault(sim):
    chip, model = pair(sim, "MPQ7225")
    log, _ = watch(sim, chip, period_ms=60_000)
    sim.at(100, lambda: model.open(1))
    sim.at(300, lambda: model.open(2))
    play(log.monitor, chip, 500)
    assert log == [("open", 1), ("open", 2)]


def test_a_lasting_fault_asks_for_one_look_at_one_chip(sim):
    pairs = [pair(sim, "MPQ7225", i, latch=False) for i in range(3)]
    panel = Panel([chip for chip, _ in pairs])
    log, _ = watch(sim, *panel.chips, period_ms=60_000)
    traffic = []
    sim.at(100, lambda: (setattr(sim.uart(1), "log", traffic), pairs[1][1].open(0)))
    play(log.monitor, panel, 600)
    assert [entry.address for entry in traffic if entry.kind == "read"] == [1, 1]


def test_a_clean_visit_to_an_mpq7225_is_three_reads_which_cover_it_in_eight(sim):
    chip, _ = pair(sim, "MPQ7225")
    log, periods = watch(sim, chip)
    sim.uart(1).log = traffic = []
    periods(8)
    assert (len(traffic), log) == (24, [])
    assert {entry.register + i for entry in traffic for i in range(4)} == set(range(0x27))


@pytest.mark.parametrize("before, after", [(100, 101), (100, 255), (254, 0), (0, 255)])
def test_a_panels_frame_does_not_hide_the_reset_of_a_default_mpq3326b(sim, before, after):
    pairs = [pair(sim, "MPQ3326B", i) for i in range(2)]
    panel = Panel([chip for chip, _ in pairs], "linear")
    log, periods = watch(sim, *panel.chips)
    for level in (255, 7, 255, before):  # the witness has to move, and at times there is none
        panel.fill(level)
        panel.show()
    assert log == []
    pairs[1][1].brown_out(1)
    sim.advance(ms=5)
    panel.fill(after)
    assert panel.show()
    assert [pairs[1][1].duty(i) for i in range(16)] == list(pairs[0][0])
    periods(1)
    assert log == [("reset", None)]


@pytest.mark.parametrize("kind", ["address_nack", "data_nack"])
@pytest.mark.parametrize("after", range(3))
def test_a_retried_frame_to_full_light_is_not_taken_for_a_reset(sim, kind, after):
    chip, model = pair(sim, "MPQ3326B")
    panel = Panel([chip])
    log, periods = watch(sim, chip)
    panel.fill(100)
    panel.show()
    sim.i2c(0).fail(kind, after=after, at=20 if kind == "data_nack" else None)
    panel.fill(255)
    assert panel.show()
    periods(2)
    assert (log, [model.duty(i) for i in range(16)]) == ([], [4095] * 16)


@pytest.mark.parametrize("power", [True, False])
def test_a_failed_frame_that_would_have_hidden_a_reset_does_not(sim, power):
    chip, model = pair(sim, "MPQ3326B")
    panel = Panel([chip])
    log, periods = watch(sim, chip)
    model.unplug(power)
    panel.levels = bytes([255] + [100] * 15)  # full light on the witness's channel
    assert not panel.show()
    model.plug()
    periods(3)
    assert [kind for kind, _ in log] == ["offline", "online"] + ["reset"] * power
    assert [model.duty(i) for i in range(16)] == list(chip)
