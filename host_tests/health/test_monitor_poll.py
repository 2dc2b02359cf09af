import pytest
from bench_of_chips import FAULT, both_ports, every_part, pair, watch
from machine import I2C, Pin

from mpsled import MPQ3326B, FaultMonitor, Panel
from mpsled_sim import MPQ3326BModel


@both_ports
@every_part
@pytest.mark.parametrize("kind", ["open", "short"])
def test_a_fault_is_reported_once_when_it_begins(sim, part, kind):
    chip, model = pair(sim, part)
    log, periods = watch(sim, chip)
    periods(3)
    assert log == []
    getattr(model, kind)(3)
    periods(10)
    assert log == [(kind, 3)]


@pytest.mark.parametrize(
    "part, settings",
    [("MPQ3326B", {}), ("MP3324", {"latch": False}), ("MP3320A", {"open_action": "flag"})],
)
def test_a_fault_that_comes_back_is_reported_again_but_a_dark_spell_is_no_end(sim, part, settings):
    chip, model = pair(sim, part, **settings)
    log, periods = watch(sim, chip)
    model.open(1)
    for duty in (500, 0, 500, 0, 500):
        chip[1] = duty
        chip.show()
        periods(3)
    assert log == [("open", 1)]
    model.repair()
    periods(2)
    model.open(1)
    periods(1)
    assert log == [("open", 1)] * 2


def test_the_second_read_of_a_latched_mpq3326b_is_not_a_second_fault(sim):
    chip, model = pair(sim, "MPQ3326B", latch=True)
    log, periods = watch(sim, chip)
    model.short(12)
    periods(1)
    assert chip.faults().short == 1 << 12
    chip.clear_faults()
    periods(4)
    assert log == [("short", 12)]
    assert not chip.faults()


@pytest.mark.parametrize(
    "part, disturb, kinds",
    [
        ("MPQ3326B", lambda model: model.heat(175), ["overtemp"]),
        ("MP3324", lambda model: model.heat(175), ["overtemp"]),
        ("MPQ7225", lambda model: model.heat(155), ["temp_warning"]),
        ("MPQ7225", lambda model: model.heat(175), ["overtemp", "temp_warning"]),
        ("MPQ7225", lambda model: model.iset_open(), ["iset_open"]),
        ("MPQ7225", lambda model: model.iset_short(), ["iset_short"]),
    ],
)
def test_kinds_without_a_channel(sim, part, disturb, kinds):
    chip, model = pair(sim, part)
    log, periods = watch(sim, chip)
    disturb(model)
    periods(5)
    assert log == [(kind, None) for kind in kinds]
    assert log.monitor.hot() == ("temp" in kinds[0])
    model.heat(25)
    periods(3)
    assert not log.monitor.hot()


def test_an_event_names_chip_address_index_and_pin(sim, capsys):
    chip, model = pair(sim, "MPQ3326B", 1)
    monitor = FaultMonitor([chip])
    model.open(4)
    sim.advance(ms=5)
    monitor.poll()
    assert capsys.readouterr().out == "MPQ3326B@0x31: open on channel 4 (pin LED5)\n"


@every_part
@pytest.mark.parametrize("call", ["faults", "dump", "clear_faults"])
def test_the_users_own_reads_take_nothing_from_the_monitor(sim, part, call):
    chip, model = pair(sim, part)
    log, periods = watch(sim, chip)
    model.open(2)
    sim.advance(ms=30)
    model.repair()
    getattr(chip, call)()
    periods(2)
    assert log == [("open", 2)]
    assert chip.faults().open == 0b100


@pytest.mark.parametrize("damage", ["flip_reply", "drop_reply", "no_reply"])
def test_flags_lost_to_a_damaged_reply_are_unread(sim, damage):
    chip, model = pair(sim, "MPQ7225")
    log, periods = watch(sim, chip)
    model.open(0)
    sim.uart(1).fail(damage, after=2)  # settings and duties are read first
    periods(3)
    assert log == [("unread", None)]


def test_a_chip_that_dies_in_mid_reply_raises_no_false_faults(sim):
    chip, model = pair(sim, "MP3324")
    log, _ = watch(sim, chip)
    for us in range(0, 900, 10):
        sim.at((sim.now_us + us) / 1000, lambda: model.brown_out(5))
        for _ in range(3):
            log.monitor.poll()
            sim.advance(ms=10)
    assert {kind for kind, _ in log} == {"offline", "online", "reset", "unread"}


@both_ports
@every_part
@pytest.mark.parametrize("frames", ["still", "all change", "one changes"])
def test_a_reset_is_noticed_with_power_on_settings_whatever_frames_follow(sim, part, frames):
    chip, model = pair(sim, part)
    log, periods = watch(sim, chip)
    periods(1)
    model.brown_out()
    sim.advance(ms=10)
    for step in range(2):
        if frames == "all change":
            chip.fill(100 + step)
        elif frames == "one changes":
            chip[0] = 100 + step
        chip.show()
        periods(1)
    assert log == [("reset", None)]
    assert model.on
    assert [model.duty(i) for i in range(len(chip))] == list(chip)


@pytest.mark.parametrize(
    "part, settings",
    [
        ("MPQ3326B", {"pwm_hz": 330, "refresh_hz": 200, "disabled": [9], "current_ma": 10}),
        ("MPQ3324", {"pwm_hz": 220, "slew_us": 20, "disabled": [1], "current_ma": 10}),
        ("MP3320A", {"pwm_hz": 500, "pump_mode": 2, "current_ma": 3}),
        ("MPQ7225", {"pwm_hz": 1000, "auto_dim": True, "disabled": [2], "current_ma": 45}),
    ],
)
def test_a_restore_is_whole_and_never_brighter_than_wanted(sim, part, settings):
    chip, model = pair(sim, part, **settings)
    log, periods = watch(sim, chip)
    periods(2)
    regs, lights = list(model.regs), model.lights()
    chip[0] = chip.max_duty  # buffered, and never shown
    model.brown_out()
    sim.advance(ms=10)
    model.history = []
    periods(2)
    assert (log, list(model.regs), model.lights()) == ([("reset", None)], regs, lights)
    for _, seen in model.history:
        assert all(now <= wanted + 1e-9 for now, wanted in zip(seen, lights))


@pytest.mark.parametrize("part", ["MPQ3326B", "MPQ7225"])
def test_a_chip_that_was_off_goes_dark_again(sim, part):
    chip, model = pair(sim, part)
    log, periods = watch(sim, chip)
    chip.off()
    model.brown_out()
    periods(1)
    assert log == [("reset", None)]
    assert not any(model.lights())


def test_a_factory_variant_whose_defaults_are_the_users_settings(sim):
    defaults = {0x01: 0x1100, **{0x07 + i: 0 for i in range(16)}}
    chip, model = pair(sim, "MPQ7225", model_options={"defaults": defaults}, pwm_hz=500, slew_us=5)
    log, periods = watch(sim, chip)
    model.brown_out()
    periods(1)
    assert log == [("reset", None)]
    assert model.duty(15) == 1023


@pytest.mark.parametrize("cause", ["fault", "blink"])
def test_a_standby_that_the_mp3320a_chose_is_no_reset(sim, cause):
    chip, model = pair(sim, "MP3320A", open_action="standby")
    log, periods = watch(sim, chip)
    if cause == "fault":
        model.open(0)
    else:
        chip.blink(50, 50, times=2, then="standby")
    periods(20)
    assert log == ([("open", 0)] if cause == "fault" else [])
    assert not model.on
    model.brown_out()
    periods(1)
    assert log[-1] == ("reset", None)
    assert not model.on


@pytest.mark.parametrize(
    "part, registers",
    [
        ("MPQ3326B", range(0x0A, 0x3A)),
        ("MP3324", range(0x0A, 0x3A)),
        ("MP3320A", range(0x0A, 0x16)),
        ("MPQ7225", range(0x07, 0x27)),
    ],
)
def test_the_read_back_mends_any_channel_register_without_going_dark(sim, part, registers):
    chip, model = pair(sim, part, slew_us=5) if part != "MP3320A" else pair(sim, part)
    chip.fill(0x155)
    chip.show()
    log, periods = watch(sim, chip)
    regs = list(model.regs)
    model.history = []
    for register in registers:
        model.corrupt(register, regs[register] ^ 1)
        periods(16)
        assert list(model.regs) == regs
    assert (log, log.monitor.mended()) == ([], len(registers))
    assert all(all(lights) for _, lights in model.history)


@both_ports
@every_part
@pytest.mark.parametrize("power", [True, False])
def test_an_unplugged_chip_goes_offline_and_comes_back_right(sim, part, power):
    chip, model = pair(sim, part)
    panel = Panel([chip], "linear")
    log, periods = watch(sim, chip)
    model.unplug(power)
    panel.fill(51)
    assert panel.show() is False
    periods(9)
    assert log == [("offline", None)]
    model.plug()
    periods(2)
    assert [kind for kind, _ in log] == ["offline", "online"] + ["reset"] * power
    assert model.on
    assert model.duty(len(chip) - 1) == round(chip.max_duty / 5)


def test_an_offline_chip_is_tried_less_often(sim):
    chip, model = pair(sim, "MPQ3326B")
    _, periods = watch(sim, chip)
    model.unplug()
    periods(4)
    sim.i2c(0).log = []
    periods(20)
    assert len(sim.i2c(0).log) == 10


def test_a_chip_that_is_missing_at_first_joins_later(sim):
    model = sim.i2c(0).attach(MPQ3326BModel(0x30, r_iset=24_000), fault=FAULT)
    model.unplug()
    chip = MPQ3326B(I2C(0), 0x30, 24_000, required=False, pwm_hz=330)
    log, periods = watch(sim, chip, pin=Pin(FAULT))
    periods(5)
    model.plug()
    periods(2)
    assert log == [("offline", None), ("online", None)]
    assert (model.regs[0], model.on, any(model.lights())) == (0b11, True, False)


def test_an_open_pin_that_is_disabled_is_no_event(sim):
    model = sim.i2c(0).attach(MPQ3326BModel(0x30))
    model.open(15)
    sim.advance(ms=10)  # lit since power-up, so it has seen the unused pin
    log, periods = watch(sim, MPQ3326B(I2C(0), 0x30, disabled=[15]))
    periods(2)
    assert log == []


@pytest.mark.parametrize(
    "arguments, words",
    [
        (lambda chip: ([],), "one or more drivers"),
        (lambda chip: (chip,), "list of one or more"),
        (lambda chip: ([chip, chip],), "twice"),
        (lambda chip: ([chip], 0), "period_ms"),
        (lambda chip: ([chip], 100, 7), "a Pin"),
        (lambda chip: ([chip], 100, None, "print"), "on_event"),
    ],
)
def test_bad_arguments(sim, arguments, words):
    chip, _ = pair(sim, "MPQ3326B")
    with pytest.raises(ValueError, match=words):
        FaultMonitor(*arguments(chip))


@every_part
@pytest.mark.parametrize("unplugged", [False, True])
def test_a_call_that_rewrites_the_settings_does_not_hide_a_reset(sim, part, unplugged):
    chip, model = pair(sim, part, **({"short_v": 3.5} if part == "MP3320A" else {"latch": True}))
    log, periods = watch(sim, chip, pin=Pin(FAULT))
    regs = list(model.regs[:4])
    model.unplug()
    if unplugged:
        with pytest.raises(OSError):
            chip.on()
    model.plug()
    sim.advance(ms=10)
    chip.on()
    chip.fill(100)
    chip.show()
    periods(1)
    assert log[-1] == ("reset", None)
    assert list(model.regs[:4]) == regs


@every_part
def test_changing_settings_is_no_reset(sim, part):
    chip, model = pair(sim, part)
    log, periods = watch(sim, chip)
    chip.off()
    chip.configure(pwm_hz=250 if part == "MP3320A" else 500 if part == "MPQ7225" else 330)
    if part not in ("MP3320A", "MPQ7225"):
        chip.configure(refresh_hz=1000)
    model.unplug(power=False)
    with pytest.raises(OSError):
        chip.on()
    model.plug()
    periods(2)
    assert (log, model.on) == ([("offline", None), ("online", None)], True)


def test_an_mp3320a_is_switched_on_from_a_standby_that_nobody_has_noticed(sim):
    chip, model = pair(sim, "MP3320A", open_action="standby")
    log, periods = watch(sim, chip)
    model.open(0)
    sim.advance(ms=30)
    model.repair()
    chip.on()
    periods(1)
    assert (log, model.on) == ([("open", 0)], True)


def test_one_register_that_falls_to_its_power_on_value_is_no_reset(sim):
    chip, model = pair(sim, "MPQ3326B")
    log, periods = watch(sim, chip)
    model.corrupt(0x39, 0xFF)
    periods(16)
    assert (log, log.monitor.mended(), model.duty(15)) == ([], 1, 1023)


def test_a_temperature_warning_lost_to_a_damaged_reply_still_counts_as_hot(sim):
    chip, model = pair(sim, "MPQ7225")
    log, periods = watch(sim, chip)
    model.heat(155)
    sim.uart(1).fail("flip_reply", after=2)
    periods(5)
    assert (log, log.monitor.hot()) == ([("unread", None)], True)
    model.heat(25)
    periods(1)
    assert not log.monitor.hot()


def test_an_mp3320a_at_full_duty_that_is_adopted_in_a_fault_standby_stays_there(sim):
    chip, model = pair(sim, "MP3320A", short_action="standby")
    chip.fill(1024)
    chip.show()
    model.short(1)
    sim.advance(ms=30)
    type(chip)(I2C(0), 0x60, adopt=True)
    assert not model.on


@pytest.mark.parametrize(
    "part, settings, latches",
    [(part, {"latch": latch}, latch) for part in ("MPQ3326B", "MP3324") for latch in (False, True)]
    + [("MPQ7225", {"latch": False}, False), ("MP3320A", {"short_action": "flag"}, False)]
    + [("MP3320A", {"short_action": action}, True) for action in ("channel_off", "standby")],
)
def test_faulty_lasts_as_long_as_the_led_is_out(sim, part, settings, latches):
    chip, model = pair(sim, part, **settings)
    log, periods = watch(sim, chip)
    seen = []
    for step in (model.plug, lambda: model.short(1), model.repair, chip.rearm, model.unplug):
        step()
        periods(6)
        seen.append(log.monitor.faulty())
    assert seen == [False, True, latches, False, True]
