"""Grids, load(), text, fire and plasma, as the chip models show them."""

from array import array

import pytest
from light_rig import Rig

from mpsled import Player, effects
from mpsled_dev import font


def grid(sim, columns, rows, order=None, **layout):
    count = columns * rows * len(order or "x")
    rig = Rig(sim, ("MPQ7225",) * -(-count // 16))
    return rig, rig.panel.add_zone("sign", range(count), order, width=columns, **layout)


def shown(rig, zone):
    levels = rig.levels()
    return [round(levels[channel]) for channel in zone.channels]


def dots(rig, zone):
    text = "".join("#" if level else "." for level in shown(rig, zone))
    return [text[at : at + zone.columns] for at in range(0, len(text), zone.columns)]


# Each channel's number where a viewer sees it, for a grid of 3 x 2.
WIRINGS = [
    ("top_left", False, False, "012 345"),
    ("top_left", False, True, "012 543"),
    ("top_left", True, False, "024 135"),
    ("top_left", True, True, "034 125"),
    ("top_right", False, False, "210 543"),
    ("top_right", False, True, "210 345"),
    ("top_right", True, False, "420 531"),
    ("top_right", True, True, "430 521"),
    ("bottom_left", False, False, "345 012"),
    ("bottom_left", False, True, "543 012"),
    ("bottom_left", True, False, "135 024"),
    ("bottom_left", True, True, "125 034"),
    ("bottom_right", False, False, "543 210"),
    ("bottom_right", False, True, "345 210"),
    ("bottom_right", True, False, "531 420"),
    ("bottom_right", True, True, "521 430"),
]


@pytest.mark.parametrize("corner, vertical, serpentine, seen", WIRINGS)
def test_items_count_from_the_top_left_however_they_are_wired(
    sim, corner, vertical, serpentine, seen
):
    layout = dict(corner=corner, vertical=vertical, serpentine=serpentine)
    rig, zone = grid(sim, 3, 2, "GRB", **layout)
    places = [int(digit) for digit in seen.replace(" ", "")]
    turned = rig.panel.add_zone("turned", "0-17", "GRB", width=3, backwards=True, **layout)
    for each, order in ((zone, places), (turned, places[::-1])):
        each.load(bytes(range(10, 190, 10)))
        levels = [round(level) for level in rig.levels()]
        for item, place in enumerate(order):
            green, red, blue = levels[3 * place : 3 * place + 3]
            assert (red, green, blue) == (30 * item + 10, 30 * item + 20, 30 * item + 30)


def test_backwards_keeps_the_colours(sim):
    rig = Rig(sim)
    rig.panel.add_zone("ring", "0-11", "RGB", backwards=True)[0] = "red"
    assert rig.shown()[:12] == [0] * 9 + [4095, 0, 0]


@pytest.mark.parametrize(
    "options, message",
    [
        ({"width": 5}, "width 5 does not make whole rows of 12 channels"),
        ({"width": 3, "order": "RGB"}, "whole rows of 4 pixels"),
        ({"width": 0}, "width must be a whole number from 1 to 12"),
        ({"width": True}, "width must be"),
        ({"serpentine": True}, "serpentine is for a grid"),
        ({"corner": "bottom_left"}, "corner is for a grid"),
        ({"width": 4, "corner": "left"}, "corner must be one of"),
        ({"width": 4, "vertical": "yes"}, "vertical must be"),
        ({"backwards": None}, "backwards must be"),
    ],
)
def test_a_wrong_layout_is_refused(sim, options, message):
    panel = Rig(sim).panel
    with pytest.raises(ValueError, match=message):
        panel.add_zone("sign", "0-11", **options)
    assert not panel.zones


@pytest.mark.parametrize("kind", [bytes, bytearray, list, lambda levels: array("H", list(levels))])
def test_load_takes_any_row_of_levels(sim, kind):
    rig, zone = grid(sim, 2, 2)
    zone.load(kind([1, 2, 3, 255, 9]))
    for wrong, message in [
        (kind([7, 7, 7]), "needs 4 bytes of data, not 3"),
        ([7, 7, 7, 256], "level must be"),
        ("text", "data must be a buffer"),
        (4, "data must be a buffer"),
    ]:
        with pytest.raises(ValueError, match=message):
            zone.load(wrong)
    assert shown(rig, zone) == [1, 2, 3, 255]


def test_the_whole_panel_loads_its_pixels_as_red_green_blue(sim):
    rig = Rig(sim)
    player = Player(rig.panel).play(lambda zone, ms: zone.load(bytes(range(1, 17))))
    rig.panel.add_zone("first", "1-6", "GRB", curve="linear", backwards=True)
    rig.panel.add_zone("later", "5-10", "BGR", curve="linear")  # the first decides 5 to 7
    player.refresh()
    assert list(map(round, rig.levels()))[:12] == [1, 3, 2, 4, 6, 5, 7, 8, 11, 10, 9, 12]


@pytest.mark.parametrize("name", "Chase Comet TurnSignal Welcome Rainbow".split())
def test_an_effect_crosses_the_columns_as_it_would_one_row(sim, name):
    rig, zone = grid(sim, 5, 3, "RGB", serpentine=True, vertical=True)
    row, effect, seen = rig.panel.add_zone("row", "0-14", "RGB"), getattr(effects, name)(), set()
    for ms in (50, 120, 700, 1000):
        effect(row, ms)
        expected = shown(rig, row)
        effect(zone, ms)
        assert shown(rig, zone) == expected * 3
        seen.add(tuple(expected))
    assert len(seen) > 2


def test_twinkle_does_not_repeat_its_rows(sim):
    rig, zone = grid(sim, 8, 4)
    effects.Twinkle(percent=50)(zone, 700)
    assert len(set(dots(rig, zone))) == 4


HI = ["#.#.###.", "#.#..#..", "###..#..", "#.#..#..", "#.#.###."]


def test_a_text_that_fits_stands_and_can_be_changed(sim):
    rig, zone = grid(sim, 8, 5, serpentine=True)
    text = effects.Text("hi", level=51)
    player = Player(rig.panel).play(text, zone, priority=1)
    player.wait()
    player.wait(100)
    assert dots(rig, zone) == HI and set(shown(rig, zone)) == {0, 51}
    text.text = "T"
    with pytest.raises(ValueError, match="text must be a text"):
        text.text = 5
    player.wait(20)
    assert dots(rig, zone) == ["..###..."] + ["...#...."] * 4


def test_a_text_scrolls_in_from_the_right_and_comes_round(sim):
    rig, zone = grid(sim, 4, 5)
    text = effects.Text("HI", step_ms=100)
    for step in range(24):
        assert not text(zone, 100 * step + 50)
        assert dots(rig, zone) == [("...." + row + "...")[step % 11 :][:4] for row in HI]
    assert text.period_ms == 1100
    assert effects.Text("HI", scroll=False)(zone, 0) and dots(rig, zone) == [r[:4] for r in HI]


def test_a_new_text_as_long_does_not_jump(sim):
    rig, zone = grid(sim, 8, 5)
    clock = effects.Text("12:00")
    player = Player(rig.panel).play(clock, zone)
    player.wait(680)
    before = dots(rig, zone)
    clock.text = "12:01"
    player.refresh()
    assert dots(rig, zone) == before and "#" in before[0]


def test_taller_grids_get_the_taller_font_and_a_scale(sim):
    rig, zone = grid(sim, 7, 10)
    effects.Text("T")(zone, 0)
    assert dots(rig, zone) == ["." * 7, ".#####."] + ["...#..."] * 6 + ["." * 7] * 2
    effects.Text("T", scale=2)(zone, 0)
    assert dots(rig, zone) == ["######."] * 2 + ["..##..."] * 8


@pytest.mark.parametrize("rows", [5, 7])
def test_accents_fall_away_and_the_unknown_is_a_box(sim, rows):
    rig, zone = grid(sim, 12, rows)

    def look(text):
        effects.Text(text, scroll=False)(zone, 0)
        return dots(rig, zone)

    for accented, plain in zip(
        [*"éÄñçØłșếı’ß", "e\u0301"], [*"eAncOlsei'", "ss", "e"], strict=True
    ):
        assert look(accented) == look(plain) != look("☃")
    box = ["....####...."] + ["....#..#...."] * (rows - 2) + ["....####...."]
    assert all(look(other) == box for other in "☃×Ж中😀\n\x7f")
    assert look("") == look(" ") == ["." * 12] * rows


def test_the_font_is_as_drawn_and_no_two_characters_are_alike():
    assert font.TARGET.read_text() == font.source(), "run `make generate`"
    for glyphs in font.drawings().values():
        assert len(set(map(tuple, glyphs.values()))) == len(glyphs)


def test_a_text_takes_a_colour(sim):
    rig, zone = grid(sim, 3, 5, "GRB")
    effects.Text("L", color="#ff8000")(zone, 0)
    assert zone[:3] == [(255, 128, 0), (0, 0, 0), (0, 0, 0)] and zone[14] == (255, 128, 0)


def test_a_zone_that_cannot_show_it_is_refused(sim):
    rig, zone = grid(sim, 4, 4)
    player = Player(rig.panel)
    for effect, where, message in [
        (effects.Text("A"), zone, "Text needs a grid of 5 rows or more.*it has 4"),
        (effects.Fire(), None, "give it a width"),
        (effects.Plasma(color="red"), zone, "has no colours"),
    ]:
        with pytest.raises(ValueError, match=message):
            player.play(effect, where)


@pytest.mark.parametrize("name", ["Fire", "Plasma"])
def test_a_field_moves_smoothly_by_the_clock_and_round_its_period(sim, name):
    _, zone = grid(sim, 16, 16)
    effect = getattr(effects, name)(level=200)

    def at(ms):
        effect(zone, ms)
        return zone[:]

    def change(ms, later):
        return sum(abs(a - b) for a, b in zip(at(ms), at(ms + later))) / 256

    first = at(777)
    for ms in (0, 3000, effect.period_ms - 10):
        assert change(ms, 20) < 8 < change(ms, 1000)
    assert at(777) == first == at(777 + effect.period_ms) and 190 < max(first) <= 200
    assert len({tuple(first[at : at + 16]) for at in range(0, 256, 16)}) > 10


def test_fire_is_hot_below_and_rises(sim):
    _, zone = grid(sim, 8, 8, "RGBW")
    fire, heat = effects.Fire(), []
    for ms in range(0, 6000, 60):
        fire(zone, ms)
        assert all(red >= green >= blue >= white == 0 for red, green, blue, white in zone[:])
        heat.append([sum(pixel) for pixel in zone[:]])
    rows = [sum(sum(frame[at : at + 8]) for frame in heat) for at in range(0, 64, 8)]
    assert rows == sorted(rows) and rows[0] < rows[-1] / 20

    def likeness(shift):
        changes = [[b - a for a, b in zip(*pair)] for pair in zip(heat, heat[1:])]
        pairs = zip(changes, changes[1:])
        return sum(now[i] * then[i + shift] for now, then in pairs for i in range(8, 56))

    assert likeness(-8) > 2 * abs(likeness(8))
    effects.Fire(color="blue")(zone, 0)
    assert {pixel[:2] for pixel in zone[:]} == {(0, 0)} and zone[60][2]
