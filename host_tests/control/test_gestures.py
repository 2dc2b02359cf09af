"""Clicks, double presses, holds, ramps and timeouts in a program of one's own."""

import pytest
from machine import Pin

from mpsled import Button, Ramp

ALL = ("press", "click", "double", "hold")
DAY_MS = 86_400_000


def buttons(*gestures):
    return {gesture: Button(Pin(11), steps=100, gesture=gesture) for gesture in gestures}


def play(sim, spans, look=lambda: None, every_ms=5):
    """Press and release in turn, each for its span of ms. Return what is seen at each step."""
    contact, seen = sim.contact(11), []
    for i, ms in enumerate(spans):
        (contact.release if i % 2 else contact.press)(bounces=3)
        for _ in range(ms // every_ms):
            sim.advance(ms=every_ms)
            seen.append(look())
    return seen


@pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)
@pytest.mark.parametrize("watched", [True, False])
@pytest.mark.parametrize(
    "spans, counts",
    [
        ((80, 400), (1, 1, 0, 0)),
        ((490, 400), (1, 1, 0, 0)),
        ((510, 400), (1, 0, 0, 1)),
        ((80, 290, 80, 400), (2, 0, 1, 0)),
        ((80, 310, 80, 400), (2, 2, 0, 0)),
        ((80, 100, 900, 400), (2, 0, 1, 0)),
        ((600, 100, 80, 400), (2, 1, 0, 1)),
        ((80, 400, 600, 100, 600, 400), (3, 1, 0, 2)),
        ((50, 50) * 3 + (50, 400), (4, 0, 2, 0)),
        ((50, 50) * 2 + (50, 400), (3, 1, 1, 0)),
    ],
)
def test_each_press_is_part_of_one_gesture_however_seldom_it_is_read(sim, watched, spans, counts):
    made = buttons(*ALL)
    play(sim, spans, lambda: watched and made["click"].value)
    assert tuple(button.value for button in made.values()) == counts


@pytest.mark.parametrize(
    "gestures, spans, at_ms",
    [
        (ALL, (100, 500), 21),
        (("click",), (100, 500), 21),
        (("click", "hold"), (100, 500), 121),
        (("click", "double"), (100, 500), 401),
        (("click", "double"), (900, 500), 1201),
        (("double", "click"), (100, 100, 100, 100), 221),
        (("hold",), (900, 100), 501),
        (("hold", "click"), (100, 100, 900, 100), 701),
    ],
)
def test_the_first_of_these_waits_only_for_those_on_its_pin(sim, gestures, spans, at_ms):
    button = buttons(*gestures)[gestures[0]]
    seen = play(sim, spans, lambda: button.value, 1)
    assert seen.index(1) == pytest.approx(at_ms, abs=2) and seen[-1] == 1


def test_a_button_held_at_boot_makes_no_gesture(sim):
    sim.contact(11).press()
    made, ramp = buttons(*ALL), Ramp(Pin(11), 200)
    play(sim, (2000, 500), lambda: ramp.value)
    assert [button.value for button in made.values()] + [ramp.value] == [0, 0, 0, 0, 200]


def test_a_crackle_does_not_end_a_hold(sim):
    made = buttons(*ALL)
    for ms in (200, 700):
        sim.at(ms, lambda: sim.contact(11).chatter(15, 1000))
    play(sim, (1000, 500), lambda: made["hold"].value)
    assert [button.value for button in made.values()] == [1, 0, 0, 1]


@pytest.mark.parametrize("watched", [True, False])
def test_a_ramp_crosses_its_range_in_four_seconds_and_turns_round(sim, watched):
    ramp, ends = Ramp(Pin(11), start=200), []
    for held_ms in (400, 1500, 1000, 9000, 4400, 6000, 1500):
        play(sim, (held_ms, 100), lambda: watched and ramp.value)
        ends.append(ramp.value)
    assert ends == pytest.approx([200, 137, 168, 1, 249, 1, 64], abs=1) and ends[3] == 1


@pytest.mark.parametrize("start, end", [(0, 63), (1, 64), (255, 192)])
@pytest.mark.parametrize("holds_before", [0, 1])
def test_from_an_end_a_ramp_moves_away(sim, start, end, holds_before):
    ramp = Ramp(Pin(11), start=128)
    play(sim, (600, 100) * holds_before)
    ramp.value = start
    play(sim, (1500, 100))
    assert ramp.value == end


def test_a_ramp_carries_on_from_a_value_set_in_mid_hold(sim):
    ramp = Ramp(Pin(11), start=255)
    sim.at(1502, lambda: setattr(ramp, "value", 100))
    seen = play(sim, (2500, 100), lambda: ramp.value, 20)
    jumps = [a - b for a, b in zip(seen, seen[1:]) if a - b not in (0, 1, 2)]
    assert len(jumps) == 1 and seen[-1] == pytest.approx(100 - 64, abs=1)


@pytest.mark.parametrize("timeout_ms", [1000, 9 * DAY_MS])
def test_a_timeout_runs_from_the_last_press_or_setting(sim, timeout_ms):
    button, seen = Button(Pin(11), steps=3, timeout_ms=timeout_ms, start=2), []

    def look_around_the_end():
        for ms in (timeout_ms - 100, 100):
            sim.advance(ms=ms)
            seen.append(button.value)

    look_around_the_end()
    play(sim, (30, 30), lambda: button.value)
    look_around_the_end()
    button.value = 2
    sim.advance(ms=timeout_ms - 100)
    button.value = 2
    look_around_the_end()
    assert seen == [2, 0, 1, 0, 2, 0]


def test_a_timeout_that_nobody_saw_still_counts(sim):
    button = Button(Pin(11), timeout_ms=1000)
    play(sim, (50, 2000, 50, 100))
    assert button.value == 1


def test_a_second_button_with_the_same_gesture_takes_the_pin_over(sim):
    buttons("click", "double")
    button = Button(Pin(11), steps=9, debounce_ms=1, gesture="click")
    play(sim, (10, 10, 10, 10))
    assert button.value == 2


def test_the_last_to_close_switches_the_interrupt_off(sim):
    made = buttons("press", "click")
    made["click"].close()
    play(sim, (50, 50, 50, 50))
    assert (made["press"].value, made["click"].value) == (2, 0)
    made["press"].wake = object()  # which would raise at an edge
    made["press"].close()
    play(sim, (50, 50))
    assert made["press"].value == 2


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: Button(Pin(11), gesture="long"), "gesture must be .*'hold'"),
        (lambda: Button(Pin(11), start=2), "start must be .*0 to 1"),
        (lambda: Button(Pin(11), timeout_ms=0), "timeout_ms must be"),
        (lambda: Ramp(11), "pin must be a Pin"),
        (lambda: Ramp(Pin(11), start=256), "start must be .*0 to 255"),
        (lambda: (Button(Pin(11)), Ramp(Pin(11), active="high")), "share a pin need the same"),
    ],
)
def test_mistakes_are_named(sim, make, words):
    with pytest.raises(ValueError, match=words):
        make()
