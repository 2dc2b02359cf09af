"""When things go wrong: no LEDs left at full current, no fault lost, no repair claimed."""

import contextlib

import pytest
from driver_bench import DETECT_MS, EN, FAMILY, PARTS, WITH_EN, Bench
from machine import I2C, Pin

import mpsled
from mpsled import BusError, FaultMonitor, Panel, bring_up, scan
from mpsled_sim import MPQ3324Model, MPQ3326BModel, Sim

WAKE_LIT = ("MPQ3326B", "MPQ7225")
ports = pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)


def lit_us(history, end_us):
    times = [at for at, _ in history[1:]] + [end_us]
    return sum(until - at for (at, lights), until in zip(history, times) if any(lights))


def poll(b, monitor, periods=1):
    for _ in range(periods):
        b.sim.advance(ms=100)
        monitor.poll()


@ports
@pytest.mark.parametrize("name", WAKE_LIT)
class TestEnablePin:
    @pytest.mark.parametrize("adopt", [False, True])
    def test_a_start_at_the_wrong_address_lowers_it(self, sim, name, adopt):
        b = Bench(sim, name, en=EN)
        b.model.history = []
        with pytest.raises(BusError):
            b.driver(b.part.lowest, en=Pin(EN), adopt=adopt)
        assert Pin(EN).value() == 0 and 0 < lit_us(b.model.history, sim.now_us) < 50_000

    def test_a_failed_bring_up_lowers_it(self, sim, name):
        b = Bench(sim, name, en=EN)
        assert bring_up(getattr(mpsled, name), b.port, b.part.lowest, en=Pin(EN)) is None
        assert not any(b.model.lights())

    def test_a_bring_up_with_a_wrong_setting_leaves_no_light(self, sim, name):
        b = Bench(sim, name, en=EN)
        with pytest.raises(ValueError, match="slew_us"):
            bring_up(getattr(mpsled, name), b.port, b.part.address, en=Pin(EN), slew_us=3)
        sim.advance(ms=10)
        assert not any(b.model.lights())

    def test_ctrl_c_in_a_start_lowers_it(self, sim, name):
        def ctrl_c():
            raise KeyboardInterrupt

        b = Bench(sim, name, en=EN)
        sim.at(sim.now_us / 1000 + 0.8, ctrl_c)
        with pytest.raises(KeyboardInterrupt):
            b.driver(en=Pin(EN))
        assert Pin(EN).value() == 0

    def test_it_stays_high_for_a_working_driver(self, sim, name):
        b = Bench(sim, name, en=EN)
        b.lit(en=Pin(EN))
        with pytest.raises(BusError):
            b.driver(b.part.lowest, en=Pin(EN))
        assert b.model.lights() == b.light(b.ramp()) and b.model.resets == 0

    def test_one_that_was_high_already_is_left_so(self, sim, name):
        b = Bench(sim, name, en=EN)
        with pytest.raises(BusError):
            b.driver(b.part.lowest, en=Pin(EN, Pin.OUT, value=1))
        assert Pin(EN).value() == 1

    def test_a_rearm_that_reaches_nobody_lowers_it_until_the_chip_is_back(self, sim, name):
        b = Bench(sim, name, en=EN)
        chip = b.lit(en=Pin(EN))
        b.model.unplug(power=False)
        with pytest.raises(BusError):
            chip.rearm()
        sim.advance(ms=300)
        assert not any(b.model.lights())
        b.model.plug()
        chip.show()
        assert b.model.lights() == b.light(b.ramp())

    def test_a_chip_out_of_reach_is_seldom_lit_and_can_join(self, sim, name):
        b = Bench(sim, name, en=EN)
        b.model.unplug(power=False)
        chip = b.driver(en=Pin(EN), required=False)
        panel, monitor = Panel([chip], "linear"), FaultMonitor([chip], on_event=None)
        panel.fill(51)
        b.model.history, began = [], sim.now_us
        for _ in range(30):
            with pytest.raises(BusError):
                chip.show()
            panel.show()
            poll(b, monitor)
        assert 0 < lit_us(b.model.history, sim.now_us) < 0.06 * (sim.now_us - began)
        b.model.plug()
        poll(b, monitor, 8)
        assert b.model.lights() == b.light([819] * 16)

    def test_a_missing_chip_does_not_keep_its_neighbour_from_joining(self, sim, name):
        b = Bench(sim, name, en=EN)
        b.model.unplug()
        chips = [b.driver(at, en=Pin(EN), required=False) for at in (b.part.lowest, b.part.address)]
        monitor = FaultMonitor(chips, on_event=None)
        poll(b, monitor, 3)
        b.model.plug()
        poll(b, monitor, 8)
        assert [chip.online for chip in chips] == [False, True]
        assert b.model.on and not any(b.model.lights())


@pytest.mark.parametrize("wake_ms", [1.1, 8, 25])
def test_a_chip_that_wakes_late_is_waited_for(sim, wake_ms):
    b = Bench(sim, "MPQ3326B", en=EN, wake_ms=wake_ms)
    chip, events = b.lit(en=Pin(EN)), []
    monitor = FaultMonitor([chip], on_event=events.append)
    b.model.history = []
    chip.rearm()
    poll(b, monitor)
    assert b.model.lights() == b.light(b.ramp()) and events == []
    flash = [at for at, lights in b.model.history if min(lights) == 50]
    assert min(at for at, _ in b.model.history if at > flash[0]) - flash[0] < 300


@pytest.mark.parametrize("name", PARTS)
def test_what_lowers_the_light_goes_out_first(sim, name):
    b = Bench(sim, name)
    low, high, last = b.part.ma * 0.85, b.part.ma, b.part.channels - 1
    chip = b.lit(disabled=[0])
    for settings in (
        {"disabled": [], "current_ma": low},
        {"disabled": [0], "current_ma": [high] + [low] * (last - 1) + [high]},
        {"disabled": [last], "current_ma": [low] + [high] * (last - 1) + [low]},
        {"disabled": [0]},
    ):
        totals, b.model.history = [sum(b.model.lights())], []
        chip.configure(**settings)
        totals += [sum(lights) for _, lights in b.model.history]
        turn = totals.index(min(totals))
        assert totals[:turn] == sorted(totals[:turn], reverse=True)
        assert totals[turn:] == sorted(totals[turn:])


@pytest.mark.parametrize("watched", [True, False])
@pytest.mark.parametrize("latch", [True, False])
@pytest.mark.parametrize("control", [0x00, 0x40])
def test_a_reset_in_standby_gives_no_full_light(sim, monkeypatch, control, latch, watched):
    monkeypatch.setattr(MPQ3324Model, "_head", bytes((1, control, 1, 0x6A)))
    b = Bench(sim, "MPQ3324")
    chip, events = b.lit(latch=latch), []
    monitor = watched and FaultMonitor([chip], on_event=events.append)
    chip.off()
    b.model.brown_out(1)
    sim.advance(ms=10)
    b.model.history = []
    chip.on()
    assert [lights for _, lights in b.model.history] == [b.light(b.ramp())]
    if watched:
        monitor.poll()
        assert [event.kind for event in events] == ["reset"]


@pytest.mark.parametrize("name", PARTS)
def test_is_on_asks_the_chip_and_the_next_write_restores_it(sim, name):
    b = Bench(sim, name)
    chip = b.lit()
    if name in WAKE_LIT:
        chip.off()
    b.model.brown_out()
    sim.advance(ms=10)
    assert chip.is_on() == (name in WAKE_LIT)
    chip.on()
    assert b.model.lights() == b.light(b.ramp())
    b.cut()
    assert chip.is_on() and not chip.online


@pytest.mark.parametrize("name", PARTS)
def test_clear_faults_keeps_what_only_a_dump_has_read(sim, name):
    b = Bench(sim, name)
    chip = b.lit()
    b.model.short(2)
    sim.advance(ms=DETECT_MS)
    b.model.repair()
    chip.dump()
    chip.clear_faults()
    assert chip.faults().short == 0b100


@pytest.mark.parametrize("repaired", [False, True])
@pytest.mark.parametrize("order", [("rearm", "clear_faults"), ("clear_faults", "rearm")])
@pytest.mark.parametrize(
    "name, latch, en",
    [(name, latch, EN) for name in WITH_EN for latch in (False, True)]
    + [(name, latch, None) for name in FAMILY for latch in (False, True)]
    + [("MPQ7225", False, None), ("MP3320A", None, None)],
)
def test_the_recipe_tells_a_repair_from_none(sim, name, latch, en, order, repaired):
    b = Bench(sim, name, en=en)
    chip = b.lit(en=en and Pin(en), **({} if latch is None else {"latch": latch}))
    b.model.short(2)
    sim.advance(ms=DETECT_MS)
    assert chip.faults().short == 0b100
    if repaired:
        b.model.repair()
    for call in order:
        getattr(chip, call)()
        sim.advance(ms=DETECT_MS)
    assert chip.faults().short == (0 if repaired else 0b100)


@pytest.mark.parametrize("name", PARTS)
def test_a_disabled_channel_is_never_open(sim, name):
    b = Bench(sim, name)
    b.lit()
    b.model.open(1)
    sim.advance(ms=DETECT_MS)
    assert not b.driver(disabled=[1]).faults()


class TestMPQ7225WithoutItsPin:
    @pytest.mark.parametrize("read", [False, True])
    @pytest.mark.parametrize("cause", ["iset_open", "iset_short", "latch", "boot"])
    def test_rearm_owns_up_to_a_latch_until_a_power_cycle(self, sim, cause, read):
        b = Bench(sim, "MPQ7225")
        chip = None if cause == "boot" else b.lit(latch=cause == "latch")
        getattr(b.model, cause)() if "iset" in cause else b.model.short(0)
        sim.advance(ms=DETECT_MS)
        chip = chip or b.lit(latch=False)
        if read:
            chip.faults()
            chip.clear_faults()
        b.model.repair()
        chip.configure(latch=False)
        with pytest.raises(ValueError, match="EN pin"):
            chip.rearm()
        assert b.model.light(0) == 0
        b.model.brown_out()
        sim.advance(ms=10)
        chip.rearm()
        assert b.model.lights() == b.light(b.ramp())

    def test_an_unused_pin_that_latched_at_boot_does_not_count(self, sim):
        b = Bench(sim, "MPQ7225")
        b.model.open(15)
        sim.advance(ms=DETECT_MS)
        b.lit(latch=False, disabled=[15]).rearm()
        assert b.model.lights() == b.light(b.ramp()[:15] + [0])


class TestMP3320A:
    @pytest.mark.parametrize("adopt", [False, True])
    @pytest.mark.parametrize("then", [None, "steady", "standby"])
    def test_rearm_leaves_a_fault_standby(self, sim, then, adopt):
        b = Bench(sim, "MP3320A")
        chip = b.lit(short_action="standby")
        if then:
            chip.blink(200, 200, times=5, then=then)
        b.model.short(0)
        sim.advance(ms=DETECT_MS)
        b.model.repair()
        chip = b.driver(adopt=True) if adopt else chip
        assert not b.model.on
        chip.rearm()
        assert b.model.lights() == b.light(b.ramp())

    def test_a_blink_that_ran_out_is_no_fault(self, sim):
        b = Bench(sim, "MP3320A")
        chip = b.lit(short_action="standby")
        chip.blink(50, 50, times=1, then="standby")
        sim.advance(ms=200)
        chip.rearm()
        assert not b.model.on

    def test_a_ramp_is_timed_by_the_enabled_channels(self, sim):
        b = Bench(sim, "MP3320A")
        b.driver(current_ma=[5, 50, 0, 0], disabled=[1]).breathe(2000, rise_ms=400)
        sim.advance(ms=200)
        assert b.model.light(0) == pytest.approx(2.5, abs=0.21)

    @pytest.mark.parametrize("direct, bits", [([], 0x00), ([1], 0x20)])
    def test_the_pump_gets_its_channels_back(self, sim, direct, bits):
        b = Bench(sim, "MP3320A")
        chip = b.lit(direct=direct)
        b.model.history = []
        chip.configure(pump=False)
        assert chip.settings()["direct"] == [0, 1, 2, 3]
        chip.configure(pump=True)
        assert (b.model.regs[3], chip.settings()["direct"]) == (bits | 0x0F, direct)
        assert b.model.history == []


class TestHeat:
    @pytest.mark.parametrize("name", FAMILY)
    @pytest.mark.parametrize(
        "reading, pin, cools_within_s",
        [("cool", False, 0.3), ("read", False, 60), ("enable_bit", False, 31)]
        + [(reading, True, 0.3) for reading in ("cool", "read", "enable_bit", "reset")],
    )
    def test_each_reading_of_ft_otp(self, sim, name, reading, pin, cools_within_s):
        b = Bench(sim, name)
        model = b.wire.attach(type(b.model)(0x30, otp_clears=reading), fault=9)
        chip = b.lit(address=0x30)
        monitor = FaultMonitor([chip], pin=Pin(9) if pin else None, on_event=None)
        for _ in range(2):
            model.heat(175)
            for _ in range(20):
                poll(b, monitor)
                assert monitor.hot()
            model.heat(25)
            for _ in range(3):
                sim.advance(ms=cools_within_s * 1000 / 3)
                monitor.poll()
            poll(b, monitor, 3)
            assert not monitor.hot() and model.lights() == b.light(b.ramp())

    def test_a_fault_pin_that_is_not_the_chips_does_not_call_it_cool(self, sim):
        b = Bench(sim, "MPQ3326B")
        monitor = FaultMonitor([b.lit()], pin=Pin(9), on_event=None)
        b.model.heat(175)
        poll(b, monitor, 700)
        assert monitor.hot()

    @pytest.mark.parametrize("broken", [0, 1])
    @pytest.mark.parametrize("reading", ["own", "line"])
    def test_an_led_fault_on_fs_does_not_keep_an_mpq7225_hot(self, sim, reading, broken):
        b = Bench(sim, "MPQ7225")
        models = [b.wire.attach(type(b.model)(at, fs_status=reading), fault=9) for at in (0, 1)]
        chips, events = [b.lit(address=at, latch=False) for at in (0, 1)], []
        monitor = FaultMonitor(chips, on_event=events.append)
        models[broken].open(4)
        models[0].heat(155)
        poll(b, monitor, 10)
        assert monitor.hot()
        models[0].heat(25)
        poll(b, monitor, 3)
        assert not monitor.hot() and models[broken].fault_low
        assert sorted(event.kind for event in events) == ["open", "temp_warning"]


class Stranger(MPQ3326BModel):
    """A port expander, which reads back its pins, or a device with one answer."""

    def __init__(self, address, answer):
        super().__init__()
        self.address, self.answer, self.written = address, answer, []

    def i2c_write_bytes(self, data):
        self.written += data
        return len(data)

    def i2c_read(self):
        return self.written[-1] if self.answer is None else self.answer


@ports
@pytest.mark.parametrize(
    "address, answer, writes",
    [(0x38, None, 1), (0x38, 0xFF, 1), (0x38, 0, 4), (0x68, None, 1), (0x68, 0, 2), (0x20, 0, 0)],
)
def test_a_scan_stops_at_the_first_answer_that_does_not_fit(sim, address, answer, writes):
    stranger = sim.i2c(0).attach(Stranger(address, answer))
    (found,) = scan(I2C(0))
    assert (found.parts, len(stranger.written)) == ((), writes)


@pytest.mark.parametrize("port, broken", [("rp2", 0), ("esp32", 1), ("esp32-new", 1)])
def test_the_shim_knows_which_ports_give_a_repeated_start(port, broken):
    with Sim(port) as sim:
        sim.i2c(0).attach(MPQ3326BModel(0x30))
        I2C(0).writeto(0x30, b"\x01", False)
        assert I2C(0).readfrom(0x30, 1) == b"\x91" and len(sim.forgive()) == broken


@pytest.mark.parametrize("size, ms", [(2, 300), (48, 1000)])
def test_timeout_does_not_bound_a_stuck_bus_on_the_s3(size, ms):
    with Sim("esp32-s3") as sim:
        sim.i2c(0).fail("timeout")
        with pytest.raises(OSError):
            I2C(0, timeout=5000).writeto(0x30, bytes(size))
        assert sim.now_us == ms * 1000


@pytest.mark.parametrize("sim", ["esp32", "esp32-new"], indirect=True)
def test_on_an_esp32_a_nack_loses_no_flags(sim):
    b = Bench(sim, "MPQ3326B")
    chip = b.lit()
    b.cut(2)
    assert not chip.faults()


def test_a_timeout_too_short_for_a_frame_is_not_blamed_on_the_wiring(sim):
    b = Bench(sim, "MPQ3326B")
    chip = b.driver()
    I2C(0, freq=100_000, timeout=2000)
    chip.fill(9)
    for _ in range(2):
        with pytest.raises(BusError, match="raise the I2C timeout") as caught:
            chip.show()
        assert caught.value.cause == "timeout" and "pull-up" not in str(caught.value)


@pytest.mark.parametrize("name", ["MP3324", "MPQ3324", "MP3320A"])
@pytest.mark.parametrize("call", ["on", "configure", "raw"])
def test_no_call_wakes_a_chip_that_was_reset_unseen_at_full_duty(sim, name, call):
    b = Bench(sim, name)
    chip = b.lit()
    on = chip.read_register(1)
    if call == "raw":
        chip.off()
    b.model.brown_out()
    setting = {"blink_led4": False} if name == "MP3320A" else {"slew_us": 5}
    {
        "on": chip.on,
        "configure": lambda: chip.configure(**setting),
        "raw": lambda: chip.write_register(1, on),
    }[call]()
    assert b.model.lights() == b.light(b.ramp())


@pytest.mark.parametrize("name", FAMILY)
@pytest.mark.parametrize("call", ["configure", "raw", "after a frame", "after a failure"])
def test_a_new_pwm_rate_restores_a_chip_that_was_reset_unseen(sim, name, call):
    b = Bench(sim, name)
    chip = b.lit()
    b.model.brown_out()
    if call == "after a frame":  # which hides the reset in the first channel
        for duty in (0, b.ramp()[0]):
            chip[0] = duty
            chip.show()
    if call == "after a failure":
        b.cut(3)
        with pytest.raises(BusError):
            chip.configure(pwm_hz=330)
    before = b.model.lights()
    b.model.history = []
    chip.write_register(0, 3) if call == "raw" else chip.configure(pwm_hz=330)
    assert b.model.lights() == b.light(b.ramp()) and b.model.regs[0] == 3
    shown = {lights for _, lights in b.model.history if any(lights)}
    assert shown <= {before, b.model.lights()}


@pytest.mark.parametrize("name", FAMILY)
@pytest.mark.parametrize("settings", [{"current_ma": 5}, {"disabled": [1]}, {"slew_us": 5}])
def test_a_new_pwm_rate_restores_a_reset_chip_that_was_at_full_duty(sim, name, settings):
    b = Bench(sim, name)
    chip = b.driver(**settings)
    chip.fill(chip.max_duty)
    chip.show()
    regs, lights = list(b.model.regs), b.model.lights()
    b.model.brown_out()
    after_reset = b.model.lights()
    b.model.history = []
    chip.configure(pwm_hz=330)
    assert b.model.lights() == lights and b.model.regs[1] == regs[1]
    shown = [each for _, each in b.model.history]
    dark = [any(each) for each in shown].index(False) if any(after_reset) else 0
    assert {each for each in shown[dark:] if any(each)} == {lights}


def test_adopting_a_programmed_part_that_the_pin_held_off_starts_it_dark(sim):
    b = Bench(sim, "MPQ7225", en=EN, defaults={1: 0x0100})
    b.model.history = []
    b.driver(en=Pin(EN), adopt=True)
    assert b.model.on and lit_us(b.model.history, sim.now_us + 10**6) < 1000


@pytest.mark.parametrize("name", WAKE_LIT)
def test_a_lit_chip_is_adopted_though_its_pin_reads_low(sim, name):
    b = Bench(sim, name)  # as on an ESP32, whose pins read low until they are set up
    b.lit()
    b.model.history = []
    assert list(b.driver(en=Pin(EN), adopt=True)) == b.ramp() and b.model.history == []


@pytest.mark.parametrize("name", WAKE_LIT)
@pytest.mark.parametrize("call", ["rearm", "show"])
def test_ctrl_c_while_waiting_for_a_chip_lowers_its_pin(sim, name, call):
    def ctrl_c():
        raise KeyboardInterrupt

    b = Bench(sim, name, en=EN)
    chip = b.lit(en=Pin(EN))
    b.model.unplug(power=False)
    if call == "show":
        with pytest.raises(BusError):
            chip.rearm()
        sim.advance(ms=1000)
    raised = sim.line(EN).enables[0].set_enable

    def set_enable(level):
        raised(level)
        if level:
            sim.at(sim.now_us / 1000 + 3, ctrl_c)

    b.model.set_enable = set_enable
    with pytest.raises(KeyboardInterrupt):
        getattr(chip, call)()
    assert Pin(EN).value() == 0


@pytest.mark.parametrize("name", WAKE_LIT)
def test_a_driver_outlives_a_failed_attempt_to_make_it_again(sim, name):
    b = Bench(sim, name, en=EN)
    chip = b.lit(en=Pin(EN))
    b.model.unplug(power=False)
    with pytest.raises(BusError):
        b.driver(en=Pin(EN))
    b.model.plug()
    chip.show()
    assert b.model.lights() == b.light(b.ramp())


@pytest.mark.parametrize("case", ["iset, glitch", "iset, lost", "latch, lost", "brown-out"])
def test_rearm_claims_no_repair_of_a_latch_that_it_could_not_read(sim, case):
    b = Bench(sim, "MPQ7225")
    chip = b.lit(latch="latch" in case)
    b.model.iset_open() if "iset" in case else b.model.open(2)
    if case == "brown-out":
        b.model.brown_out()
    sim.advance(ms=DETECT_MS)
    if "lost" in case:
        b.wire.fail("no_reply")
        assert chip.faults().unread
        chip.configure(latch=False)
    b.cut(3 if "glitch" in case else 0)
    b.model.repair()
    with pytest.raises((ValueError, BusError)):
        chip.rearm()
    assert b.model.light(2) == 0


def test_an_led_fault_on_the_pin_does_not_keep_a_chip_hot(sim):
    b = Bench(sim, "MPQ3326B")
    model = b.wire.attach(MPQ3326BModel(0x30), fault=9)
    monitor = FaultMonitor([b.lit(address=0x30)], pin=Pin(9), on_event=None)
    model.open(3)
    poll(b, monitor, 2)
    model.heat(175)
    model.heat(25)
    poll(b, monitor, 2)
    assert monitor.hot()
    poll(b, monitor, 610)
    assert not monitor.hot()


@pytest.mark.parametrize("after", range(6))
@pytest.mark.parametrize("deep", [False, True])
def test_a_write_that_fails_half_way_is_no_reset(sim, deep, after):
    b = Bench(sim, "MPQ3326B")
    chip, events = b.lit(**({} if deep else {"slew_us": 5})), []
    panel = Panel([chip], deep=deep)
    panel.show()
    monitor = FaultMonitor([chip], on_event=events.append)
    b.wire.fail("data_nack", 3, after, at=20 if deep else 1)
    panel.fill(200)
    with contextlib.suppress(BusError):
        panel.show() if deep else chip.configure(disabled=[9], short_v=4)
    b.wire.heal()
    chip.configure(disabled=[])
    monitor.poll()
    assert "reset" not in [event.kind for event in events]
