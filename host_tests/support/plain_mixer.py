"""The mixer's rules for steady effects and linear fades, channel by channel and in floats.

It shares nothing with the package. Times are in ms, and lights in levels.
"""

from dataclasses import dataclass, field


@dataclass(eq=False)
class Steady:
    level: int
    channels: range
    priority: float
    fade_ms: int
    out_ms: int = 0
    order: tuple = ()  # higher is on top
    began: int = 0
    start: dict = field(default_factory=dict)


def between(start, goal, gone_ms, whole_ms):
    return goal if gone_ms >= whole_ms else start + (goal - start) * gone_ms / whole_ms


class PlainMixer:
    def __init__(self, count):
        self.count, self.played = count, 0
        self.wanted, self.shown = [], []  # the effects now, and those of the last frame
        self.exits = {}  # by channel: (the effect that ended, when, from what light)

    def play(self, effect):
        self.played += 1
        effect.order = effect.priority, self.played
        if not effect.priority:
            inside = set(effect.channels)
            self.wanted = [e for e in self.wanted if e.priority or not set(e.channels) <= inside]
        self.wanted.append(effect)

    def release(self, effect, out_ms):
        if effect in self.wanted:
            self.wanted.remove(effect)
            effect.out_ms = out_ms
            if effect not in self.shown and not effect.priority:  # what it replaced goes instead
                for old in self.shown:
                    inside = set(old.channels) <= set(effect.channels)
                    if inside and not (old in self.wanted or old.priority or old.out_ms):
                        old.out_ms = out_ms

    def frame(self, now):
        """Each channel's light. All that has changed since the last frame is one change."""
        new = [effect for effect in self.wanted if effect not in self.shown]
        for channel in range(self.count):
            seen = self.light(channel, now)
            old, top = self.top(self.shown, channel), self.top(self.wanted, channel)
            for effect in new:
                effect.began = now
                effect.start[channel] = seen if effect is top else self.light(channel, now, effect)
            if top is not old:
                self.exits[channel] = None if top in new else (old, now, seen)
        self.shown = list(self.wanted)
        return [self.light(channel, now) for channel in range(self.count)]

    def top(self, effects, channel, beneath=None):
        there = [e for e in effects if channel in e.channels]
        there = [e for e in there if not beneath or e.order < beneath.order]
        return max(there, key=lambda effect: effect.order, default=None)

    def light(self, channel, now, beneath=None):
        top = self.top(self.shown, channel, beneath)
        light = between(top.start[channel], top.level, now - top.began, top.fade_ms) if top else 0
        if self.exits.get(channel):
            ended, when, start = self.exits[channel]
            if not beneath or ended.order < beneath.order:
                return between(start, light, now - when, ended.out_ms)
        return light
