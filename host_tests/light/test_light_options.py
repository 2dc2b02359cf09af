"""An effect's options can be read, and changed while it plays."""

import inspect

import pytest
from light_rig import Rig, steps, track

from mpsled import Player, effects

NAMES = "Solid Breathe Blink Chase Comet TurnSignal Welcome Twinkle Rainbow Keyframes".split()
OTHER = {"color": "orange", "frames": (("red", 70), (9, 400)), "repeat": False, "ease": "in"}
OTHER |= {"level": 99, "low": 50, "width": 2, "tail": 2, "times": 1, "percent": 90, "seed": 5}


@pytest.fixture
def rig(sim):
    rig = Rig(sim)
    rig.zone, rig.player = rig.panel.add_zone("z", "0-14", "RGB"), Player(rig.panel)
    return rig


@pytest.mark.parametrize("name", NAMES)
def test_every_option_reads_back_and_acts_as_if_it_had_been_given(rig, name):
    def film(effect):
        return [(effect(rig.zone, ms), bytes(rig.panel.levels)) for ms in range(0, 2500, 70)]

    kind = getattr(effects, name)
    needed = {"frames": ((255, 300), (0, 300))} if name == "Keyframes" else {}
    for option, parameter in inspect.signature(kind).parameters.items():
        effect, value = kind(**needed), OTHER.get(option, 130)
        assert getattr(effect, option) == needed.get(option, parameter.default)
        before = film(effect)
        setattr(effect, option, value)
        assert getattr(effect, option) == value
        assert before != film(effect) == film(kind(**needed | {option: value})), option


@pytest.mark.parametrize("priority", [0, 1])
def test_a_change_shows_in_the_next_frame(rig, priority):
    effect = effects.Solid(color="red")
    rig.player.play(effect, "z", priority=priority).wait()
    effect.color, effect.level = "#00f", 51
    rig.player.wait()
    assert rig.duties()[:3] == [0, 0, 819]


def test_a_new_period_changes_the_pace_without_a_jump(rig):
    effect, film = effects.Breathe(2000), rig.film()
    rig.player.play(effect).wait(4500)
    effect.period_ms = 1000
    film.clear()
    rig.player.wait(1000)
    duties = track(film)
    assert duties[0] == duties[50] == 2048 and steps(duties)[0] > 0 and duties[25] == 2048


@pytest.mark.parametrize(
    ("name", "value", "error", "message"),
    [
        ("level", 256, ValueError, "level must be"),
        ("level", 10, ValueError, "low must be a whole number from 0 to 10"),
        ("period_ms", 0, ValueError, "period_ms must be"),
        ("color", "red", ValueError, "zone all has no colours"),
        ("colour", "red", AttributeError, "Breathe has no option colour: period_ms, low, level"),
    ],
)
def test_a_wrong_change_leaves_the_effect_as_it_was(rig, name, value, error, message):
    effect = effects.Breathe(1000, 51)
    rig.player.play(effect)
    with pytest.raises(error, match=message):
        setattr(effect, name, value)
    rig.player.wait(500)
    assert (effect.level, effect.color, rig.duties()) == (255, None, [4095] * 16)


def test_an_option_that_only_other_effects_have_is_refused():
    for effect, name in ((effects.Rainbow(), "color"), (effects.Keyframes([(1, 1)]), "level")):
        with pytest.raises(AttributeError, match="has no option " + name):
            setattr(effect, name, 1)


def test_a_subclass_keeps_its_own_arguments_and_attributes(rig):
    class Alarm(effects.Blink):
        def __init__(self, name):
            self.name = name
            super().__init__(100, 100)

    alarm = Alarm("fire")
    alarm.name, alarm.level = "flood", 51
    rig.player.play(alarm).wait(0)
    assert (alarm.name, rig.duties()[0]) == ("flood", 819)


@pytest.mark.parametrize(("name", "value"), [("level", 0.5), ("color", 0), ("frames", [1])])
@pytest.mark.parametrize("early", [False, True])
@pytest.mark.parametrize("draws", [False, True])
def test_a_subclass_may_use_an_options_name_for_itself(rig, name, value, early, draws):
    kind = effects.Keyframes if name == "frames" else effects.Solid

    class Mine(kind):
        def __init__(self):
            if early:
                setattr(self, name, value)
            super().__init__([(51, 10)] if name == "frames" else 51)
            if not early:
                setattr(self, name, value)

        def check(self):
            return "a program's own"

        join = holds = check

    if draws:
        Mine.__call__ = lambda self, zone, ms: kind.__call__(self, zone, ms)
    mine = Mine()
    rig.player.play(mine).wait(40)
    assert getattr(mine, name) is value and rig.duties() == [819] * 16


def test_a_subclass_may_have_a_property_of_an_options_name(rig):
    class Mine(effects.Solid):
        level = property(lambda self: 51)

        def __call__(self, zone, ms):
            zone.fill(self.level)

    rig.player.play(Mine()).wait(0)
    assert rig.duties() == [819] * 16


def test_a_program_may_label_an_effect_but_not_break_its_period():
    blink = effects.Blink()
    blink.name = "idle"
    with pytest.raises(ValueError, match="period_ms must be"):
        blink.period_ms = 0
    assert (blink.name, blink.period_ms) == ("idle", 1000)
