"""What all five drivers do alike, on every port."""

import errno

import pytest
from driver_bench import DETECT_MS, EN, ON_I2C, PARTS, WITH_EN, Bench, amplitude
from machine import Pin

import mpsled
from mpsled import BusError
from mpsled_sim import Sim

PORTS = [(name, port) for name in PARTS for port in ("rp2", "esp32")]
PORTS += [(name, port) for name in ("MP3324", "MP3320A") for port in ("esp32-new", "soft")]


@pytest.fixture(params=PORTS, ids="-".join)
def b(request):
    name, port = request.param
    with Sim("rp2" if port == "soft" else port) as sim:
        yield Bench(sim, name, soft=port == "soft")


def never_brighter(start, history):
    steps = [start] + [lights for _, lights in history]
    return all(new <= old for a, z in zip(steps, steps[1:]) for old, new in zip(a, z))


def broken(b, chip):
    """Open the second channel and short the last; return their masks."""
    b.model.open(1)
    b.model.short(len(chip) - 1)
    b.sim.advance(ms=DETECT_MS)
    return 0b10, 1 << len(chip) - 1


def test_a_start_only_darkens(b):
    start, b.model.history = b.model.lights(), []
    chip = b.driver(short_v=b.part.short_v[3], current_ma=b.part.ma * 0.9)
    assert never_brighter(start, b.model.history)
    assert b.model.on and not any(b.model.lights())
    assert (len(chip), chip.max_duty) == (b.part.channels, b.part.top)
    assert chip.online and chip.is_on() and not any(chip)


def test_a_restart_only_darkens(b):
    b.lit(short_v=b.part.short_v[3], current_ma=b.part.ma * 0.9, disabled=[0])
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


def test_bad_values_change_nothing(b):
    chip = b.lit()
    settings, good = chip.settings(), {"short_v": b.part.short_v[3]}
    for error, call in (
        (ValueError, lambda: chip.__setitem__(0, b.part.top + 1)),
        (ValueError, lambda: chip.fill(-1)),
        (IndexError, lambda: chip.__setitem__(len(chip), 0)),
        (IndexError, lambda: chip.set_analog(len(chip), 0)),
        (IndexError, lambda: chip.enable_channel("0")),
        (ValueError, lambda: chip.enable_channel(0, "no")),
        (ValueError, lambda: chip.set_analog(0, 256)),
        (ValueError, lambda: chip.set_analog(0, 1.5)),
        (ValueError, lambda: chip.set_current(0, 201)),
        (ValueError, lambda: chip.set_current(0, float("nan"))),
        (ValueError, lambda: chip.configure(**good, pwm_hz=100)),
        (ValueError, lambda: chip.configure(**good, colour="red")),
        (ValueError, lambda: chip.configure(**good, disabled=[0, len(chip)])),
        (ValueError, lambda: chip.configure(disabled=[0], current_ma=[b.part.ma] * 3)),
        (ValueError, lambda: chip.configure(current_ma=b.part.ma * 0.9, short_v=None)),
        (ValueError, lambda: chip.read_register(0x3A)),
        (ValueError, lambda: chip.write_register(b.part.flags[0], 0)),
        (ValueError, lambda: chip.write_register(1, 0x10000)),
        (ValueError, lambda: b.driver(b.part.highest + 1)),
        (ValueError, lambda: b.driver(r_iset=24)),
        (ValueError, lambda: b.driver(short_v=9)),
        (ValueError, lambda: b.driver(en=EN)),
        (ValueError, lambda: type(chip)("bus", b.part.address)),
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


@pytest.mark.parametrize("adopt", [False, True])
@pytest.mark.parametrize("reads", [True, False])
@pytest.mark.parametrize("writes", [True, False, "nack"])
@pytest.mark.parametrize(
    "sim, name", [("rp2", "MPQ3326B"), ("esp32", "MP3324"), ("rp2", "MP3320A")], indirect=["sim"]
)
def test_auto_increment_is_probed(sim, name, writes, reads, adopt):
    b = Bench(sim, name, write_increment=writes, read_increment=reads)
    chip = b.lit()
    if adopt:
        b.model.history = []
        chip = b.driver(adopt=True)
        assert b.model.history == []
    assert (chip.burst_write, chip.burst_read) == (writes is True, reads)
    assert b.model.lights() == b.light(b.ramp())
    b.sent()
    chip.fill(0x155)
    chip.show()
    assert len(b.sent()) == (1 if writes is True else 8 if name == "MP3320A" else 32)
    assert b.model.lights() == b.light([0x155] * len(chip))
    masks = broken(b, chip)
    found = chip.faults()
    assert (found.open, found.short) == masks


@pytest.mark.parametrize("name", ON_I2C)
def test_burst_false_never_tries_one(sim, name):
    b = Bench(sim, name)
    b.driver(burst=False).faults()
    assert {len(exchange.data) for exchange in b.sent()} == {1}


@pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)
@pytest.mark.parametrize("name", WITH_EN)
class TestEnablePin:
    def test_it_is_raised_and_waited_for(self, sim, name):
        b = Bench(sim, name, en=EN)
        b.driver(en=Pin(EN))
        assert all(exchange.ok for exchange in b.sent())
        assert b.model.on and not any(b.model.lights())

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
def test_each_channel_has_its_own_flag(sim, name, kind):
    b = Bench(sim, name)
    chip = b.lit()
    for channel in b.channels:
        getattr(b.model, kind)(channel)
        sim.advance(ms=DETECT_MS)
        found = chip.faults()
        assert getattr(found, kind) == found.open + found.short == 1 << channel
        assert repr(found) == f"<Faults: {kind} on {channel} (LED{channel + 1})>"
        b.model.repair()
        chip.clear_faults()
    assert not chip.faults() and repr(chip.faults()) == "<Faults: none>"


@pytest.mark.parametrize("how", ["dump", "raw", "faults"])
def test_no_read_loses_a_flag(b, how):
    chip = b.lit()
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


def test_clear_faults_keeps_one_that_nobody_has_seen(b):
    chip = b.lit(**({} if b.name == "MP3320A" else {"latch": True}))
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


def test_raw_writes_keep_the_driver_true(b):
    chip = b.lit()
    # Channel 1: duty 0x123, analog code 9. Channel 0 off.
    writes = {
        "MPQ3326B": {0x0E: 3, 0x0F: 0x12, 0x0D: 9, 0x05: 0xFE},
        "MP3320A": {0x10: 3, 0x11: 0x24, 0x0B: 9, 0x03: 0x0E},
        "MPQ7225": {0x08: 0x123, 0x18: 9, 0x03: 0xFFFE},
    }.get(b.name, {0x11: 3, 0x12: 0x12, 0x10: 9, 0x05: 0xFC})
    for register, value in writes.items():
        chip.write_register(register, value)
    assert {register: chip.read_register(register) for register in writes} == writes
    assert (chip[1], chip.analog(1), chip.settings()["disabled"]) == (0x123, 9, [0])
    assert b.model.light(1) == pytest.approx(amplitude(b.name, 9) * 0x123 / b.part.top)
    b.sent()
    chip.show()
    assert b.sent() == []


@pytest.mark.parametrize("name, lows", [("MPQ3326B", (0x0B, 0x0E)), ("MP3320A", (0x0E, 0x10))])
def test_raw_low_duty_bits_wait_for_their_own_high_register(sim, name, lows):
    b = Bench(sim, name)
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
def test_the_highest_current_reads_back_as_a_valid_setting(sim, name, r_iset, limit):
    options = {"r_iset": r_iset} if r_iset else {}
    b = Bench(sim, name, **options)
    chip = b.lit(current_ma=limit, **options)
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
def test_a_full_bus(sim, name, count):
    b = Bench(sim, name)
    addresses = range(b.part.lowest, b.part.highest + 1)
    models = [b.model if at == b.part.address else b.attach(at) for at in addresses]
    chips = [b.driver(at) for at in addresses]
    frames = [[60 * n + i for i in b.channels] for n in range(count)]
    for chip, frame in zip(chips, frames, strict=True):
        for channel, duty in enumerate(frame):
            chip[channel] = duty
        chip.show()
    assert [model.lights() for model in models] == [b.light(frame) for frame in frames]
    assert [found.address for found in mpsled.scan(b.bus)] == list(addresses)
