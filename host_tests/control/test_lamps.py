"""The shipped bedside lamp, stair lights and motorcycle light, by their light over time."""

from itertools import groupby

import pytest

MINUTE_MS = 60_000


def film(it, start_ms, end_ms, every_ms=20):
    """Fills with every channel's mA, at each step of that span."""
    return it.sample(*range(start_ms, end_ms, every_ms), look=it.lights)


def skip_to(it, ms):
    """Let time pass without its frames. The controller carries on at the next run()."""
    it.sim.advance(ms=ms - it.sim.now_us / 1000)


def pair(frames):
    """What a warm and a cold LED draw together."""
    return [frame[0] + frame[1] for frame in frames]


def never_falls(series, slack=0.05):
    return all(b >= a - slack for a, b in zip(series, series[1:]))


def never_rises(series, slack=0.05):
    return never_falls(series[::-1], slack)


def press(it, *times, ms=80, pin=11):
    for at in times:
        it.sim.at(at, lambda: it.sim.contact(pin).press(bounces=3))
        it.sim.at(at + ms, lambda: it.sim.contact(pin).release(bounces=3))


# The bedside lamp starts at 200 of 255. By CIE 1931, a lightness of 78.4 is 53.9 % of 50 mA.
FIRST_MA = 26.96


def test_the_bedside_lamp_is_lit_at_its_first_boot_and_a_click_switches_it(lamp):
    it = lamp("pico_bedside_lamp")
    press(it, 1000, 2000)
    boot, off, on = film(it, 100, 1000), film(it, 1000, 2000), film(it, 2000, 3000)
    it.run(3000)
    boot, off, on = pair(boot), pair(off), pair(on)
    assert never_falls(boot) and never_rises(off) and never_falls(on)
    assert [boot[-1], off[-1], on[-1]] == pytest.approx([FIRST_MA, 0, FIRST_MA], abs=0.3)


def test_holding_dims_the_bedside_lamp_never_to_dark_and_the_next_hold_brightens_it(lamp):
    it = lamp("pico_bedside_lamp")
    press(it, 1000, 6000, ms=4700)
    down, up = film(it, 1000, 6000), film(it, 6000, 11_500)
    it.run(11_500)
    down, up = pair(down), pair(up)
    assert never_rises(down) and never_falls(up) and len(set(down)) > 100
    assert 0 < down[-1] < 0.1 and up[-1] == pytest.approx(50, abs=0.3)


def test_the_wheel_makes_the_bedside_lamp_colder_and_no_darker(lamp):
    it = lamp("pico_bedside_lamp")
    it.sim.at(1000, lambda: it.sim.encoder(12, 13).turn(4 * 3, 40, bounces=3))
    frames = film(it, 900, 2000)
    it.run(2000)
    assert pair(frames) == pytest.approx([FIRST_MA] * len(frames), abs=0.5)
    assert never_rises([frame[0] for frame in frames]) and frames[-1][0] == 0


@pytest.mark.parametrize("lit", [True, False])
def test_a_double_press_gives_a_night_light_with_no_flash_and_another_ends_it(lamp, lit):
    it = lamp("pico_bedside_lamp")
    press(it, *[500][lit:], 2000, 2200, 4000, 4200)
    there, back = film(it, 1900, 4000), film(it, 4000, 5500)
    it.run(5500)
    there, back = pair(there), pair(back)
    assert (never_rises if lit else never_falls)(there) and 0.1 < there[-1] < 1.5
    assert (never_falls if lit else never_rises)(back)
    assert back[-1] == pytest.approx(FIRST_MA * lit, abs=0.3)


@pytest.mark.parametrize("click_after_ms", [15_000, 32_000])
def test_the_bedside_lamp_goes_out_slowly_and_one_click_lights_it(lamp, click_after_ms):
    it = lamp("pico_bedside_lamp")
    it.run(1000)
    end = 30 * MINUTE_MS
    skip_to(it, end - 8000)
    press(it, end + click_after_ms)
    before, fading = film(it, end - 7000, end, 500), film(it, end, end + click_after_ms, 500)
    again = film(it, end + click_after_ms + 400, end + click_after_ms + 1000)
    it.run(end + click_after_ms + 1000)
    assert pair(before) == pytest.approx([FIRST_MA] * len(before), abs=0.5)
    fading, again = pair(fading), pair(again)
    assert never_rises(fading) and fading[20] > 1 and fading[-1] < FIRST_MA / 1.5
    assert (fading[-1] == 0) == (click_after_ms > 30_000)
    assert never_falls(again) and again[-1] == pytest.approx(FIRST_MA, abs=0.3)


@pytest.mark.parametrize("presses", [(), (3000,), (3000, 3200)], ids=["on", "off", "night"])
def test_the_bedside_lamp_comes_back_as_it_was(lamp, presses):
    it = lamp("pico_bedside_lamp")
    press(it, 500, ms=1500)
    press(it, *presses)
    it.sim.at(2500, lambda: it.sim.encoder(12, 13).turn(4))
    it.run(7000)
    was = it.lights()
    it = lamp("pico_bedside_lamp")
    frames = film(it, 40, 1000)
    it.run(1000)
    assert never_falls(pair(frames)) and frames[-1] == pytest.approx(was, abs=0.02)
    assert sum(was[:2]) < FIRST_MA - 5


BOTTOM, TOP = 10, 11


def stairs(lamp, daylight=0.1):
    """The sensor also sees the steps: when all are lit, they are brighter than the day."""
    it = lamp("pico_stairs")

    def shine():
        it.sim.knob(26).turn(min(1, it.daylight + 0.8 * it.model.light(8) / 50))
        it.sim.at(it.sim.now_us / 1000 + 200, shine)

    it.daylight = daylight
    shine()
    return it


def walk(it, pin, *times):
    for at in times:
        it.sim.at(at, lambda: it.sim.contact(pin, "high").tap(1000))


@pytest.mark.parametrize("end", [BOTTOM, TOP])
def test_the_steps_light_in_turn_stay_for_30_s_and_fade_slowly(lamp, end):
    it = stairs(lamp)
    walk(it, end, 1000)
    rising, lit = film(it, 900, 3200), film(it, 3200, 32_000, 400)
    fading = film(it, 32_000, 37_400, 200)
    it.run(37_400)
    steps = list(zip(*rising))[:: 1 if end == BOTTOM else -1]
    halfway = [next(i for i, ma in enumerate(step) if ma > 25) for step in steps]
    assert halfway == sorted(set(halfway)) and all(map(never_falls, steps)) and not any(rising[0])
    assert {ma for frame in lit for ma in frame} == {50}
    assert all(map(never_rises, zip(*fading))) and min(fading[10]) > 1 and not any(fading[-1])


@pytest.mark.parametrize("second_ms, end_ms", [(2000, 32_900), (31_500, 35_000), (34_000, 37_000)])
def test_a_second_person_from_the_other_end_dims_no_step(lamp, second_ms, end_ms):
    it = stairs(lamp)
    walk(it, BOTTOM, 1000)
    walk(it, TOP, second_ms)
    frames = film(it, second_ms + 60, end_ms, 100)
    it.run(end_ms)
    assert all(map(never_falls, zip(*frames))) and set(frames[-1]) == {50}


def test_the_stairs_own_light_does_not_switch_them_off_however_long_people_pass(lamp):
    it = stairs(lamp)
    walk(it, BOTTOM, 500)
    it.run(3000)
    seen = []
    for at in range(20_000, 12 * MINUTE_MS, 20_000):
        skip_to(it, at)
        walk(it, BOTTOM, at + 100)
        it.run(at + 1200)
        seen.append(it.controller.inputs["going_up"].value)
    assert set(seen) == {1} and it.controller.inputs["dark"].value == 0


def test_by_day_the_stairs_stay_dark(lamp):
    it = stairs(lamp, daylight=0.5)
    walk(it, BOTTOM, 500)
    walk(it, TOP, 1000)
    frames = film(it, 100, 3000, 100)
    it.run(3000)
    assert not any(map(any, frames))


BRAKE, LEFT, RIGHT = 10, 12, 13
SIDES = {LEFT: slice(9, None, -1), RIGHT: slice(22, 32)}  # from the middle outwards
FULL_MA = 49.5


def flash(it, pin, times, last_ms=350):
    for at in times:
        ms = last_ms if at == times[-1] else 350
        it.sim.at(at, lambda: it.sim.contact(pin, "high").press(bounces=4))
        it.sim.at(at + ms, lambda: it.sim.contact(pin, "high").release(bounces=4))


@pytest.mark.parametrize("side", [LEFT, RIGHT])
@pytest.mark.parametrize("last_ms", [350, 60], ids=["whole", "cut short"])
def test_shared_leds_are_dark_between_flashes_and_every_sweep_finishes(lamp, side, last_ms):
    it = lamp("pico_motorcycle")
    it.sim.at(200, lambda: it.sim.contact(BRAKE, "high").pulse(4000, 200, 0.5))
    flash(it, side, (500, 1200, 1900), last_ms)
    frames, after = film(it, 530, 2440, 5), film(it, 2850, 3000)
    it.run(3000)
    lit = [sum(ma > FULL_MA for ma in frame[SIDES[side]]) for frame in frames]
    flashes = [list(run) for on, run in groupby(lit, bool) if on]
    assert len(flashes) == 3
    for one in flashes:
        assert one == sorted(one) and one[0] <= 2 and one[-1] == 10 and 55 <= len(one) <= 72
    for start in (890, 1590):
        between = frames[(start - 530) // 5 :][:62]
        assert not any(ma for frame in between for ma in frame[SIDES[side]])
    others = slice(10, 32) if side == LEFT else slice(0, 22)
    assert min(min(frame[others]) for frame in frames) > FULL_MA
    assert min(map(min, after)) > FULL_MA


@pytest.mark.parametrize("duty", [0.15, 0.5, 0.85, 0.97])
def test_a_brake_line_with_pwm_lights_the_motorcycle_steadily(lamp, duty):
    it = lamp("pico_motorcycle")
    it.sim.at(300, lambda: it.sim.contact(BRAKE, "high").pulse(1000, 200, duty))
    before, braking, after = film(it, 200, 300), film(it, 310, 1300, 1), film(it, 1360, 1400)
    it.run(1400)
    assert min(map(min, braking)) > FULL_MA
    assert before[0] == after[0] and 0 < max(after[0]) < 10
