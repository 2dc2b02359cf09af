"""The clock, pins and I2C, against what MicroPython's ports do."""

import asyncio
import time

import pytest

from mpsled_sim import MP3320AModel, MP3324Model, MPQ3326BModel, RuleBroken, Sim, machine

I2C, SoftI2C, Pin = machine.I2C, machine.SoftI2C, machine.Pin


def errno_of(call, *args):
    with pytest.raises(OSError) as caught:
        call(*args)
    assert caught.value.args == (caught.value.errno,)
    return caught.value.errno


def test_both_tick_counters_wrap_after_a_second():
    with Sim() as sim:
        sim.advance(ms=999)
        ms, us = time.ticks_ms(), time.ticks_us()
        assert ms == 2**30 - 1
        time.sleep_ms(2)
        assert time.ticks_ms() == time.ticks_add(ms, 2) == 1
        assert time.ticks_us() < us
        assert time.ticks_diff(time.ticks_us(), us) == pytest.approx(2000, abs=5)
        assert time.ticks_diff(ms, 1) == -2
        with pytest.raises(OverflowError):
            time.ticks_add(0, 2**29)


def test_a_wait_that_nothing_can_end_is_an_error():
    with Sim(), pytest.raises(RuntimeError, match="deadlock"):
        asyncio.run(asyncio.ThreadSafeFlag().wait())


def test_leaving_the_block_reports_rules():
    with pytest.raises(RuleBroken, match="shares its address"), Sim() as sim:
        sim.i2c(0).attach(MPQ3326BModel(0x30))
        sim.i2c(0).attach(MP3324Model(0x30))
    with pytest.raises(RuntimeError, match="no Sim"):
        Pin(0)


def test_a_slow_chip_objects_to_a_fast_clock_meant_for_another():
    with Sim() as sim:
        sim.i2c(0).attach(MPQ3326BModel())
        sim.i2c(0).attach(MP3320AModel())
        I2C(0, freq=1_000_000).readfrom(0x30, 1)
        assert sim.forgive() == ["MP3320A at 0x60: the clock is too fast: 1000000 Hz, above 400000"]


@pytest.mark.parametrize(
    ("port", "soft", "absent", "refused", "stuck"),
    [
        ("rp2", False, 5, None, 110),
        ("rp2", True, 19, None, 110),
        ("esp32", False, 19, 19, 116),
        ("esp32", True, 19, None, 116),
        ("esp32-new", False, 19, 19, 19),
    ],
)
def test_i2c_fails_as_the_port_does(port, soft, absent, refused, stuck):
    with Sim(port) as sim:
        wire = sim.i2c(("soft", 5) if soft else 0)
        chip = wire.attach(MPQ3326BModel())
        i2c = SoftI2C(Pin(5), Pin(4)) if soft else I2C(0)
        assert errno_of(i2c.writeto, 0x31, b"\x00") == absent
        assert errno_of(i2c.writeto, 0x31, b"") == 19
        wire.fail("timeout")
        assert errno_of(i2c.writeto, 0x30, b"\x00") == stuck
        wire.fail("data_nack", at=2)
        if refused:
            assert errno_of(i2c.writeto, 0x30, b"\x0a\x01\x02") == refused
        else:
            assert i2c.writeto(0x30, b"\x0a\x01\x02") == 2
            wire.fail("data_nack", at=0, count=2)
            buffer = bytearray(b"old")
            i2c.writeto_mem(0x30, 0x0A, b"\x09")
            i2c.readfrom_mem_into(0x30, 0, buffer)
            assert buffer == b"old"
        assert chip.regs[0x0A:0x0C] == b"\x01\x0f"


def test_failures_wait_their_turn_and_are_logged():
    with Sim() as sim:
        wire = sim.i2c(0)
        wire.attach(MPQ3326BModel(0x30))
        wire.attach(MPQ3326BModel(0x31))
        wire.log = []
        wire.fail("address_nack", count=5, after=1, address=0x31)
        i2c = I2C(0)
        for address in (0x30, 0x31, 0x30):
            i2c.writeto(address, b"\x0a\x01")
        assert errno_of(i2c.writeto, 0x31, b"\x0a\x02") == 5
        wire.heal()
        i2c.readfrom_mem(0x31, 0x0A, 1)
        assert [(e.kind, e.register, e.data, e.ok) for e in wire.log[2:]] == [
            ("write", 0x0A, b"\x01", True),
            ("write", 0x0A, b"\x02", False),
            ("read", 0x0A, b"\x01", True),
        ]


def test_a_lost_read_still_clears_the_flags():
    with Sim() as sim:
        chip = sim.i2c(0).attach(MPQ3326BModel())
        chip.open(0)
        sim.advance(ms=5)
        chip.repair()
        sim.i2c(0).fail("read_lost")
        assert errno_of(I2C(0).readfrom_mem, 0x30, 7, 1) == 110
        assert I2C(0).readfrom_mem(0x30, 7, 1) == b"\x00"


def test_a_brown_out_cuts_a_burst_short():
    with Sim() as sim:
        chip = sim.i2c(0).attach(MPQ3326BModel())
        frame = b"\x0a" + bytes(48)
        i2c = I2C(0, freq=1_000_000)
        assert i2c.writeto(0x30, frame) == 49
        assert sim.now_us == 2 + 9 * 50
        sim.at(0.6, chip.brown_out)
        assert 10 < i2c.writeto(0x30, frame) < 20
        assert chip.lights() == (50,) * 16


def test_timer_callbacks_wait_for_the_end_of_a_transfer():
    with Sim() as sim:
        sim.i2c(0).attach(MPQ3326BModel())
        times = []
        machine.Timer(mode=0, period=1, callback=lambda timer: times.append(sim.now_us))
        I2C(0, freq=100_000).writeto(0x30, b"\x0a" + bytes(48))
        assert times == [sim.now_us]


def test_arguments_that_the_ports_refuse():
    with Sim():
        with pytest.raises(TypeError):
            I2C(0).writeto(0x30, b"", stop=False)
        with pytest.raises(ValueError, match="bad SCL"):
            I2C(0, scl=Pin(7), sda=Pin(4))
        with pytest.raises(ValueError, match="bad TX"):
            machine.UART(0, tx=Pin(4))
        with pytest.raises(ValueError, match="8388"):
            machine.WDT(timeout=9000)
        with pytest.raises(ValueError):
            machine.Timer(0)
        assert (Pin.IRQ_FALLING, Pin.IRQ_RISING) == (4, 8)
    with Sim("esp32"):
        with pytest.raises(TypeError):
            Pin(4).irq(print, hard=False)
        with pytest.raises(OSError):
            machine.UART(1, rxbuf=128)
        assert (Pin.IRQ_FALLING, Pin.IRQ_RISING) == (2, 1)


def test_a_shared_fault_line_is_low_while_any_chip_pulls():
    with Sim() as sim:
        first, second = (sim.i2c(0).attach(MPQ3326BModel(a), fault=7) for a in (0x30, 0x31))
        pin = Pin(7, Pin.IN)
        levels = []
        pin.irq(lambda pin: levels.append(pin()))
        first.heat(175)
        second.heat(175)
        first.heat(25)
        assert levels == [0]
        second.heat(25)
        pin.irq(None)
        first.heat(175)
        assert levels == [0, 1]


def test_the_3324_starts_with_300_hz_on_its_pin():
    with Sim() as sim:
        sim.i2c(0).attach(MP3324Model(), fault=7)
        edges = []
        Pin(7).irq(edges.append, Pin.IRQ_FALLING)
        sim.advance(ms=1000)
        assert len(edges) == 300
