"""Each effect's shape over time. The curve is linear, so the light is the level."""

import colorsys

import pytest
from light_rig import Rig, steps

from mpsled import effects


class Stage:
    """A zone of `count` items, followed by channels that no effect may touch."""

    def __init__(self, sim, count, order=None):
        self.count, self.used = count, count * len(order or "x")
        self.rig = Rig(sim, ["MPQ7225"] * -(-self.used // 16))
        self.zone = self.rig.panel.add_zone("z", range(self.used), order)

    def at(self, effect, ms, finished=False):
        assert effect(self.zone, ms) is finished
        levels = self.rig.levels()
        assert not any(levels[self.used :])
        return levels[: self.used]

    def all(self, level):
        return pytest.approx([level] * self.count, abs=0.1)


@pytest.fixture(params=[1, 2, 7, 16, 256])
def stage(sim, request):
    return Stage(sim, request.param)


def test_solid(stage):
    assert stage.at(effects.Solid(77), 0, finished=True) == stage.all(77)


def test_breathe(stage):
    effect = effects.Breathe(1000, low=20, level=220)
    for ms, level in {0: 20, 250: 120, 500: 220, 750: 120, 1000: 20, 7500: 220}.items():
        assert stage.at(effect, ms) == stage.all(level)
    rise = [stage.at(effect, ms)[-1] for ms in range(0, 501, 100)]
    assert 0 < steps(rise)[0] < steps(rise)[2] > steps(rise)[4] > 0


def test_blink(stage):
    effect = effects.Blink(100, 300, times=2, level=90)
    for ms, level in {0: 90, 99: 90, 100: 0, 399: 0, 400: 90, 799: 0, 800: 0, 1200: 0}.items():
        assert stage.at(effect, ms, finished=ms >= 800) == stage.all(level)
    assert stage.at(effects.Blink(100, 300), 400_000) == stage.all(255)


@pytest.mark.parametrize("width", [1, 3])
def test_chase_lights_exactly_its_width(stage, width):
    n = stage.count
    effect = effects.Chase(100 * n, width)
    for head in {0, 1 % n, n // 2, n - 1, n}:
        lit = {(head - i) % n for i in range(width)}
        for ms in (0, 50, 98):
            assert stage.at(effect, 100 * head + ms) == [255 * (i in lit) for i in range(n)]


def test_comet_has_a_full_head_and_a_tail_that_fades(stage):
    n = stage.count
    tail = min(4, n - 1)
    for head in {0, n // 2, n - 1}:
        levels = stage.at(effects.Comet(100 * n, tail=4), 100 * head + 50)
        wanted = [255] + [255 * (1 - (i + 0.5) / tail) for i in range(tail)] + [0] * (n - 1 - tail)
        assert [levels[(head - i) % n] for i in range(n)] == pytest.approx(wanted, abs=1.5)


def test_turn_signal_fills_in_order_holds_and_goes_dark(stage):
    n = stage.count
    effect = effects.TurnSignal(400, 200, 300, level=200)
    for ms in (0, 1, 100, 233, 399, 400, 599, 900, 1000):
        wanted = [200 * max(0, min(1, ms % 900 / 400 * n - i)) for i in range(n)]
        assert stage.at(effect, ms) == pytest.approx(wanted, abs=4)
    assert stage.at(effect, 600) == stage.at(effect, 899) == stage.at(effect, 900) == [0] * n
    assert stage.at(effects.TurnSignal(0), 0) == [255] * n


def test_turn_signal_flashes_at_a_legal_rate_by_default():
    assert 60 <= 60_000 / effects.TurnSignal().period_ms <= 120  # UN Regulation 48: 90 +/- 30


def test_welcome_sweeps_once_without_a_jump_at_either_end(stage):
    effect = effects.Welcome(1000, level=200)
    times = (0, 1, 200, 400, 600, 800, 999, 1000, 5000)
    frames = [stage.at(effect, ms, finished=ms >= 1000) for ms in times]
    assert frames[0] == [0] * stage.count and frames[1] == stage.all(0)
    assert frames[-3] == stage.all(200) and frames[-1] == stage.all(200)
    assert all(min(steps(item)) >= 0 for item in zip(*frames))
    assert all(frame == sorted(frame, reverse=True) for frame in frames)
    assert frames[3][0] > 0 and frames[4][-1] < 199


def test_twinkle_glints_every_item_smoothly_and_at_its_own_time(stage):
    effect, frames = effects.Twinkle(1000, percent=40, low=10, level=210), []
    for ms in range(0, 5600, 20):  # too many frames to send: read the zone
        effect(stage.zone, ms)
        frames.append(list(stage.zone))
    for item in zip(*frames):
        assert min(item) == 10 and 190 <= max(item) <= 210
        assert sum(level > 10 for level in item) / len(item) == pytest.approx(0.4, abs=0.03)
        assert max(map(abs, steps(item))) <= 40
    assert len(set(zip(*frames))) >= 0.98 * stage.count
    assert stage.at(effect, 5580) == pytest.approx(frames[-1], abs=1.1)
    if stage.count == 256:
        assert all(0.28 < sum(level > 10 for level in frame) / 256 < 0.52 for frame in frames)
        assert stage.at(effects.Twinkle(seed=2), 0) != stage.at(effects.Twinkle(seed=3), 0)


@pytest.mark.parametrize(
    ("count", "order", "degrees"),
    [(1, "RGBW", 360), (2, "RGB", 0), (7, "RGB", -90), (16, "RGBW", 3600), (85, "RGB", 360)],
)
def test_rainbow_agrees_with_colorsys(sim, count, order, degrees):
    stage = Stage(sim, count, order)
    for ms in (0, 167, 500, 999, 1250):
        wanted = []
        for i in range(count):
            hue = (ms / 1000 + i * degrees / 360 / count) % 1
            wanted += [*colorsys.hsv_to_rgb(hue, 1, 200), 0][: len(order)]
        assert stage.at(effects.Rainbow(1000, degrees, 200), ms) == pytest.approx(wanted, abs=0.3)


def test_keyframes(stage):
    frames = [(200, 100), (200, 50), (0, 0), (40, 200)]
    for ms, level in {0: 40, 50: 120, 100: 200, 149: 200, 150: 0, 250: 20, 400: 120}.items():
        assert stage.at(effects.Keyframes(frames), ms) == stage.all(level)
    once = effects.Keyframes(frames, repeat=False, ease="in")
    for ms, level in {0: 0, 50: 50, 350: 40, 9000: 40}.items():
        assert stage.at(once, ms, finished=ms >= 350) == stage.all(level)


@pytest.mark.parametrize("name", ["Breathe", "Blink", "Comet", "TurnSignal", "Welcome", "Twinkle"])
def test_a_colour_scales_each_part_of_a_pixel(sim, name):
    stage, make = Stage(sim, 7, "GRB"), getattr(effects, name)
    plain = stage.at(make(), 390)
    assert any(plain) and plain[0::3] == plain[1::3] == plain[2::3]
    wanted = [level * share for level, share in zip(plain, [0.2, 1, 0] * 7)]
    assert stage.at(make(color=(255, 51, 0)), 390) == pytest.approx(wanted, abs=0.1)
