"""Zones, channel maps, pixels and colours."""

import colorsys
from itertools import permutations

import pytest
from light_rig import MIXED, Rig

from mpsled import hsv


@pytest.mark.parametrize(
    ("spec", "channels"),
    [
        (5, [5]),
        ("14 - 17", [14, 15, 16, 17]),
        ("0x11-0X0F", [17, 16, 15]),
        (range(51, 20, -10), [51, 41, 31, 21]),
        ([40, "2-0", [7, "25"]], [40, 2, 1, 0, 7, 25]),
        (lambda chips: [(chips[2], 3), (chips[3], "1-0"), 0], [27, 29, 28, 0]),
    ],
)
def test_a_zone_maps_its_items_to_channels(sim, spec, channels):
    rig = Rig(sim, MIXED)
    zone = rig.panel.add_zone("z", spec(rig.chips) if callable(spec) else spec)
    assert rig.panel.zones == {"z": zone} and len(zone) == len(channels)
    wanted = [0] * 52
    for i, channel in enumerate(channels):
        zone[i] = wanted[channel] = 10 * i + 10
    assert rig.levels() == pytest.approx(wanted, abs=0.13)
    assert list(zone) == [wanted[channel] for channel in channels]
    zone.fill(255)
    assert rig.levels() == [255 * bool(level) for level in wanted]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("taken", 1), "not yet taken"),
        (("z", []), "at least one channel"),
        (("z", 16), "0 to 15, not 16"),
        (("z", -1), "0 to 15, not -1"),
        (("z", "3-16"), "0 to 15, not 16"),
        (("z", "1 2"), "a range such as"),
        (("z", "1-2-3"), "a range such as"),
        (("z", ["0-3", 2]), "channel 2 is in the zone twice"),
        (("z", "0-3", "RGB"), "4 channels do not make whole RGB pixels"),
        (("z", "0-2", "RGG"), "order must be"),
        (("z", "0-2", None, (9, 9, 9)), "white needs an order"),
        (("z", "0-2", "RGB", (9, 9, 0)), "white must be a whole number from 1 to 255"),
        (("z", "0-2", "RGB", "3000K"), "white must be a share for each of RGB"),
        (("z", "0-1", "WC", (9, 9, 9)), "white must be a share for each of WC"),
        (("z", "0-3", "RGBC"), "order must be"),
        (("z", "0-2", "RGB", (9, 9, 9), "srgb"), "curve must be one of"),
        (("z", "0-2", "RGB", None, None, (2700, 6500)), "kelvin needs an order with W and C"),
        (("z", "0-1", "WC", None, None, 3000), r"such as \(2700, 6500\)"),
        (("z", "0-1", "WC", None, None, (6500, 2700)), "the cold LED's kelvin must be"),
        (("z", "0-2", "RGB", (9, 9, 9), None, None, "yes"), "reserve must be"),
    ],
)
def test_a_wrong_zone_changes_nothing(sim, arguments, message):
    rig = Rig(sim)
    rig.panel.add_zone("taken", 0)
    with pytest.raises(ValueError, match=message):
        rig.panel.add_zone(*arguments)
    rig.panel.fill(255)
    assert list(rig.panel.zones) == ["taken"] and rig.shown() == [4095] * 16


def test_pixels_in_every_order(sim):
    rig = Rig(sim)
    for order in map("".join, [*permutations("RGB"), *permutations("rgbw")]):
        width = len(order)
        colour = (40, 80, 120, 160)[:width]
        wired = [colour["rgbw".index(letter)] for letter in order.lower()]
        zone = rig.panel.add_zone(order, range(2 * width), order)
        rig.panel.fill(0)
        zone[-1] = colour
        assert len(zone) == 2 and list(zone) == [(0,) * width, colour]
        assert rig.levels()[: 2 * width] == pytest.approx([0] * width + wired, abs=0.1)
        zone.fill("#" + bytes(colour).hex().upper())
        assert rig.levels() == pytest.approx(wired * 2 + [0] * (16 - 2 * width), abs=0.1)


@pytest.mark.parametrize(
    "colour",
    [(1, 2), (1, 2, 256), (1, 2, -1), (1, 2, 3, 4), 256, "reed", "#12345", "#12 456", None],
)
def test_a_wrong_colour_changes_nothing(sim, colour):
    rig = Rig(sim)
    zone = rig.panel.add_zone("z", "0-5", "RGB")
    for call in (zone.fill, lambda colour: zone.__setitem__(1, colour)):
        with pytest.raises(ValueError):
            call(colour)
    with pytest.raises(IndexError):
        zone[2] = 255
    assert not any(rig.shown())


@pytest.mark.parametrize("level", [255, 200, 120])
def test_white_balance_scales_the_light_at_every_level(sim, level):
    rig = Rig(sim, ["MP3320A", "MPQ3326B"], "log")
    rig.panel.fill(level)
    plain = rig.shown()
    rig.panel.add_zone("z", "0-7", "GRBW", white=(255, 128, 51, 204), curve="log")
    shares = [128, 255, 51, 204] * 2 + [255] * 12
    assert rig.shown() == pytest.approx([d * s / 255 for d, s in zip(plain, shares)], abs=1)


def test_hsv_agrees_with_colorsys():
    for hue in range(-360, 721, 7):
        for saturation, value in [(255, 255), (0, 200), (1, 255), (128, 77), (200, 1), (99, 0)]:
            exact = colorsys.hsv_to_rgb(hue % 360 / 360, saturation / 255, value)
            assert hsv(hue, saturation, value) == pytest.approx(exact, abs=0.501)


@pytest.mark.parametrize("curve", ["linear", "cie", "log"])
def test_an_rgbw_pixel_gives_the_same_hsv_light_as_an_rgb_one(sim, curve):
    rig = Rig(sim, curve=curve)
    zones = rig.panel.add_zone("3", "0-2", "RGB"), rig.panel.add_zone("4", "3-6", "RGBW")
    for colour in [(0, 255, 255), (20, 128, 255), (200, 30, 240), (300, 0, 99), (90, 200, 180)]:
        for zone in zones:
            zone.set_hsv(0, *colour)
        *rgb, r, g, b, w = rig.shown()[:7]
        assert zones[0][0] == hsv(*colour) and w == min(rgb)
        assert [r + w, g + w, b + w] == pytest.approx(rgb, rel=0.03, abs=4)


def test_a_slice_of_pixels_takes_one_colour_or_one_each(sim):
    zone = Rig(sim).panel.add_zone("z", "0-14", "GRB")
    zone[:3] = (1, 2, 3)
    zone[3:] = ["red", 9]
    zone[::4] = "#00f"
    assert zone[:] == [(0, 0, 255), (1, 2, 3), (1, 2, 3), (255, 0, 0), (0, 0, 255)]


def test_load_takes_slots_of_8_or_16_bits_in_the_zones_order(sim):
    rig = Rig(sim)
    zone = rig.panel.add_zone("z", "0-2", "BGR")
    zone.load(memoryview(b"\x07\xff\x33\x00\x07")[1:], 8)
    assert rig.shown()[:4] == [0, 819, 4095, 0]
    for slots in [(0xFFFF, 0x8000, 0), (0x0010, 0x0100, 0x1234)]:
        zone.load(b"".join(slot.to_bytes(2, "big") for slot in slots), 16)
        assert rig.shown()[2::-1] == [round(slot * 4095 / 65535) for slot in slots]
    for data, bits, message in [(bytes(5), 16, "needs 6 bytes"), (bytes(6), 12, "bits must be")]:
        with pytest.raises(ValueError, match=message):
            zone.load(data, bits)
