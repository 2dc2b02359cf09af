"""The I2C chip models, against their datasheets."""

from types import SimpleNamespace

import pytest

from mpsled_sim import MP3320AModel, MP3324Model, MPQ3324Model, MPQ3326BModel, Sim, machine


@pytest.fixture
def board():
    with Sim() as sim:
        yield sim


def write(chip, register, *values):
    return machine.I2C(0).writeto(chip.address, bytes((register, *values)))


def read(chip, register, count=1):
    return machine.I2C(0).readfrom_mem(chip.address, register, count).hex()


@pytest.mark.parametrize(
    ("model", "registers", "lights"),
    [
        (MPQ3326BModel, "0191016affff00000000" + "3f0fff" * 16, (50,) * 16),
        (MP3324Model, "0140016affff00000000" + "3f0fff" * 16, (0,) * 8),
        (MPQ3324Model, "0100016affff00000000" + "3f0fff" * 16, (0,) * 8),
        (MP3320AModel, "0007200f1110200300a8" + "64" * 4 + "0080" * 4 + "00", (0,) * 4),
    ],
)
def test_power_on_state(board, model, registers, lights):
    chip = board.i2c(0).attach(model())
    assert read(chip, 0, len(registers) // 2) == registers
    assert chip.lights() == lights


def test_duty_waits_for_its_high_register(board):
    chip = board.i2c(0).attach(MPQ3326BModel(r_iset=15_000))
    chip.history = []
    write(chip, 0x0E, 0x03)
    assert (chip.duty(1), read(chip, 0x0E), chip.history) == (4095, "03", [])
    write(chip, 0x0D, 21, 0x03, 0x80)
    assert chip.duty(1) == 0x803
    assert [lights[1] for _, lights in chip.history] == pytest.approx(
        [80 / 3, 80 / 3 * 0x803 / 4095]
    )
    write(chip, 0x04, 0x7F)
    assert (chip.current_ma(15), chip.current_ma(7)) == (0, 80)


def test_the_en_pin_resets_the_chip(board):
    chip = board.i2c(0).attach(MPQ3326BModel(), en=6)
    i2c = machine.I2C(0)
    assert (i2c.scan(), chip.on) == ([], False)
    pin = machine.Pin(6, machine.Pin.OUT, value=1)
    board.advance(us=500)
    write(chip, 0x0A, 0)
    pin.off()
    pin.on()
    assert not chip.on
    board.advance(us=500)
    assert (chip.light(0), chip.resets) == (50, 1)


def test_unplugged_data_wires_leave_the_light_on(board):
    chip = board.i2c(0).attach(MPQ3326BModel())
    chip.corrupt(0x0C, 0)
    chip.unplug(power=False)
    assert (machine.I2C(0).scan(), chip.duty(0), chip.light(1)) == ([], 15, 50)
    chip.unplug()
    assert chip.light(1) == 0
    chip.plug()
    assert (machine.I2C(0).scan(), chip.duty(0)) == ([0x30], 4095)


def test_hiccup_recovers_by_itself_and_needs_a_lit_channel(board):
    chip = board.i2c(0).attach(MPQ3326BModel())
    chip.raised = raised = []
    chip.short(9)
    write(chip, 0x0B, 0, 0)
    chip.open(0)
    board.advance(ms=50)
    assert raised == [(4000, "short", 9)]
    assert (read(chip, 6, 4), read(chip, 8), chip.fault_low) == ("00000200", "02", True)
    chip.repair(9)
    assert (chip.fault_low, chip.light(9)) == (False, 50)
    assert (read(chip, 8), read(chip, 8)) == ("02", "00")


@pytest.mark.parametrize("rearms", [True, False])
@pytest.mark.parametrize(
    ("model", "reads"), [(MPQ3326BModel, ["02", "02", "00"]), (MP3324Model, ["04", "00", "00"])]
)
def test_latch_mode(board, model, reads, rearms):
    chip = board.i2c(0).attach(model(en_bit_rearms=rearms))
    write(chip, 1, 0xC1, 0, 0)
    chip.open(1)
    board.advance(ms=4)
    chip.repair()
    assert (chip.fault_low, chip.light(1)) == (True, 0)
    for expected in reads:
        assert (read(chip, 7), chip.fault_low) == (expected, False)
    write(chip, 1, 0xC0)
    write(chip, 1, 0xC1)
    assert chip.light(1) == (50 if rearms else 0)


def test_thermal_shutdown_has_hysteresis(board):
    chip = board.i2c(0).attach(MPQ3326BModel())
    for celsius, light in ((169, 50), (171, 0), (151, 0), (149, 50)):
        chip.heat(celsius)
        assert chip.light(0) == light
    assert (read(chip, 2), read(chip, 2)) == ("05", "01")


@pytest.mark.parametrize(
    ("model", "writes", "rule"),
    [
        (MPQ3326BModel, [(0, 3)], "FPWM was changed"),
        (MP3324Model, [(0, 3, 0)], "10 us"),
        (MP3324Model, [(0, 3), (1, 0)], "10 us"),
        (MPQ3326BModel, [(6, 0)], "read-only"),
        (MPQ3326BModel, [(0x39, 0, 0)], "0x3a is read-only or missing"),
        (MPQ3326BModel, [(0x0A, 0, 0x10)], "reserved bits of register 0x0b"),
        (MP3324Model, [(1, 1), (0x0B, 0, 0)], "halves of LED1"),
        (MP3324Model, [(1, 1), (4, 0x7F)], "halves of LED8"),
        (MP3320AModel, [(1, 0x0F), (1, 0x07), (3, 0)], "1.5 ms"),
        (MP3320AModel, [(1, 0x0F), (1, 0x07, 0x20)], "1.5 ms"),
        (MP3320AModel, [(0x0E, 1, 0x80)], "above 1024"),
        (MP3320AModel, [(2, 0x30)], "undefined"),
        (MP3320AModel, [(4, 0x10)], "undefined"),
        (MP3320AModel, [(5, 0x81)], "undefined"),
        (MP3320AModel, [(1, 0x27)], "reserved"),
        (lambda: MPQ3326BModel(r_iset=14_000), [], "above the limit"),
    ],
)
def test_rules(board, model, writes, rule):
    chip = board.i2c(0).attach(model())
    for values in writes:
        write(chip, *values)
    (broken,) = board.forgive()
    assert rule in broken


def test_injected_damage_is_not_the_drivers_fault(board):
    twins = board.i2c(0).attach(MP3324Model(0x30))
    write(twins, 1, 1)
    board.i2c(0).fail("data_nack", at=4)
    write(twins, 0x0A, 1, 0, 0, 1, 0, 0)
    chip = board.i2c(0).attach(MPQ3326BModel(0x31))
    write(chip, 1, 0)
    chip.brown_out()
    write(chip, 0, 3)
    assert board.forgive() == []


def test_other_readings_of_auto_increment(board):
    still = board.i2c(0).attach(MPQ3326BModel(0x30, write_increment=False, read_increment=False))
    write(still, 0x0B, 0x01, 0xF2)
    assert (read(still, 0x0B, 2), still.duty(0)) == ("0202", 4095)
    refusing = board.i2c(0).attach(MP3320AModel(write_increment="nack"))
    assert write(refusing, 0x0A, 1, 2) == 2
    assert read(refusing, 0x0A, 2) == "0164"


@pytest.mark.parametrize(("blk_pwm", "afterwards"), [(0, 0), (2, 20)])
def test_counted_blink(board, blk_pwm, afterwards):
    chip = board.i2c(0).attach(MP3320AModel())
    write(chip, 6, 10, 3, 2)
    write(chip, 1, 0x19 | blk_pwm)
    for _ in range(2):
        assert chip.lights() == (20, 20, 20, 20)
        board.advance(us=3 * 16_384)
        assert chip.lights() == (0, 0, 0, 20)
        board.advance(us=7 * 16_384)
    board.advance(ms=60)
    assert (chip.light(0), chip.on) == (afterwards, bool(blk_pwm))


def test_breathing_takes_one_step_for_each_current_code(board):
    chip = board.i2c(0).attach(MP3320AModel())
    write(chip, 4, 0xAB, 0x10, 50, 25)
    write(chip, 1, 0x1F)
    start = board.now_us + 7 * 50 * 16_384
    for us, ma in ((50_000, 10), (300_000, 20), (25 * 16_384 + 50_000, 15), (800_000, 0)):
        board.advance(us=start + us - board.now_us)
        assert chip.current_ma(3) == ma


@pytest.mark.parametrize(
    ("action", "flags", "lights"),
    [(0, "00", (20, 20)), (1, "10", (20, 20)), (2, "10", (0, 20)), (3, "10", (0, 0))],
)
def test_mp3320a_fault_actions(board, action, flags, lights):
    chip = board.i2c(0).attach(MP3320AModel(defaults={1: 0x0F, 9: action << 6}))
    chip.short(0)
    board.advance(ms=23)
    assert read(chip, 0x16) == "00"
    board.advance(ms=1)
    assert (read(chip, 0x16), chip.lights()[:2], chip.on) == (flags, lights, action != 3)


def test_without_the_pump_only_direct_channels_light(board):
    chip = board.i2c(0).attach(MP3320AModel())
    write(chip, 1, 0x08, 0x20, 0x2F)
    assert chip.lights() == (0, 20, 0, 0)


def test_a_model_needs_only_a_clock():
    clock = SimpleNamespace(now_us=0)
    chip = MPQ3326BModel(0x32)
    chip.connect(clock)
    chip.open(0)
    clock.now_us = 4000
    assert not chip.i2c_start(0x33, False, 400_000)
    assert chip.i2c_start(0x32, False, 400_000) and chip.i2c_write(7)
    assert chip.i2c_start(0x32, True, 400_000)
    assert (chip.i2c_read(), chip.fault_low) == (1, True)
