"""What all five drivers do alike, on every port.

A test that takes `either` or `basic` runs on both sets of drivers, and the rest on the full ones.
"""

import errno

import pytest
from driver_bench import (
    DETECT_MS,
    EN,
    FAMILY,
    ON_I2C,
    PARTS,
    WITH_EN,
    Bench,
    amplitude,
    never_brighter,
)
from machine import Pin

import mpsled
from mpsled import BusError
from mpsled_sim import Sim

PORTS = [(name, port) for name in PARTS for port in ("rp2", "esp32")]
PORTS += [(name, port) for name in ("MP3324", "MP3320A") for port in ("esp32-new", "soft")]


def bench_on(name, port, basic=False):
    with Sim("rp2" if port == "soft" else port) as sim:
        yield Bench(sim, name, soft=port == "soft", basic=basic)


@pytest.fixture(params=PORTS, ids="-".join)
def b(request):
    yield from bench_on(*request.param)


@pytest.fixture(params=[False, True], ids=["full", "basic"])
def basic(request):
    return request.param


@pytest.fixture(params=PORTS, ids="-".join)
def either(request, basic):
    yield from bench_on(*request.param, basic)


def broken(b, chip):
    """Open the second channel and short the last; return their masks."""
    b.model.open(1)
    b.model.short(len(chip) - 1)
    b.sim.advance(ms=DETECT_MS)
    return 0b10, 1 << len(chip) - 1


def test_a_start_is_dark_and_duties_wait_for_show(either):
    b = either
    start, b.model.history = b.model.lights(), []
    chip = b.driver()
    assert never_brighter(start, b.model.history) and b.model.on
    assert (chip.address, chip.max_duty) == (b.part.address, b.part.top)
    assert (len(chip), list(chip)) == (b.part.channels, [0] * b.part.channels)
    duties = b.ramp()[:-1] + [b.part.top]
    for channel, duty in enumerate(duties):
        chip[channel - len(chip)] = duty
    chip.set_current(0, b.part.ma)
    chip.off()
    chip.on()
    assert list(chip) == duties and chip[-1] == b.part.top and not any(b.model.lights())
    chip.show()
    assert b.model.lights() == b.light(duties)


def test_standby_keeps_duties_and_currents(either):
    b, chip = either, either.lit()
    chip.set_current(1, b.part.ma * 0.9)
    lights, b.model.history = b.model.lights(), []
    chip.on()
    chip.show()
    assert b.model.history == []
    chip.off()
    chip.show()
    assert not b.model.on
    chip.on()
    assert [now for _, now in b.model.history] == [(0,) * len(chip), lights]


@pytest.mark.parametrize("name", ["MP3324", "MP3320A"])
def test_on_does_not_light_the_full_duty_that_a_reset_loads(sim, name, basic):
    b = Bench(sim, name, basic=basic)
    chip = b.lit()
    b.model.brown_out()
    b.model.history = []
    chip.on()
    assert [lights for _, lights in b.model.history] == [b.light(b.ramp())]


def test_set_current_takes_the_nearest_step(either):
    b, chip = either, either.lit()
    for channel, code, off in ((1, 9, 0.4), (-1, 31, -0.4), (0, 0, 0), (2, 63, 0)):
        step = amplitude(b.name, code)
        assert chip.set_current(channel, amplitude(b.name, code + off)) == pytest.approx(step)
        assert b.model.current_ma(channel % len(chip)) == pytest.approx(step)
        chip.fill(code + 1)
        chip.show()
        assert b.model.current_ma(channel % len(chip)) == pytest.approx(step)
    if b.part.r_iset:
        with pytest.raises(ValueError, match="r_iset"):
            b.driver(r_iset=None).set_current(0, b.part.ma)


@pytest.mark.parametrize(
    "name, hz, register, value",
    [(name, hz, 0, code) for name in FAMILY for code, hz in enumerate((220, 250, 280, 330))]
    + [("MP3320A", hz, 5, code) for hz, code in ((31250, 1), (23000, 2), (1300, 0x18), (244, 0x80))]
    + [("MPQ7225", hz, 1, code << 8) for code, hz in enumerate((1000, 500, 250))],
)
def test_pwm_hz(sim, name, hz, register, value, basic):
    b = Bench(sim, name, basic=basic)
    b.driver(pwm_hz=hz)
    assert b.model.regs[register] == value


def test_bad_arguments_are_named_and_send_nothing(either):
    b, chip = either, either.lit()
    for error, word, call in (
        (ValueError, "duty", lambda: chip.__setitem__(0, b.part.top + 1)),
        (ValueError, "duty", lambda: chip.fill(-1)),
        (IndexError, "index", lambda: chip.__setitem__(len(chip), 0)),
        (IndexError, "channel", lambda: chip.set_current(len(chip), b.part.ma)),
        (IndexError, "channel", lambda: chip.set_current("0", b.part.ma)),
        (ValueError, "current_ma", lambda: chip.set_current(0, 201)),
        (ValueError, "current_ma", lambda: chip.set_current(0, -1)),
        (ValueError, "current_ma", lambda: chip.set_current(0, float("nan"))),
        (ValueError, "register", lambda: chip.read_register(0x3A)),
        (ValueError, "register", lambda: chip.write_register(b.part.flags[0], 0)),
        (ValueError, "register|value", lambda: chip.write_register(1, 0x10000)),
        (ValueError, "address", lambda: b.driver(b.part.highest + 1)),
        (ValueError, "r_iset", lambda: b.driver(r_iset=24)),
        (ValueError, "pwm_hz", lambda: b.driver(pwm_hz=100)),
        (ValueError, "^en ", lambda: b.driver(en=EN)),
        (ValueError, "^bus ", lambda: type(chip)("bus", b.part.address)),
    ):
        with pytest.raises(error, match=word):
            call()
        assert (b.sent(), list(chip)) == ([], b.ramp())
    chip.show()
    assert b.model.lights() == b.light(b.ramp())


def test_a_start_with_settings_only_darkens(b):
    start, b.model.history = b.model.lights(), []
    chip = b.driver(short_v=b.part.short_v[3], current_ma=b.part.ma * 0.9)
    assert never_brighter(start, b.model.history)
    assert b.model.on and not any(b.model.lights())
    assert (len(chip), chip.max_duty) == (b.part.channels, b.part.top)
    assert chip.online and chip.is_on() and not any(chip)


def test_a_restart_only_darkens(either):
    b = either
    old = b.lit(pwm_hz=1000 if b.name not in FAMILY else 330)
    old.set_current(1, b.part.ma * 0.9)
    old.write_register(5 if b.name in FAMILY else 3, 0x0C)  # channel 0 off
    start, b.model.history = b.model.lights(), []
    chip = b.driver()
    assert never_brighter(start, b.model.history) and not any(b.model.lights())
    chip.fill(b.part.top)
    chip.show()
    assert b.model.lights() == b.light([b.part.top] * len(chip))


def test_adopting_changes_no_light(b):
    old = b.lit(short_v=b.part.short_v[3], disabled=[2])
    old.set_analog(1, 7)
    b.model.history = []
    chip = b.driver(adopt=True, short_v=b.part.short_v[3])
    assert b.model.history == []
    assert (list(chip), chip.analog(1), chip.settings()) == (b.ramp(), 7, old.settings())
    b.sent()
    chip.show()
    assert b.sent() == []


def test_adopting_keeps_standby_and_flags(b):
    old = b.lit()
    masks = broken(b, old)
    old.off()
    chip = b.driver(adopt=True)
    found = chip.faults()
    assert not chip.is_on() and not b.model.on and (found.open, found.short) == masks


@pytest.mark.parametrize("name", ["MP3324", "MPQ3324", "MP3320A"])
def test_adopting_a_chip_fresh_in_standby_starts_it_dark(sim, name):
    b = Bench(sim, name)
    b.model.history = []
    b.driver(adopt=True)
    assert b.model.on and b.model.history == []


def test_show_sends_only_what_changed(b):
    chip = b.lit()
    assert b.model.lights() == b.light(b.ramp())
    duties = b.ramp()
    chip[2] = 0
    chip[2] = duties[2]
    chip.show()
    chip.configure()
    assert b.sent() == []
    chip[2] = duties[2] = duties[2] ^ 1  # the low bits alone
    chip.set_analog(0, b.part.analog)
    assert b.model.lights() == b.light(b.ramp())
    b.sent()
    chip.show()
    (write,) = b.sent()
    assert len(write.data) == (5 if b.part.channels == 8 else 2)
    assert b.model.lights() == b.light(duties)


def test_controls_act_at_once(b):
    chip = b.lit()
    duties = b.ramp()
    for channel in b.channels:
        chip.enable_channel(channel, False)
        assert b.model.lights() == b.light(d * (i != channel) for i, d in enumerate(duties))
        chip.enable_channel(channel)
    chip.off()
    chip.configure(short_v=b.part.short_v[3])
    assert not chip.is_on() and not any(b.model.lights())
    chip.on()
    assert b.model.lights() == b.light(duties)
    chip.set_analog(-1, 9)
    assert b.model.current_ma(len(chip) - 1) == pytest.approx(amplitude(b.name, 9))
    assert chip.current(-1) == pytest.approx(amplitude(b.name, 9))


def test_bad_settings_change_nothing(b):
    chip = b.lit()
    settings, good = chip.settings(), {"short_v": b.part.short_v[3]}
    for error, call in (
        (IndexError, lambda: chip.set_analog(len(chip), 0)),
        (IndexError, lambda: chip.enable_channel("0")),
        (ValueError, lambda: chip.enable_channel(0, "no")),
        (ValueError, lambda: chip.set_analog(0, 256)),
        (ValueError, lambda: chip.set_analog(0, 1.5)),
        (ValueError, lambda: chip.configure(**good, pwm_hz=100)),
        (ValueError, lambda: chip.configure(**good, colour="red")),
        (ValueError, lambda: chip.configure(**good, disabled=[0, len(chip)])),
        (ValueError, lambda: chip.configure(disabled=[0], current_ma=[b.part.ma] * 3)),
        (ValueError, lambda: chip.configure(current_ma=b.part.ma * 0.9, short_v=None)),
        (ValueError, lambda: b.driver(short_v=9)),
    ):
        with pytest.raises(error):
            call()
        chip.show()
        assert (b.sent(), chip.settings(), list(chip)) == ([], settings, b.ramp())
    choices = ", ".join(map(str, b.part.short_v))
    with pytest.raises(ValueError, match=f"short_v must be one of {choices}, not 9"):
        chip.configure(short_v=9)


def test_two_failures_are_retried_and_a_third_is_not(b):
    chip = b.lit()
    b.cut(2)
    chip.fill(5)
    chip.show()
    assert chip.online and b.model.lights() == b.light([5] * len(chip))
    b.cut()
    b.sent()
    chip.fill(9)
    with pytest.raises(BusError) as caught:
        chip.show()
    error = caught.value
    where, cause = ("3", "no echo") if b.uart else (f"0x{b.part.address:02X}", "no ACK")
    assert str(error).startswith(f"{b.name}@{where}: {cause} (check ")
    assert (error.chip, error.address, error.errno) == (chip, b.part.address, errno.EIO)
    assert isinstance(error, OSError) and len(b.sent()) == 3
    assert not chip.online and "offline" in repr(chip)


@pytest.mark.parametrize(
    "sim, kind, cause",
    [
        ("rp2", "timeout", "timeout"),
        ("esp32", "timeout", "timeout"),
        ("rp2", "data_nack", "byte refused"),
        ("esp32", "data_nack", "no ACK"),  # that port gives ENODEV for both
    ],
    indirect=["sim"],
)
def test_i2c_causes(sim, kind, cause):
    b = Bench(sim, "MPQ3326B")
    chip = b.driver()
    b.wire.fail(kind, 3)
    with pytest.raises(BusError, match=cause):
        chip.set_analog(0, 1)


def test_what_failed_goes_with_the_next_show(b):
    chip = b.lit()
    b.cut()
    chip.fill(b.part.top)
    for call in (chip.show, lambda: chip.set_analog(1, 5), lambda: chip.enable_channel(2, False)):
        with pytest.raises(BusError):
            call()
    b.wire.heal()
    chip.show()
    wanted = [b.part.ma, amplitude(b.name, 5), 0] + [b.part.ma] * (len(chip) - 3)
    assert chip.online and b.model.lights() == pytest.approx(wanted)


def test_a_chip_that_is_not_required_joins_when_it_appears(b):
    b.model.unplug()
    with pytest.raises(BusError, match="no reply" if b.uart else "no ACK"):
        b.driver()
    chip = b.driver(required=False, disabled=[0])
    assert not chip.online
    b.model.plug()
    b.sim.advance(ms=6)
    chip.fill(7)
    chip.show()
    assert chip.online and b.model.lights() == b.light([0] + [7] * (len(chip) - 1))


@pytest.mark.parametrize("name", PARTS)
@pytest.mark.parametrize("after", range(0, 40, 3))
def test_a_start_that_is_cut_short_is_finished_without_a_flash(sim, name, after):
    b = Bench(sim, name)
    start, b.model.history = b.model.lights(), []
    b.cut(after=after)
    chip = b.driver(required=False)
    b.wire.heal()
    chip.show()
    assert never_brighter(start, b.model.history) and b.model.on and not any(b.model.lights())


@pytest.mark.parametrize("basic, adopt", [(False, False), (False, True), (True, False)])
@pytest.mark.parametrize("reads", [True, False])
@pytest.mark.parametrize("writes", [True, False, "nack"])
@pytest.mark.parametrize(
    "sim, name", [("rp2", "MPQ3326B"), ("esp32", "MP3324"), ("rp2", "MP3320A")], indirect=["sim"]
)
def test_auto_increment_is_probed(sim, name, writes, reads, adopt, basic):
    b = Bench(sim, name, basic=basic, write_increment=writes, read_increment=reads)
    chip = b.lit()
    if adopt:
        b.model.history = []
        chip = b.driver(adopt=True)
        assert b.model.history == []
    assert basic or (chip.burst_write, chip.burst_read) == (writes is True, reads)
    assert b.model.lights() == b.light(b.ramp())
    b.sent()
    chip.fill(0x155)
    chip.show()
    registers = (8, 12) if name == "MP3320A" else (32, 48)  # a basic driver sends currents too
    assert len(b.sent()) == (1 if writes is True else registers[basic])
    assert b.model.lights() == b.light([0x155] * len(chip))
    masks = broken(b, chip)
    found = chip.faults()
    assert (found.open, found.short) == masks


@pytest.mark.parametrize("name", ON_I2C)
def test_burst_false_never_tries_one(sim, name, basic):
    b = Bench(sim, name, basic=basic)
    b.driver(burst=False).faults()
    assert {len(exchange.data) for exchange in b.sent()} == {1}


@pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)
@pytest.mark.parametrize("name", WITH_EN)
class TestEnablePin:
    def test_it_is_raised_and_waited_for(self, sim, name, basic):
        b = Bench(sim, name, en=EN, basic=basic)
        b.driver(en=Pin(EN))
        assert all(exchange.ok for exchange in b.sent())
        assert b.model.on and not any(b.model.lights())

    def test_a_chip_that_is_slow_to_wake_is_darkened_soon(self, sim, name, basic):
        b = Bench(sim, name, en=EN, basic=basic)
        b.model.brown_out(25)
        b.model.history = []
        b.driver(en=Pin(EN))
        assert b.model.on and not any(b.model.lights())
        times = [at_us for at_us, _ in b.model.history] or [0]
        assert times[-1] - times[0] < 4000

    def test_it_falls_again_if_no_driver_needs_it(self, sim, name, basic):
        b = Bench(sim, name, en=EN, basic=basic)
        with pytest.raises(OSError):
            b.driver(b.part.lowest, en=Pin(EN))
        assert not Pin(EN).value() and not any(b.model.lights())
        b.lit(en=Pin(EN))
        with pytest.raises(OSError):
            b.driver(b.part.lowest, en=Pin(EN))
        assert b.model.lights() == b.light(b.ramp())

    def test_adopting_does_not_drop_it(self, sim, name):
        b = Bench(sim, name, en=EN)
        old = b.driver(en=Pin(EN))
        old.fill(4095)  # the power-on duty
        old.show()
        b.model.history = []
        b.driver(en=Pin(EN), adopt=True)
        assert b.model.history == [] and b.model.resets == 0

    def test_adopting_chips_that_it_held_off_starts_them_dark(self, sim, name):
        b = Bench(sim, name, en=EN)
        second = b.attach(b.part.lowest, EN)
        b.driver(en=Pin(EN), adopt=True)
        b.driver(b.part.lowest, en=Pin(EN), adopt=True)
        assert b.model.on and second.on and not any(b.model.lights() + second.lights())

    def test_rearm_restores_all_that_share_it(self, sim, name):
        b = Bench(sim, name, en=EN)
        second = b.attach(b.part.lowest, EN)
        chip = b.lit(en=Pin(EN), latch=True)
        other = b.lit(address=b.part.lowest, en=Pin(EN), disabled=[0])
        b.model.open(1)
        second.short(2)
        sim.advance(ms=DETECT_MS)
        b.model.repair()
        second.repair()
        assert b.model.light(1) == 0
        chip.rearm()
        assert b.model.lights() == b.light(b.ramp())
        assert second.lights() == b.light([0] + b.ramp()[1:])
        assert (chip.faults().open, other.faults().short, second.resets) == (2, 4, 1)

    def test_rearm_is_not_failed_by_a_chip_that_was_never_there(self, sim, name):
        b = Bench(sim, name, en=EN)
        chip = b.lit(en=Pin(EN))
        with pytest.raises(BusError):
            b.driver(b.part.lowest, en=Pin(EN))
        b.driver(b.part.lowest, en=Pin(EN), required=False)
        chip.rearm()
        assert b.model.resets == 1 and b.model.lights() == b.light(b.ramp())


def test_rearm_without_a_pin(b):
    chip = b.lit(**({} if b.name == "MP3320A" else {"latch": True}))
    broken(b, chip)
    b.model.repair()
    assert b.model.light(1) == 0
    if b.uart:
        with pytest.raises(ValueError, match="EN pin"):
            chip.rearm()
    else:
        chip.rearm()
        assert b.model.lights() == b.light(b.ramp()) and chip.faults().open == 0b10


def test_rearm_leaves_a_chip_that_was_switched_off_dark(b):
    chip = b.lit(**({"latch": False} if b.uart else {}))
    chip.off()
    b.model.history = []
    chip.rearm()
    assert b.model.history == [] and not chip.is_on()


@pytest.mark.parametrize("name", PARTS)
@pytest.mark.parametrize("kind", ["open", "short"])
def test_each_channel_has_its_own_flag(sim, name, kind, basic):
    b = Bench(sim, name, basic=basic)
    chip = b.lit()
    for channel in b.channels:
        getattr(b.model, kind)(channel)
        sim.advance(ms=DETECT_MS)
        found = chip.faults()
        assert getattr(found, kind) == found.open + found.short == 1 << channel
        assert found and (
            basic or repr(found) == f"<Faults: {kind} on {channel} (LED{channel + 1})>"
        )
        b.model.repair()
        chip.clear_faults()
    assert not chip.faults() and repr(chip.faults()) == "<Faults: none>"


@pytest.mark.parametrize(
    "name, harm, kinds",
    [(name, lambda model: model.heat(175), {"overtemp"}) for name in FAMILY]
    + [
        ("MPQ7225", lambda model: model.heat(175), {"overtemp", "temp_warning"}),
        ("MPQ7225", lambda model: model.heat(155), {"temp_warning"}),
        ("MPQ7225", lambda model: model.iset_open(), {"iset_open"}),
        ("MPQ7225", lambda model: model.iset_short(), {"iset_short"}),
        ("MP3320A", lambda model: model.heat(175), set()),
    ],
)
def test_faults_of_the_chip_itself(sim, name, harm, kinds, basic):
    b = Bench(sim, name, basic=basic)
    chip = b.lit()
    before = chip.faults()
    harm(b.model)
    found = chip.faults()
    for kind in ("overtemp", "temp_warning", "iset_open", "iset_short", "unread"):
        assert getattr(found, kind) is (kind in kinds) and (kind in repr(found)) is (kind in kinds)
    assert (found.open, found.short, bool(found), bool(before)) == (0, 0, bool(kinds), False)


@pytest.mark.parametrize(
    "basic, how", [(0, "dump"), (0, "raw"), (0, "faults"), (1, "raw"), (1, "faults")]
)
def test_no_read_loses_a_flag(either, how):
    b, chip = either, either.lit()
    masks = broken(b, chip)
    b.model.repair()
    for _ in range(2):
        if how == "raw":
            for register in range(0x17):
                chip.read_register(register)
        else:
            getattr(chip, how)()
    assert not any(b.model.regs[register] for register in b.part.flags)
    found = chip.faults()
    assert (found.open, found.short) == masks


def test_clear_faults_keeps_one_that_nobody_has_seen(either):
    b, chip = either, either.lit()
    if b.name == "MPQ3326B":
        chip.write_register(1, 0xD1)  # latch mode, as the others start in
    for channel in (0, 1):
        assert chip.faults().open == channel
        b.model.open(channel)
        b.sim.advance(ms=DETECT_MS)
    chip.clear_faults()
    assert chip.faults().open == 0b10
    chip.clear_faults()
    assert not chip.faults()


def test_a_lost_reply_is_owned_up_to(b):
    chip = b.lit()
    b.wire.fail("no_reply" if b.uart else "read_lost")
    assert chip.faults().unread
    chip.clear_faults()
    assert not chip.faults()


def test_raw_writes_keep_the_driver_true(either, basic):
    b, chip = either, either.lit()
    # Channel 1: duty 0x123, analog code 9. Channel 0 off.
    writes = {
        "MPQ3326B": {0x0E: 3, 0x0F: 0x12, 0x0D: 9, 0x05: 0xFE},
        "MP3320A": {0x10: 3, 0x11: 0x24, 0x0B: 9, 0x03: 0x0E},
        "MPQ7225": {0x08: 0x123, 0x18: 9, 0x03: 0xFFFE},
    }.get(b.name, {0x11: 3, 0x12: 0x12, 0x10: 9, 0x05: 0xFC})
    for register, value in writes.items():
        chip.write_register(register, value)
    assert {register: chip.read_register(register) for register in writes} == writes
    assert chip[1] == 0x123
    assert basic or (chip.analog(1), chip.settings()["disabled"]) == (9, [0])
    assert b.model.light(1) == pytest.approx(amplitude(b.name, 9) * 0x123 / b.part.top)
    b.sent()
    b.model.history = []
    chip.show()
    assert b.model.history == [] and (basic or b.sent() == [])


@pytest.mark.parametrize("name", FAMILY)
def test_a_raw_pwm_rate_goes_through_standby(sim, name, basic):
    b = Bench(sim, name, basic=basic)
    chip = b.lit()
    chip.write_register(0, 3)
    assert b.model.regs[0] == 3 and b.model.lights() == b.light(b.ramp())
    chip.off()
    chip.write_register(0, 2)
    assert b.model.regs[0] == 2 and not b.model.on


@pytest.mark.parametrize(
    "name, writes",
    [
        ("MPQ3326B", [(0, 4), (2, 4), (9, 0), (0x0A, 64), (0x0B, 16), (0x39, 256), (0x3A, 0)]),
        ("MP3324", [(4, 0xFE), (5, 0xBF), (-1, 0), (1, 1.0)]),
        ("MP3320A", [(0, 0), (1, 0x27), (2, 0x21), (2, 0x30), (4, 0x10), (4, 1), (5, 0)]),
        ("MP3320A", [(5, 0x81), (6, 0), (0x0E, 8), (0x0F, 0x80), (0x15, 0x81)]),
        ("MPQ7225", [(0, 1), (1, 0x0204), (2, 0x4003), (2, 0x6503), (2, 0x6007), (6, 0)]),
        ("MPQ7225", [(7, 0x1000), (0x17, 0x40), (0x27, 0)]),
    ],
)
def test_raw_writes_that_the_datasheet_forbids_are_refused(sim, name, writes, basic):
    b = Bench(sim, name, basic=basic)
    chip = b.lit()
    for register, value in writes:
        with pytest.raises(ValueError):
            chip.write_register(register, value)
    assert b.sent() == []
    chip.show()
    assert b.model.lights() == b.light(b.ramp())


@pytest.mark.parametrize("name, lows", [("MPQ3326B", (0x0B, 0x0E)), ("MP3320A", (0x0E, 0x10))])
def test_raw_low_duty_bits_wait_for_their_own_high_register(sim, name, lows, basic):
    b = Bench(sim, name, basic=basic)
    chip = b.driver()
    for register, value in ((lows[0], 1), (lows[1], 2), (lows[0] + 1, 0), (lows[1] + 1, 0)):
        chip.write_register(register, value)
    assert [b.model.duty(0), b.model.duty(1)] == [chip[0], chip[1]] == [1, 2]
    chip.write_register(lows[0], 7)
    chip[0] = 0x104  # overtakes the waiting bits
    chip.show()
    chip.write_register(lows[0] + 1, 0)
    assert b.model.duty(0) == chip[0] == 4


def test_settings_can_be_fed_to_configure(b):
    chip = b.lit(short_v=b.part.short_v[3], disabled=[1, 3])
    chip.set_analog(2, 11)
    settings, registers = chip.settings(), list(b.model.regs)
    b.lit().configure(**settings)
    assert list(b.model.regs) == registers


@pytest.mark.parametrize(
    "name, r_iset, limit",
    [("MPQ3326B", 15_000, 80), ("MP3324", 10_000, 100), ("MP3320A", None, 51)]
    + [("MPQ7225", 3_000, 200)],
)
def test_the_highest_current_is_a_valid_setting(sim, name, r_iset, limit, basic):
    options = {"r_iset": r_iset} if r_iset else {}
    b = Bench(sim, name, basic=basic, **options)
    chip = b.lit(**options)
    assert chip.set_current(0, limit) == pytest.approx(limit) == b.model.current_ma(0)
    if not basic:
        chip.configure(current_ma=limit)
        chip.configure(**chip.settings())
        assert chip.current(0) == limit == pytest.approx(b.model.current_ma(0))
    with pytest.raises(ValueError, match=f"to {limit}"):
        chip.set_current(0, limit + 0.1)


def test_reprs_and_dump(b):
    chip = b.lit(short_v=b.part.short_v[3])
    assert repr(chip) == f"<{chip} on, duties {' '.join(map(str, b.ramp()))}>"
    assert f"short_v={b.part.short_v[3]}," in repr(chip.settings())
    dump = chip.dump()
    count, line = {
        "MP3320A": (23, "0xAC  SLP_MD=2 OLP_MD=2 SLP=3 PS=0"),
        "MPQ7225": (43, "0xC200  LED_SHORT_THR=3 SLEW_RATE=0 PHASE_SHIFT=0 PWM_FREQ=2"),
        "MPQ3326B": (58, "0xB1  FLTEN=1 LATCH=0 STH=3 SLEW=0 PS_EN=0 EN=1"),
    }.get(b.name, (58, "0x71  FLTEN=0 LATCH=1 STH=3 SLEW=0 PS_EN=0 EN=1"))
    assert len(repr(dump).splitlines()) == count and line in repr(dump)
    assert all(value == b.model.regs[at] for at, value in dump.items() if at > 3)


@pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)
@pytest.mark.parametrize("name, count", [("MPQ3326B", 10), ("MP3320A", 16), ("MPQ7225", 16)])
def test_a_full_bus(sim, name, count, basic):
    b = Bench(sim, name, basic=basic)
    addresses = range(b.part.lowest, b.part.highest + 1)
    models = [b.model if at == b.part.address else b.attach(at) for at in addresses]
    chips = [b.driver(at) for at in addresses]
    frames = [[60 * n + i for i in b.channels] for n in range(count)]
    for chip, frame in zip(chips, frames, strict=True):
        for channel, duty in enumerate(frame):
            chip[channel] = duty
        chip.show()
    assert [model.lights() for model in models] == [b.light(frame) for frame in frames]
    assert basic or [found.address for found in mpsled.scan(b.bus)] == list(addresses)


@pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)
@pytest.mark.parametrize(
    "chip_does, options",
    [
        ({"crc": "lsb"}, {"crc": "lsb"}),
        ({"reply_crc": "running"}, {"reply_crc": "running"}),
        ({"crc": "lsb", "reply_crc": "data"}, {"crc": "lsb", "reply_crc": "data"}),
        ({"step": 0}, {"burst": False}),
        ({"step": 2}, {"burst": False}),
        ({}, {"echo": False}),
        ({}, {"baud": 150_000, "gap_us": 5000}),
        ({"fs_status": "line", "defaults": {1: 0x0103, 2: 0x7803, 3: 0x00FF, 0x17: 0}}, {}),
    ],
    ids=str,
)
def test_each_reading_of_the_mpq7225(sim, chip_does, options, basic):
    b = Bench(sim, "MPQ7225", bus_options=options, basic=basic, **chip_does)
    b.wire.echo = options.get("echo", True)
    chip = b.lit()
    assert b.model.lights() == b.light(b.ramp())
    masks = broken(b, chip)
    found = chip.faults()
    assert (found.open, found.short) == masks
