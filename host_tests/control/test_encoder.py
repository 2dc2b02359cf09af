"""A rotary encoder in a program of one's own."""

import random

import pytest
from machine import Pin

from mpsled import Encoder

ports = pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)


def encoder(**options):
    return Encoder(Pin(12), Pin(13), **{"step": 1, "start": 100} | options)


def turns(sim, made, *edges, bounces=3):
    """The value after each of these turns, at 240 edges a second."""
    seen = []
    for count in edges:
        sim.encoder(12, 13).turn(count, 240, bounces)
        sim.advance(ms=5 * abs(count) + 20)
        seen.append(made.value)
    return seen


def test_it_counts_up_when_the_first_pin_leads(sim):
    made, a, b = encoder(step=8), sim.contact(12), sim.contact(13)
    for move in (a.press, b.press, a.release, b.release):
        assert made.value == 100
        move()
        sim.advance(ms=5)
    assert made.value == 108


@ports
@pytest.mark.parametrize("edges", [4, 2, 1])
@pytest.mark.parametrize("bounces", [0, 9])
def test_no_detent_is_lost_nor_the_first_after_a_turn_round(sim, edges, bounces):
    detents = [edges * n for n in (60, -1, 1, -1, -70, 1)]
    assert turns(sim, encoder(edges=edges), *detents, bounces=bounces) == [
        160,
        159,
        160,
        159,
        89,
        90,
    ]


@pytest.mark.parametrize("edges", [4, 2])
def test_jiggling_within_a_detent_counts_nothing(sim, edges):
    most = edges - 1
    jiggle = (1, -1, -1, 1, most, -2 * most, most)
    seen = turns(sim, encoder(edges=edges), *jiggle, edges, *jiggle)
    assert seen == [100] * 7 + [101] * 8


def test_it_stops_at_the_ends_and_comes_away_at_once(sim):
    made = encoder(step=100)
    sim.encoder(12, 13).turn(4 * 9)
    sim.advance(ms=400)  # and is not read meanwhile
    assert turns(sim, made, -4, -40, 4) == [155, 0, 100]


def test_it_carries_on_from_a_value_set_in_mid_detent(sim):
    made = encoder()
    turns(sim, made, 6)
    made.value = 7
    assert turns(sim, made, 2, -4) == [8, 7]


@pytest.mark.parametrize("pull, active", [("up", "low"), ("down", "high")])
@pytest.mark.parametrize("before", [1, 3])
def test_a_boot_between_two_detents_does_not_shift_them(sim, pull, active, before):
    sim.encoder(12, 13, active).turn(before)
    sim.advance(ms=50)
    made = encoder(pull=pull)
    rest, *seen = turns(sim, made, 4 - before, 4, -4, -4, 3, -3)
    assert [value - rest for value in seen] == [1, 0, -1, -1, -1]


def test_one_that_rests_with_both_contacts_closed_works_alike(sim):
    sim.encoder(12, 13).turn(2)
    sim.advance(ms=50)
    assert turns(sim, encoder(), 3, 1, -4) == [100, 101, 100]


@pytest.mark.parametrize("sim", ["esp32"], indirect=True)
def test_soft_interrupts_that_wait_for_two_edges_lose_nothing(sim):
    made, rng, wanted = encoder(), random.Random(1), 100
    for _ in range(50):
        way = rng.choice((-1, 1))
        wanted += way
        for _ in range(2):
            sim.clock.masked = True  # as during a frame
            sim.encoder(12, 13).turn(2 * way, 250, bounces=1)
            sim.advance(ms=8)
            sim.clock.unmask()
        assert made.value == wanted


def test_a_floating_pin_gives_few_interrupts_and_the_encoder_recovers(sim, monkeypatch):
    calls, edge = [], Encoder._edge
    monkeypatch.setattr(Encoder, "_edge", lambda *args: (calls.append(1), edge(*args)))
    made = encoder()
    sim.contact(12).chatter(500, hz=20_000)
    for _ in range(30):
        sim.advance(ms=20)
        assert made.value == 100
    assert len(calls) < 2000  # of 20,000 edges
    assert turns(sim, made, 4, -8) == [101, 99]


def test_a_closed_one_counts_no_more(sim):
    made = encoder()
    made.close()
    assert turns(sim, made, 8) == [100]


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: Encoder(12, 13), "two different Pins"),
        (lambda: Encoder(Pin(12), Pin(12)), "two different Pins"),
        (lambda: encoder(edges=3), "edges must be"),
        (lambda: encoder(step=0), "step must be"),
        (lambda: setattr(encoder(), "value", 256), "0 to 255"),
    ],
)
def test_mistakes_are_named(sim, make, words):
    with pytest.raises(ValueError, match=words):
        make()
