"""The mixer against a plain model of its rules: random zones, priorities, fades and timing."""

import random

import pytest
from lamp_rig import lamp  # noqa: F401
from light_rig import Rig
from plain_mixer import PlainMixer, Steady

from mpsled import Player
from mpsled.effects import Blink, Breathe, Solid, TurnSignal, Welcome

FADES = (0, 0, 60, 150, 400, 900)
NEAR = 0.15  # of a level: a step of duty is 0.06


def random_zones(rng):
    ends = [sorted(rng.sample(range(17), 2)) for _ in range(3)]
    return {"all": range(16)} | {f"z{i}": range(*pair) for i, pair in enumerate(ends)}


def set_up(sim, rng):
    rig, zones = Rig(sim), random_zones(rng)
    for name, channels in zones.items():
        rig.panel.add_zone(name, channels)
    return rig, zones, Player(rig.panel)


@pytest.mark.parametrize("seed", range(60))
def test_a_program_gets_the_light_of_the_rules(sim, seed):
    rng = random.Random(seed)
    rig, zones, player = set_up(sim, rng)
    model, played, now = PlainMixer(16), [], 0
    levels = rng.sample(range(256), 256)  # no two alike, or a fade would carry on
    for _ in range(70):
        for _ in range(rng.choice([0, 0, 0, 1, 1, 2, 3])):
            fade_ms = rng.choice(FADES)
            if len(played) < rng.randrange(1, 7):
                zone, priority = rng.choice(list(zones)), rng.choice([0, 0, 0.5, 1, 1, 2])
                steady = Steady(levels.pop(), zones[zone], priority, fade_ms)
                played.append((Solid(steady.level), steady))
                player.play(played[-1][0], zone, fade_ms, "linear", priority)
                model.play(steady)
            else:
                effect, steady = played.pop(rng.randrange(len(played)))
                player.release(effect, fade_ms)
                model.release(steady, fade_ms)
        step = rng.choice([1, 20, 20, 45, 300])
        now += step
        player.mixer.draw(step)
        assert rig.levels() == pytest.approx(model.frame(now), abs=NEAR), now


@pytest.mark.parametrize("seed", range(40))
def test_from_rest_each_channel_goes_one_way_to_its_goal_also_with_brighter(sim, seed):
    rng = random.Random(seed)
    rig, zones, player = set_up(sim, rng)
    playing, film = {}, [[0] * 16]
    for _ in range(8):
        for _ in range(rng.randrange(1, 4)):
            if len(playing) < rng.randrange(1, 7):
                effect, zone = Solid(rng.randrange(256)), rng.choice(list(zones))
                priority, mix = rng.choice([1, 1, 2, 3]), rng.choice(["over", "brighter"])
                player.play(effect, zone, rng.choice(FADES), priority=priority, mix=mix)
                playing[effect] = priority, zones[zone], mix
            else:
                effect = rng.choice(list(playing))
                player.release(effect, rng.choice(FADES))
                del playing[effect]
        goal = [0] * 16
        for effect, (_, channels, mix) in sorted(playing.items(), key=lambda item: item[1][0]):
            for i in channels:
                goal[i] = effect.level if mix == "over" else max(effect.level, goal[i])
        for _ in range(20):
            player.mixer.draw(50)
            film.append(rig.levels())
            for before, after, end in zip(film[-2], film[-1], goal):
                assert min(before, end) - NEAR <= after <= max(before, end) + NEAR
        assert film[-1] == pytest.approx(goal, abs=NEAR) and player.finished()


@pytest.mark.parametrize("seed", range(25))
def test_a_board_file_gets_the_light_of_the_rules(lamp, seed):  # noqa: F811
    rng = random.Random(seed)
    zones, names = random_zones(rng), ["p", "q", "r"]
    cues = [
        {
            "effect": "solid",
            "zone": rng.choice(list(zones)),
            "level": level,
            "fade_ms": rng.choice(FADES),
            "fade_ease": "linear",
        }
        for level in rng.sample(range(256), 7)
    ]
    for cue in cues[2:]:
        cue.update(when={rng.choice(names): rng.randrange(2)}, priority=rng.choice([0, 1, 1, 2]))
        if rng.randrange(2):
            cue["fade_out_ms"] = rng.choice(FADES)
    it = lamp(
        zones={name: {"channels": list(channels)} for name, channels in zones.items()},
        inputs={name: {"type": "virtual"} for name in names},
        effects=cues,
    )
    inputs, player = it.boot().inputs, it.board.player
    model, playing, film, clock = PlainMixer(16), {}, [], [0]
    draw, show = player.mixer.draw, player.panel.show

    def timed_draw(step_ms):
        clock[0] += step_ms
        draw(step_ms)

    def judged_show():
        show()
        for i, cue in enumerate(cues):
            holds = all(inputs[name].value == n for name, n in cue.get("when", {}).items())
            if holds and i not in playing:
                priority = cue["priority"] or 0.1 if "when" in cue else 0
                playing[i] = Steady(cue["level"], zones[cue["zone"]], priority, cue["fade_ms"])
                model.play(playing[i])
            elif i in playing and not holds:
                model.release(playing.pop(i), cue.get("fade_out_ms", cue["fade_ms"]))
        film.append(([ma * 255 / 50 for ma in it.lights()], model.frame(clock[0])))
        if rng.random() < 0.2:
            for name in rng.sample(names, rng.choice([1, 1, 2])):
                inputs[name].value ^= 1

    player.mixer.draw, player.panel.show = timed_draw, judged_show
    it.run(1500)
    assert len(film) > 60
    for seen, wanted in film:
        assert seen == pytest.approx(wanted, abs=NEAR)


@pytest.mark.parametrize("seed", range(30))
def test_after_any_muddle_of_calls_one_effect_has_the_panel_to_itself(sim, seed):
    rng = random.Random(seed)
    rig, zones, player = set_up(sim, rng)
    rig.panel.add_zone("whites", "8-15", order="WC", curve="gamma")
    pool = [Solid(200), Blink(40, 40, 2), Breathe(300), Welcome(200), TurnSignal(50, 50, 50)]
    for _ in range(150):
        effect, zone, fade_ms = rng.choice(pool), rng.choice([*zones, "whites"]), rng.choice(FADES)
        kind = rng.choice("play play play release fade stop set frame frame frame".split())
        if kind == "play":
            mix = rng.choice(["over", "brighter"])
            player.play(effect, zone, fade_ms, priority=rng.choice([0, 0, 1, 2]), mix=mix)
        elif kind == "release":
            player.release(effect, fade_ms, finish=rng.random() < 0.4)
        elif kind == "fade":
            player.fade(rng.choice([0, 100]), fade_ms, zone)
        elif kind == "stop":
            player.stop(zone)
        elif kind == "set":
            rig.panel[rng.randrange(16)] = 9
            rig.panel.show()
        else:
            player.wait(rng.choice([0, 40]))
    for effect in pool:
        player.release(effect, 100)
    player.fade(51, 0).wait(1000)
    assert list(rig.panel.levels) == [51] * 16 and player.finished()
    assert not any(player.playing(effect) for effect in pool)
