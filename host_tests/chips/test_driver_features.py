"""Each chip's own features, against the registers and equations of its datasheet."""

import pytest
from driver_bench import DETECT_MS, FAMILY, Bench
from pytest import approx

SWITCH = {False: 0, True: 1}
ACTIONS = {"none": 0b00, "flag": 0b01, "channel_off": 0b10, "standby": 0b11}
SHORT_V = {2: 0b00, 3: 0b01, 4: 0b10, 5: 0b11}
SLEW_US = {0: 0b00, 5: 0b01, 10: 0b10, 20: 0b11}
STEP_US = {2**code: code for code in range(1, 10)} | {1000 << n: 0b1010 + n for n in range(6)}
# Setting: register, highest bit, lowest bit, and the code of each value.
FAMILY_FIELDS = {
    "pwm_hz": (0x00, 1, 0, {220: 0b00, 250: 0b01, 280: 0b10, 330: 0b11}),
    "fault_indicator": (0x01, 7, 7, SWITCH),
    "latch": (0x01, 6, 6, SWITCH),
    "short_v": (0x01, 5, 4, SHORT_V),
    "slew_us": (0x01, 3, 2, SLEW_US),
    "phase_shift": (0x01, 1, 1, SWITCH),
}
FIELDS = dict.fromkeys(FAMILY, FAMILY_FIELDS) | {
    "MP3320A": {
        "blinking": (0x01, 4, 4, SWITCH),
        "blink_led4": (0x01, 2, 2, SWITCH),
        "blink_then": (0x01, 1, 1, {"standby": 0, "steady": 1}),
        "pump": (0x01, 0, 0, SWITCH),
        "pump_mode": (0x02, 7, 6, {"auto": 0b00, 1: 0b01, 1.5: 0b10, 2: 0b11}),
        "pump_khz": (0x02, 5, 3, {200: 0, 400: 1, 666: 2, 800: 3, 1000: 4, 1330: 5}),
        "step_up_us": (0x04, 7, 4, STEP_US),
        "step_down_us": (0x04, 3, 0, STEP_US),
        "pwm_hz": (0x05, 7, 0, {31250: 1, 10420: 3, 3906: 8, 1950: 0x10, 300: 0x68, 244: 0x80}),
        "blink_period_ms": (0x06, 7, 0, {16.4: 0x01, 524: 0x20, 1000: 0x3D, 4180: 0xFF}),
        "blink_on_ms": (0x07, 7, 0, {0: 0, 49: 0x03, 4178: 0xFF}),
        "blink_times": (0x08, 7, 0, {0: 0, 3: 3, 255: 0xFF}),
        "short_action": (0x09, 7, 6, ACTIONS),
        "open_action": (0x09, 5, 4, ACTIONS),
        "short_v": (0x09, 3, 2, {2: 0b00, 2.5: 0b01, 3: 0b10, 3.5: 0b11}),
        "phase_deg": (0x09, 1, 0, {0: 0b00, 90: 0b01, 120: 0b10, 180: 0b11}),
    },
    "MPQ7225": {
        "short_v": (0x01, 15, 14, SHORT_V),
        "slew_us": (0x01, 13, 12, SLEW_US),
        "phase_us": (0x01, 11, 10, {0: 0b00, 1: 0b01, 5: 0b10, 20: 0b11}),
        "pwm_hz": (0x01, 9, 8, {1000: 0b00, 500: 0b01, 250: 0b10}),
        "global_dim": (0x01, 1, 1, SWITCH),
        "spread_spectrum": (0x01, 0, 0, SWITCH),
        "fs_mask_led": (0x02, 15, 15, SWITCH),
        "latch": (0x02, 14, 14, SWITCH),
        "auto_dim": (0x02, 12, 12, SWITCH),
        "auto_dim_hold": (0x02, 11, 11, SWITCH),
        "auto_dim_cycles": (0x02, 10, 8, {16: 0b000, 8: 0b001, 4: 0b010, 32: 0b011, 64: 0b100}),
        "fs_mask_temp": (0x02, 7, 7, SWITCH),
        "afc": (0x02, 1, 1, SWITCH),
    },
}
TICK_MS = 16.384


def full(b, **options):
    chip = b.driver(**options)
    chip.fill(b.part.top)
    chip.show()
    return chip


def lights_at(b, *times_ms):
    start, seen = b.sim.now_us, []
    for ms in times_ms:
        b.sim.advance(us=start + round(ms * 1000) - b.sim.now_us)
        seen.append(b.model.light(0))
    return seen


@pytest.mark.parametrize("name, setting", [(name, key) for name in FIELDS for key in FIELDS[name]])
def test_every_choice_sets_its_own_bits(sim, name, setting):
    b = Bench(sim, name)
    register, high, low, codes = FIELDS[name][setting]
    # These two would be moved along with pwm_hz and pump.
    fixed = {"MP3320A": {"direct": range(4)}, "MPQ7225": {}}.get(name, {"refresh_hz": 0})
    chip = b.lit(**fixed)
    wanted = list(b.model.regs)
    for value, code in codes.items():
        chip.configure(**{setting: value})
        wanted[register] = wanted[register] & ~((2 << high) - (1 << low)) | code << low
        assert list(b.model.regs) == wanted
        assert chip.settings()[setting] == (approx(value, rel=0.004) if high - low == 7 else value)


@pytest.mark.parametrize(
    "name, registers",
    [
        ("MPQ3326B", [0x01, 0x91, 0x00, 0x00, 0xFF, 0xFF]),
        ("MP3324", [0x01, 0x41, 0x01, 0x6A, 0xFF, 0xFF]),
        ("MPQ3324", [0x01, 0x41, 0x01, 0x6A, 0xFF, 0xFF]),
        ("MP3320A", [0x00, 0x0F, 0x20, 0x0F, 0x11, 0x10, 0x20, 0x03, 0x00, 0xA8]),
        ("MPQ7225", [0x0001, 0x0200, 0x6003, 0xFFFF]),
    ],
)
def test_the_defaults_are_the_datasheets_even_on_a_programmed_part(sim, name, registers):
    variants = {"MP3320A": {1: 0x1F, 9: 0x55}, "MPQ7225": {1: 0x5502, 2: 0x7403, 0x17: 0}}
    b = Bench(sim, name, **({"defaults": variants[name]} if name in variants else {}))
    chip = b.lit()
    assert list(b.model.regs[: len(registers)]) == registers
    assert b.model.lights() == b.light(b.ramp())
    untabled = {"current_ma", "disabled", "refresh_hz", "direct"}
    assert set(chip.settings()) - untabled == set(FIELDS[name])


@pytest.mark.parametrize(
    "name, r_iset, ma, register, code, actual",
    [
        ("MPQ3326B", 24_000, 20, 0x0A, 25, 50 * 25 / 63),
        ("MPQ3326B", 15_000, 0, 0x0A, 0, 0),
        ("MP3324", 20_000, 0.78, 0x0D, 1, 50 / 63),
        ("MPQ3324", 20_000, 50, 0x0D, 0x3F, 50),
        ("MP3320A", None, 0.2, 0x0A, 0x01, 0.2),
        ("MP3320A", None, 40.05, 0x0A, 0xC8, 40),
        ("MPQ7225", 6_040, 99.34, 0x17, 0x20, 99.34),
        ("MPQ7225", 6_000, 84, 0x17, 0x00, 84),
        ("MPQ7225", 6_000, 115.5, 0x17, 0x3F, 115.5),
        ("MPQ7225", 3_010, 200, 0x17, 0x20, 199.34),
    ],
)
def test_currents(sim, name, r_iset, ma, register, code, actual):
    options = {"r_iset": r_iset} if r_iset else {}
    b = Bench(sim, name, **options)
    assert full(b, **options).set_current(0, ma) == approx(actual, rel=1e-4)
    assert b.model.regs[register] == code and b.model.light(0) == approx(actual, rel=1e-4)


def test_milliamps_need_r_iset(sim):
    chip = Bench(sim, "MPQ3326B").driver(r_iset=None)
    with pytest.raises(ValueError, match="needs r_iset"):
        chip.set_current(0, 10)


@pytest.mark.parametrize("name", FAMILY)
class TestFamily:
    @pytest.mark.parametrize(
        "pwm_hz, hz, divider",
        [(250, 300, 0x1A9), (250, 249.5, 0x1FF), (330, 300, 561), (220, 109.7, 0x3FF)]
        + [(250, 127_500, 1), (280, 0, 0)],
    )
    def test_refresh(self, sim, name, pwm_hz, hz, divider):
        b = Bench(sim, name)
        chip = b.lit(refresh_hz=1000)
        chip.configure(pwm_hz=pwm_hz, refresh_hz=hz)
        assert list(b.model.regs[2:4]) == [divider & 3, divider >> 2]
        assert [e.register for e in b.sent() if e.register in (2, 3)] == [2, 3]
        assert chip.settings()["refresh_hz"] == approx(divider and 127500 / divider * pwm_hz / 250)

    def test_a_new_pwm_rate_goes_through_standby_and_keeps_the_refresh_rate(self, sim, name):
        b = Bench(sim, name)
        b.lit(refresh_hz=300).configure(pwm_hz=330)
        assert [e.register for e in b.sent() if e.kind == "write"] == [1, 0, 2, 3, 1]
        assert b.model.regs[3] << 2 | b.model.regs[2] == 561
        assert b.model.lights() == b.light(b.ramp())

    def test_overtemp(self, sim, name):
        b = Bench(sim, name)
        chip = b.lit()
        b.model.heat(175)
        b.model.heat(25)
        chip.dump()
        assert repr(chip.faults()) == "<Faults: overtemp>"


@pytest.mark.parametrize(
    "name, register, value",
    [
        ("MPQ3326B", 0x00, 0x04),
        ("MPQ3326B", 0x0B, 0x10),
        ("MP3324", 0x05, 0xFE),  # half a channel
        ("MP3320A", 0x00, 0),
        ("MP3320A", 0x02, 0x30),
        ("MP3320A", 0x04, 0x01),
        ("MP3320A", 0x05, 0x00),
        ("MP3320A", 0x0F, 0x81),
        ("MPQ7225", 0x02, 0x4003),
        ("MPQ7225", 0x02, 0x6503),
        ("MPQ7225", 0x27, 0),
    ],
)
def test_reserved_bits_and_undefined_codes_are_refused(sim, name, register, value):
    b = Bench(sim, name)
    chip = b.lit()
    with pytest.raises(ValueError, match=f"register 0x{register:02X}"):
        chip.write_register(register, value)
    assert b.sent() == []


class TestMP3320A:
    @pytest.fixture
    def b(self, sim):
        return Bench(sim, "MP3320A")

    def test_device_id(self, sim):
        assert Bench(sim, "MP3320A", defaults={0: 0x5A}).driver().device_id() == 0x5A

    def test_without_the_pump_every_channel_is_direct(self, b):
        chip = b.lit(direct=[0, 2], disabled=[1])
        assert b.model.regs[3] == 0b0101_1101
        with pytest.raises(ValueError, match="all four"):
            chip.configure(pump=False, direct=[0])
        b.model.history = []
        chip.configure(pump=False)
        assert b.model.regs[3] == 0b1111_1101 and b.model.history == []

    def test_blink(self, b):
        chip = b.driver()
        chip.fill(512)
        chip.blink(49, 475, led4=False)  # the example under equation 4
        assert list(b.model.regs[6:9]) == [0x20, 0x03, 0]
        assert lights_at(b, 1, 48, 50, 523, 526, 600) == [10, 10, 0, 0, 10, 0]
        assert b.model.lights() == (0, 0, 0, 10)
        chip.steady()
        assert b.model.lights() == (10,) * 4

    @pytest.mark.parametrize("then, after", [("steady", 20), ("standby", 0)])
    def test_a_counted_blink_ends_and_can_be_repeated(self, b, then, after):
        chip = full(b)
        for _ in range(2):
            chip.blink(100, 100, times=2, then=then)
            assert lights_at(b, 50, 150, 250, 350, 450, 550) == [20, 0, 20, 0, after, after]
        assert chip.is_on() == bool(after)

    def test_rearm_does_not_replay_a_blink_that_ended_in_standby(self, b):
        chip = full(b)
        chip.blink(100, 100, times=1, then="standby")
        b.sim.advance(ms=300)
        b.model.history = []
        chip.rearm()
        assert b.model.history == [] and not chip.is_on()

    def test_breathe(self, b):
        chip = b.driver(current_ma=[20, 10, 0, 5])
        chip.breathe(2000, rise_ms=400, fall_ms=800)  # 100 codes at 4 ms, then at 8 ms
        assert (b.model.regs[4], b.model.regs[6], list(chip)) == (0xCD, 0x7A, [1024] * 4)
        top = b.model.regs[7] * TICK_MS
        seen = lights_at(b, 0, 200, 410, top + 400, top + 810, 122 * TICK_MS + 200)
        assert seen == approx([0, 10, 20, 10, 0, 10], abs=0.21)

    @pytest.mark.parametrize(
        "period_ms, ramps",
        [(100, {}), (1000, {}), (4100, {}), (2000, {"rise_ms": 1600}), (2000, {"fall_ms": 1600})],
    )
    def test_default_ramps_reach_the_top_and_the_bottom(self, b, period_ms, ramps):
        b.driver().breathe(period_ms, **ramps)
        seen = lights_at(b, *(period_ms * (1 + i / 200) for i in range(200)))
        assert (min(seen), max(seen)) == approx((0, 20), abs=0.21)

    def test_impossible_patterns_change_nothing(self, b):
        chip = b.lit()
        for call in (
            lambda: chip.blink(3000, 3000),
            lambda: chip.blink(1, 100),
            lambda: chip.blink(100, 100, times=256),
            lambda: chip.breathe(5000),
            lambda: chip.breathe(500, rise_ms=800),
            lambda: chip.breathe(1000, then="off"),
        ):
            with pytest.raises(ValueError):
                call()
            chip.show()
            assert b.sent() == [] and list(chip) == b.ramp()

    @pytest.mark.parametrize("noticed", [False, True])
    @pytest.mark.parametrize("wake", ["on", "rearm"])
    @pytest.mark.parametrize("kind", ["open", "short"])
    def test_a_standby_after_a_fault_lasts_until_it_is_ended(self, b, kind, wake, noticed):
        chip = b.lit(**{kind + "_action": "standby"})
        getattr(b.model, kind)(0)
        b.sim.advance(ms=DETECT_MS)
        b.model.repair()
        if noticed:
            chip.configure(blink_led4=False)  # shares a register with EN
            assert not b.model.on and not chip.is_on()
        getattr(chip, wake)()
        assert b.model.lights() == b.light(b.ramp()) and getattr(chip.faults(), kind) == 1


class TestMPQ7225:
    @pytest.fixture
    def b(self, sim):
        return Bench(sim, "MPQ7225")

    def test_global_dimming_follows_the_first_channel(self, b):
        b.lit(global_dim=True)
        assert b.model.lights() == b.light(b.ramp()[:1] * 16)

    @pytest.mark.parametrize("cycles", [4, 8, 16, 32, 64])
    def test_auto_dimming_takes_its_pwm_cycles(self, b, cycles):
        full(b, auto_dim=True, auto_dim_cycles=cycles)
        early, late = lights_at(b, (cycles - 2) * 4, (cycles + 1) * 4 + 1)
        assert 0 < early < 100 and late == 100

    def test_auto_dimming_starts_dark_and_can_be_held(self, b):
        chip = b.driver(auto_dim=True)
        assert not any(b.model.lights())
        chip[0] = 4095
        chip.show()
        b.sim.advance(ms=30)
        chip.configure(auto_dim_hold=True)
        first, second = lights_at(b, 0, 200)
        chip.configure(auto_dim_hold=False)
        assert 0 < first == second < 100 and lights_at(b, 70) == [100]

    def test_the_trim_stops_at_200_ma(self, sim):
        chip = Bench(sim, "MPQ7225", r_iset=3_010).driver(r_iset=3_010)
        with pytest.raises(ValueError, match="0 to 32"):
            chip.set_analog(0, 33)

    @pytest.mark.parametrize("masked", [False, True])
    @pytest.mark.parametrize("kind", ["open", "short"])
    def test_status_clears_nothing(self, b, kind, masked):
        chip = b.lit(fs_mask_led=masked)
        clean = {"open": False, "short": False, "fs_low": False}
        assert chip.status() == clean
        getattr(b.model, kind)(5)
        b.sim.advance(ms=5)
        assert chip.status() == chip.status() == clean | {kind: True, "fs_low": not masked}

    @pytest.mark.parametrize(
        "bit, kind", [(14, "temp_warning"), (13, "iset_short"), (12, "iset_open"), (10, "overtemp")]
    )
    def test_diagnostics(self, b, bit, kind):
        chip = b.driver()
        b.model.corrupt(0x06, 1 << bit)
        assert getattr(chip.faults(), kind) and repr(chip.faults()) == f"<Faults: {kind}>"

    @pytest.mark.parametrize(
        "defaults, vbias, info",
        [
            ({}, 6, (1, 0, 0, 6, 0.45, 0.55)),
            (
                {0: 2, 0x27: 0xF40E, 0x28: 0x251D, 0x32: 0xA5, 0x33: 0x40},
                2.5,
                (2, 0xA5, 1, 14, 0.2, 0.6),
            ),
        ],
    )
    def test_read_outs(self, sim, defaults, vbias, info):
        chip = Bench(sim, "MPQ7225", defaults=defaults).driver()
        names = "revision suffix address_page start_vbias_v afc_low_v afc_high_v".split()
        assert (chip.vbias(), chip.info()) == (vbias, dict(zip(names, info)))
