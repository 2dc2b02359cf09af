"""Switches, buttons and knobs in a program of one's own."""

import pytest
from machine import ADC, Pin

from mpsled import Button, Knob, Switch

ports = pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)


def reads(sim, source, count, every_ms=20):
    seen = []
    for _ in range(count):
        sim.advance(ms=every_ms)
        seen.append(source.value)
    return seen


@ports
@pytest.mark.parametrize("active", ["low", "high"])
def test_a_switch_follows_a_level_that_has_lasted(sim, active):
    contact, switch = sim.contact(10, active), Switch(Pin(10), active)
    assert switch.value == 0
    contact.press(bounces=3)  # the last edge comes at 0.9 ms
    assert reads(sim, switch, 7, 1) == [0] * 5 + [1] * 2
    contact.release()
    assert reads(sim, switch, 2, 4) == [1, 0]
    contact.tap(4)
    assert reads(sim, switch, 20, 1) == [0] * 20


def test_a_switch_that_is_closed_at_first_reads_so_and_a_button_has_not_been_pressed(sim):
    sim.contact(10).press()
    assert Switch(Pin(10)).value == 1
    assert reads(sim, Button(Pin(10)), 3) == [0] * 3


@ports
@pytest.mark.parametrize("bounces", [0, 3, 12, 40])
def test_a_bouncing_button_counts_once_and_goes_round(sim, bounces):
    contact, button, seen = sim.contact(11), Button(Pin(11), steps=3), []
    for _ in range(4):
        contact.press(bounces)
        reads(sim, button, 20, 5)
        contact.release(bounces)
        seen.append(reads(sim, button, 20, 5)[-1])
    assert seen == [1, 2, 0, 1]


def test_presses_between_two_reads_are_counted_even_much_later(sim):
    contact, button = sim.contact(11), Button(Pin(11), steps=10)
    for _ in range(3):
        contact.press(20)
        sim.advance(ms=40)
        contact.release(20)
        sim.advance(ms=40)
    contact.press()
    assert reads(sim, button, 1, 600_000) == [4]  # past half the range of ticks_us
    button.value = 9
    assert button.value == 9


@pytest.mark.parametrize("debounce_ms", [0, 5])
def test_a_chattering_pin_keeps_its_value_and_gives_few_interrupts(sim, debounce_ms):
    class Counter:
        count = 0

        def set(self):
            self.count += 1

    contact, switch = sim.contact(10), Switch(Pin(10), debounce_ms=debounce_ms)
    switch.wake = Counter()
    contact.chatter(1000, hz=10_000)
    assert reads(sim, switch, 1000, 1) == [0] * 1000
    assert switch.wake.count < 500  # of 20,000 edges
    contact.press()
    assert reads(sim, switch, 80, 1)[-1] == 1


@pytest.mark.parametrize("sim", ["esp32", "esp32-new"], indirect=True)
@pytest.mark.parametrize("pin", [36, 39])
@pytest.mark.parametrize("active", ["low", "high"])
def test_a_knobs_false_interrupts_do_not_keep_a_contact_from_settling(sim, pin, active):
    contact, knob, seen = sim.contact(pin, active), Knob(Pin(32)), []
    switch = Switch(Pin(pin), active, debounce_ms=50, pull="none")
    for move in (contact.press, contact.release) * 2:
        move(bounces=2)
        reads(sim, knob, 3)
        seen.append(switch.value)
    assert seen == [1, 0, 1, 0]


@pytest.mark.parametrize(
    "sim, fired", [("esp32", [36]), ("esp32-s3", [])], indirect=["sim"], ids=["classic", "s3"]
)
def test_a_classic_esp32s_adc_fires_the_interrupts_of_pins_36_and_39_while_high(sim, fired):
    seen = []
    for pin, active in ((35, "low"), (36, "low"), (39, "high")):
        sim.contact(pin, active)
        Pin(pin).irq(lambda pin: seen.append(pin.id))
    ADC(Pin(32)).read_u16()
    assert seen == fired


@ports
def test_a_closed_switch_hears_no_more_edges_even_if_it_was_deaf(sim):
    class Flag(list):
        def set(self):
            self.append(1)

    contact, switch = sim.contact(10), Switch(Pin(10))
    switch.wake = flag = Flag([1])
    contact.chatter(3)
    sim.advance(ms=10)
    switch.close()
    reads(sim, switch, 5)
    flag.clear()
    contact.tap()
    reads(sim, switch, 5)
    assert not flag


@ports
@pytest.mark.parametrize("hz", [50, 60])
@pytest.mark.parametrize("duty", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("gesture", ["press", "click"])
def test_a_button_ignores_mains_hum_and_works_through_it(sim, hz, duty, gesture):
    contact, button = sim.contact(11), Button(Pin(11), steps=10, gesture=gesture)
    hold = Button(Pin(11), gesture="hold")
    for presses in range(3):
        contact.pulse(2000, hz, duty)
        assert set(reads(sim, button, 200, 5)[30:]) == {presses}
        contact.press(bounces=3)
        reads(sim, button, 16, 5)
    assert hold.value == 0


@pytest.mark.parametrize("every_ms", [20, 500])
@pytest.mark.parametrize("fraction", [0, 0.02, 0.031, 0.2, 0.5, 0.502, 0.969, 0.98, 1])
def test_a_knob_is_steady_on_a_noisy_adc(sim, fraction, every_ms):
    wiper = sim.knob(26)
    wiper.noise = 0.015
    wiper.turn(0.7)
    knob = Knob(Pin(26))
    wiper.turn(fraction)
    seen = reads(sim, knob, 60, every_ms)[-1:] + reads(sim, knob, 500, every_ms)
    assert abs(seen[0] - 255 * fraction) <= 8
    changes = sum(a != b for a, b in zip(seen, seen[1:]))
    assert changes <= (min(seen) == 0 or max(seen) == 255)  # it may yet snap to an end


def test_an_rp2350b_has_its_knobs_on_pins_40_to_47(sim):
    with pytest.raises(ValueError, match="invalid pin"):
        Knob(Pin(44))
    sim.gpios = 48
    sim.knob(44).turn(1)
    assert Knob(Pin(44)).value == 255


def test_a_knob_reaches_both_ends_of_an_adc_that_does_not_and_takes_every_value(sim):
    wiper = sim.knob(26)
    knob, seen = Knob(Pin(26)), []
    for step in range(2001):
        wiper.turn(0.02 + 0.96 * step / 2000)
        seen += reads(sim, knob, 1)
    assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, 255) and len(set(seen)) >= 254


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: Switch(10), "pin must be a Pin"),
        (lambda: Knob(26), "pin must be a Pin"),
        (lambda: Knob(Pin(5)), "ADC"),
        (lambda: ADC(Pin(25)), "ADC"),
        (lambda: Switch(Pin(10), "closed"), "active must be"),
        (lambda: Switch(Pin(10), pull=Pin.PULL_UP), "pull must be"),
        (lambda: Switch(Pin(10), debounce_ms=-1), "debounce_ms"),
        (lambda: Button(Pin(10), steps=1), "steps"),
        (lambda: setattr(Button(Pin(10)), "value", 2), "from 0 to 1"),
    ],
)
def test_mistakes_are_named(sim, make, words):
    with pytest.raises(ValueError, match=words):
        make()
