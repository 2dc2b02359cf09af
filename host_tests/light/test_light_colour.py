"""Colours, in the light that the chip models give."""

import pytest
from light_rig import Rig, steps, track

from mpsled import Player, effects

WARM = (255, 180, 100)


def on_a_screen(color):
    return [(level / 255) ** 2.2 for level in color]


def lamp(sim, order="RGB", curve="log", part="MPQ3326B", deep=False, **options):
    rig = Rig(sim, [part], curve, deep=deep)
    count = len(rig.panel) // len(order) * len(order)
    return rig, rig.panel.add_zone("lamp", range(count), order, **options), Player(rig.panel)


def assert_mix(film, color, least=30 / 4095):
    """Every part that has the steps for it is within 3 % of its share. Return how many had."""
    wanted, seen = on_a_screen(color), 0
    for _, light in film:
        for part, share in zip(light[1:3], wanted[1:]):
            if light[0] * share >= least:
                seen += 1
                assert part / light[0] == pytest.approx(share, rel=0.03)
            elif not share:
                assert part == 0
    return seen


@pytest.mark.parametrize("curve", ["log", "cie", "mpq7225", "gamma"])
def test_orange_has_22_percent_green(sim, curve):
    rig, zone, player = lamp(sim, curve=curve)
    for orange in ("#ff8000", "Orange", (255, 128, 0), [255, 128, 0]):
        zone.fill(orange)
        assert rig.shown()[:3] == [4095, 899, 0]
    player.play(effects.Solid(20, "orange"), zone).wait()
    assert rig.duties()[:3] == [15, 3, 0]


@pytest.mark.parametrize("color", [(255, 128, 0), WARM, (255, 40, 220)])
@pytest.mark.parametrize("name", ["Breathe", "Comet", "TurnSignal", "Welcome", "Twinkle"])
def test_a_colour_keeps_its_mix_under_every_effect(sim, name, color):
    rig, zone, player = lamp(sim)
    film = rig.film(rig.light)
    player.play(getattr(effects, name)(color=color), zone, 300).wait(2000)
    assert assert_mix(film, color) > 15


@pytest.mark.parametrize("down", ["lamp", None, "plain"])
@pytest.mark.parametrize("priority", [0, 1])
def test_a_colour_keeps_its_mix_in_fades_from_and_to_dark(sim, down, priority):
    rig, zone, player = lamp(sim)
    rig.panel.add_zone("plain", "0-14")
    film = rig.film(rig.light)
    player.fade(WARM, 3000, zone).wait()
    player.play(effects.Solid(0), down, 3000, priority=priority).wait()
    assert assert_mix(film, WARM) > 300 and not any(film[-1][1])
    for _, (red, green, blue, *_) in film:  # nor is it white where the duty has too few steps
        assert red > blue and red >= green >= blue or not red
    assert min(steps(track(film, 1)[:151])) >= 0 >= max(steps(track(film, 1)[151:]))


def test_a_colour_keeps_its_mix_at_every_level_and_brightness(sim):
    rig, zone, _ = lamp(sim)
    film = rig.film(rig.light)
    for level in range(1, 256):
        effects.Solid(level, WARM)(zone, 0)
        rig.panel.brightness = 255 - level // 2
        assert rig.shown()[0] >= 1
    assert assert_mix(film, WARM) > 300


def test_a_level_that_is_set_outright_is_lit(sim):
    rig, zone, _ = lamp(sim, part="MP3320A")
    for level in range(1, 20):
        zone[0] = (255, level, 1)
        assert min(rig.shown()[:3]) >= 1


@pytest.mark.parametrize(("start", "end"), [("red", "green"), ("blue", "yellow"), ("cyan", "red")])
def test_a_cross_fade_keeps_40_percent_of_the_light(sim, start, end):
    rig, zone, player = lamp(sim)
    zone.fill(start)
    film = rig.film(rig.light)
    player.fade(end, 1000, zone).wait()
    player.play(effects.Keyframes([(start, 1000), (end, 1000)]), zone).wait(2000)
    assert 0.4 <= min(sum(light[:3]) for _, light in film) < 0.9


@pytest.mark.parametrize(
    ("panel_curve", "zone_curve", "duty"),
    [
        ("log", None, 899),
        ("log", "log", 131),
        ("linear", None, 2056),
        ("linear", "gamma", 899),
        ([level**3 for level in range(256)], None, 518),
        ("cie", [level**3 for level in range(256)], 518),
    ],
)
def test_which_curve_a_pixel_gets(sim, panel_curve, zone_curve, duty):
    rig = Rig(sim, curve=panel_curve)
    zone = rig.panel.add_zone("z", "0-5", "RGB", curve=zone_curve)
    zone[0] = (128, 128, 128)
    rig.panel[3] = rig.panel.levels[4] = 128
    assert rig.shown()[:5] == [duty] * 5


def test_overlapping_zones_each_have_their_own_curve(sim):
    rig = Rig(sim, curve="log")
    duties = {
        rig.panel.add_zone("plain", "0-5"): 131,
        rig.panel.add_zone("linear", "0-5", curve="linear"): 2056,
        rig.panel.add_zone("pixels", "0-5", "RGB"): 899,
        rig.panel: 899,
    }
    for row in [*duties, *reversed(duties)]:
        row.fill(128)
        assert rig.shown()[:6] == [duties[row]] * 6


@pytest.mark.parametrize("priority", [0, 1])
@pytest.mark.parametrize(
    ("first", "second"), [("log", "linear"), ("linear", "log"), ("gamma", "cie")]
)
def test_a_fade_between_two_curves_does_not_jump(sim, first, second, priority):
    rig = Rig(sim, curve=first)
    zone = rig.panel.add_zone("z", "0-3")
    other = rig.panel.add_zone("other", "2-5", curve=second)
    other.fill(150)
    end = rig.shown()[2]
    zone.fill(128)
    start, film = rig.shown()[2], rig.film()
    Player(rig.panel).play(effects.Solid(150), other, 2000, "linear", priority).wait()
    duties = track(film, 2)
    assert (duties[0], duties[-1]) == (start, end) and duties == sorted(duties, reverse=end < start)
    assert max(map(abs, steps(duties))) <= abs(end - start) / 25 + 1


def test_texts_and_names(sim):
    _, zone, _ = lamp(sim)
    for text, color in {
        "#f80": (255, 136, 0),
        " #FF8800": (255, 136, 0),
        "black": (0, 0, 0),
        "white": (255, 255, 255),
        "red": (255, 0, 0),
        "green": (0, 255, 0),
        "blue": (0, 0, 255),
        "yellow": (255, 255, 0),
        "cyan": (0, 255, 255),
        "MAGENTA": (255, 0, 255),
    }.items():
        zone[0] = text
        assert zone[0] == color
    zone[:4] = "warm white", "2700 K", "cold_white", "6500k"
    assert zone[0] == zone[1] != zone[2] == zone[3]


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (0xFF8000, r'write "#ff8000" or \(255, 128, 0\)'),
        (0.5, r"write round\(0.5 \* 255\)"),
        (127.5, r"write round\(127.5\), or divide with //"),
        ((1.0, 0.5, 0), r"each part of .* write round\(1.0 \* 255\)"),
        ("ornage", '"#f80", "3000K" or one of amber, black, blue'),
        ("2700k cold_white", "or one of"),
        ("ff8000", '"#ff8000"'),
        ("", "or one of"),
        ("999K", "kelvin .* from 1000 to 20000"),
        ((1, 2), "has no warm and cold LEDs"),
        ((1, 2, 3, 0, 5), "has no cold white channel"),
    ],
)
def test_a_mistake_gets_an_error_that_says_what_to_write(sim, wrong, message):
    rig, zone, player = lamp(sim)
    for call in (
        lambda: zone.fill(wrong),
        lambda: zone.__setitem__(0, wrong),
        lambda: zone.__setitem__(slice(2), ["red", wrong]),
        lambda: player.fade(wrong, 10, zone),
        lambda: player.play(effects.Blink(color=wrong), zone),
        lambda: player.play(effects.Keyframes([(wrong, 10)]), zone),
    ):
        with pytest.raises(ValueError, match=message):
            call()
    player.wait(40)
    assert not any(rig.duties())


def temperature(red, green, blue):
    """IEC 61966-2-1's matrix, and McCamy's formula."""
    big_x = 0.4124 * red + 0.3576 * green + 0.1805 * blue
    big_y = 0.2126 * red + 0.7152 * green + 0.0722 * blue
    total = big_x + big_y + 0.0193 * red + 0.1192 * green + 0.9505 * blue
    n = (big_x / total - 0.3320) / (0.1858 - big_y / total)
    return 449 * n**3 + 3525 * n**2 + 6823.3 * n + 5520.33


@pytest.mark.parametrize("order", ["RGB", "RGBW"])
@pytest.mark.parametrize("curve", ["log", "linear"])
def test_rgb_approximates_a_temperature(sim, order, curve):
    rig, zone, _ = lamp(sim, order, curve)
    for kelvin in (2000, 2700, 3000, 4100, 5000, 6500, 9000):
        zone.fill(f"{kelvin}K")
        rig.panel.show()
        white = rig.light()[3] if order == "RGBW" else 0
        rgb = [part + white for part in rig.light()[:3]]
        assert temperature(*rgb) == pytest.approx(kelvin, rel=0.025)
        assert max(rgb) == pytest.approx(1, abs=0.01) and (order == "RGB" or white == min(rgb))


@pytest.mark.parametrize("own", [2700, "2700K"])
def test_an_rgbw_zone_counts_on_the_colour_of_its_white(sim, own):
    rig, zone, _ = lamp(sim, "RGBW", kelvin=own)
    zone.fill("2700K")
    assert rig.shown()[:4] == [0, 0, 0, 4095]
    glow = (1, 0.42, 0.1)  # CIE x, y = 0.460, 0.411 as linear sRGB
    for kelvin in (2000, 3000, 4100, 6500):
        zone.fill(f"{kelvin}K")
        rig.panel.show()
        *rgb, white = rig.light()[:4]
        mixed = [part + white * share for part, share in zip(rgb, glow)]
        assert temperature(*mixed) == pytest.approx(kelvin, rel=0.03)
        assert min(rgb) < 0.001  # so W could give no more
    with pytest.raises(ValueError, match="no warm and cold LEDs"):
        zone.fill((10, 20))
    with pytest.raises(ValueError, match="kelvin of the one white LED must be"):
        rig.panel.add_zone("pair", "0-3", "RGBW", kelvin=(2700, 6500))


@pytest.mark.parametrize("order", ["WC", "CW", "RGBWC", "CGRWB"])
@pytest.mark.parametrize("curve", ["log", "linear"])
def test_tunable_white_mixes_in_mireds_at_one_total(sim, order, curve):
    rig, zone, _ = lamp(sim, order, curve, kelvin=(2500, 5000))
    for kelvin, cold in {2000: 0, 2500: 0, 2857: 0.25, 3333: 0.5, 5000: 1, 9000: 1}.items():
        zone[1] = f"{kelvin}K"
        rig.panel.show()
        light = dict(zip(order, rig.light()[len(order) :]))
        assert (light.pop("W"), light.pop("C")) == pytest.approx((1 - cold, cold), abs=0.006)
        assert not any(light.values())


@pytest.mark.parametrize("order", ["WC", "WCRGB"])
@pytest.mark.parametrize("curve", ["log", "linear"])
@pytest.mark.parametrize("level", [255, 90])
def test_warm_to_cold_keeps_the_total_light(sim, order, curve, level):
    rig, zone, player = lamp(sim, order, curve)
    warm, cold = effects.Solid(level, "2700K"), effects.Solid(level, "6500K")
    player.play(warm, zone).wait()
    total, film = sum(rig.light()), rig.film(rig.light)
    player.play(cold, zone, 600).wait()
    player.play(warm, zone, 600, priority=1).wait()
    player.release(warm, 600)
    player.play(effects.Solid(level, "4000K"), zone, 600, priority=1).wait()
    if level == 255:
        player.play(effects.Keyframes([("2700K", 300), ("6500K", 300)]), zone, priority=2).wait(600)
    assert [sum(light) for _, light in film] == pytest.approx([total] * len(film), rel=0.02)
    assert max(map(abs, steps(track(film)[:93]))) < 0.07 * max(track(film))


def test_whites_fade_from_dark_evenly_and_each_pixel_by_itself(sim):
    rig, zone, player = lamp(sim, "WC")
    zone[1] = zone[2] = "6500K"
    film = rig.film(rig.light)
    player.fade("2700K", 1000, zone, "linear").wait()
    assert film[25][1][:8] == pytest.approx([0.25, 0, 0.5, 0.5, 0.5, 0.5, 0.25, 0], abs=0.01)


def test_a_zone_of_whites_takes_pairs_and_greys_only(sim):
    rig, zone, player = lamp(sim, "CW", "linear", white=(255, 51))
    zone[:3] = (255, 0), "white", "black"
    assert zone[:3] == [(255, 0), (255, 255), (0, 0)]
    assert rig.shown()[:6] == [0, 4095, 819, 4095, 0, 0]
    for call in (
        lambda: zone.fill("red"),
        lambda: zone.set_rgb(0, 1, 2, 3),
        lambda: zone.set_hsv(0, 10),
        lambda: player.play(effects.Rainbow(), zone),
    ):
        with pytest.raises(ValueError, match="lamp has only whites"):
            call()


def test_keyframes_pass_through_their_colours(sim):
    rig, zone, player = lamp(sim, curve="linear")
    frames = [("#400000", 100), ((255, 128, 0), 200), (51, 100), (102, 100), ("blue", 0)]
    effect = effects.Keyframes(frames, repeat=False, color="cyan")
    for ms, color in {
        50: (32, 0, 0),
        100: (64, 0, 0),
        200: (159.5, 64, 0),
        350: (127.5, 89.5, 25.5),
        450: (0, 76.5, 76.5),
        500: (0, 0, 255),
    }.items():
        assert effect(zone, ms) == (ms == 500)
        assert rig.levels()[:15] == pytest.approx(color * 5, abs=0.1)
    with pytest.raises(ValueError, match="has no colours"):
        player.play(effects.Keyframes(frames))


def test_a_red_with_a_trace_of_green_does_not_dim_to_yellow(sim):
    rig = Rig(sim, curve="log")
    rig.panel.add_zone("z", "0-2", "RGB")
    Player(rig.panel).play(effects.Solid(4, (255, 7, 0)), "z").wait()
    assert rig.duties()[:3] == [1, 0, 0]
