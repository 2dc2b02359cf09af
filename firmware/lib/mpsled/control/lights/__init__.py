"""Lights: zones as their owner sees them. Each is on or off, with a level and a colour."""

from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

from ...checks import pick
from ...light import effects
from ...light.canvas import check_level
from ...light.effects.solid import check_ms, parse_color
from ...light.kernels_zone import blend
from ...light.mixer import LIGHT

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from ...board.lights import Described
    from ...light.colour import Color, Parsed
    from ...light.player import Player
    from ...light.zone import Zone

_FULL = const(255 << 8)
_GLIDE_MS = const(80)  # a frame takes its share of this of the way to an input's level
_REWIND_MS = const(1 << 27)


class Look:
    """What a light shows between two changes, as an effect. Levels are in 1/256 of a step."""

    def __init__(self) -> None:
        self.fine = self.goal = 0
        self.color: "Parsed | None" = None
        self.effect: "Any" = None
        self.dark: "Any" = None  # what the effect is dimmed towards
        self.began = self.drawn = ticks_ms()

    def __call__(self, zone: "Zone", ms: int) -> bool:
        self._move(ticks_ms())
        if self.effect:
            self.effect(zone, ticks_diff(self.drawn, self.began))
            if self.fine < _FULL:
                blend(zone.size, zone.buffers, self.dark, self.fine + (self.fine >> 8))
        else:
            zone.flood(self.fine, self.color)
        return False

    def _move(self, now: "Any") -> None:
        gap = self.goal - self.fine
        if gap:
            step_ms = ticks_diff(now, self.drawn)
            far = abs(gap) > _GLIDE_MS and 0 <= step_ms < _GLIDE_MS
            self.fine += gap * step_ms // _GLIDE_MS if far else gap
        self.drawn = now
        if self.effect and not 0 <= ticks_diff(now, self.began) < _REWIND_MS:
            self._rewind(self.effect.period_ms)

    def _rewind(self, period_ms: int) -> None:
        """By whole rounds, before the ticks wrap."""
        into_ms = ticks_diff(self.drawn, self.began) % period_ms
        self.began = ticks_add(self.drawn, -period_ms - into_ms)


class Light:
    """Read `on`, `level`, `color` and `effect`, and change them with set().

    `effects` names those that it can play.
    """

    def __init__(self, player: "Player", given: "Described", inputs: "dict[str, Any]") -> None:
        self.name, self.zone, self.effects = given.name, given.zone, given.effects
        self.changes = 0  # counts them, for whoever reports its state
        self.parsed: "Parsed | None" = None  # the colour
        # One shows, one may be fading out beneath it, and the third is free for the next change.
        self.looks = Look(), Look(), Look()
        self._player, self.given = player, given
        self._turn, self._frame = 0, player.frames  # of the last change, as are the next three
        self._since, self._fade_ms, self._ease = ticks_ms(), given.fade_ms, "in_out"
        self._power, self._dimmer = inputs.get(given.power), inputs.get(given.level)  # type: ignore[arg-type]
        self._seen_power: "int | None" = None
        self._seen_level: "int | None" = None
        self._on, self._level = given.on, 255
        self._color: "Color | None" = None
        self._effect: "str | None" = None
        self._drawing: "Any" = None
        self._dark: "Any" = None
        self.set(color=given.color, effect=given.effect)

    def __repr__(self) -> str:
        look = "".join(f", {part}" for part in (self._color, self._effect) if part)
        return f"<Light {self.name}: {'on' if self.on else 'off'}, {self.level}{look}>"

    @property
    def on(self) -> bool:
        self.follow()
        return self._on

    @property
    def level(self) -> int:
        self.follow()
        return self._level

    @property
    def color(self) -> "Color | None":
        return self._color

    @property
    def effect(self) -> "str | None":
        return self._effect

    def set(
        self,
        on: "bool | None" = None,
        level: "int | None" = None,
        color: "Color | None" = None,
        effect: "Any" = ...,
        fade_ms: "int | None" = None,
    ) -> None:
        """Change what is given, or after a ValueError nothing. `effect=None` ends the effect."""
        color = tuple(color) if isinstance(color, list) else color
        parsed = None if color is None else parse_color("color", color)
        on = None if on is None else bool(pick("on", on, (False, True)))
        level = None if level is None else check_level(level)
        fade_ms = None if fade_ms is None else check_ms("fade_ms", fade_ms, 0)
        for _ in self.change(on, level, color, parsed, effect, fade_ms):
            pass

    # The rest is for the controller.

    def change(
        self, on: "Any", level: "Any", color: "Any", parsed: "Any", effect: "Any", fade_ms: "Any"
    ) -> "Iterator[None]":
        """The rest of set(), in steps between which a frame may be shown."""
        if color is None:
            color, parsed = self._color, self.parsed
        effect = self._effect if effect is ... else None if effect in ("off", "solid") else effect
        if effect is not None and effect not in self.effects:
            raise ValueError(f"effect must be off, {', '.join(self.effects)}, not {effect!r}")
        restyled = color != self._color or effect != self._effect
        if restyled:
            if parsed:
                self.zone.accept(parsed)
            yield
            drawing = (yield from _make_effect(effect, parsed, self.zone)) if effect else None
            self._dark = self._dark or drawing and self.zone.room()
            self._color, self.parsed, self._effect, self._drawing = color, parsed, effect, drawing
        self.follow()
        if on and self._on and self.given.power in self.given.settable:
            self._power.value = self._seen_power  # type: ignore[union-attr]  # its timeout restarts
        on, level = self._on if on is None else on, self._level if level is None else level
        seen = on != self._on or on and (restyled or level != self._level)
        if restyled or on != self._on or level != self._level:
            self._on, self._level = on, level
            self._tell_inputs()
            self.changes += 1
        if seen or fade_ms not in (None, self._fade_ms) or not self.showing():
            yield
            self.show(fade_ms)

    def follow(self) -> bool:
        """Take up what the inputs have done. True if that has switched the light."""
        on, level = self._on, self._level
        self._read_inputs()
        if on != self._on:
            self.show(None)
        elif level == self._level:
            return False
        elif on and self._fade_ms <= self.given.fade_ms and self.showing():
            # A new fade at every step of a knob would never get going.
            self.looks[self._turn].goal = self._level << 8
        elif on:
            self.show(None)
        self.changes += 1
        return on != self._on

    def showing(self) -> bool:
        return self._player.playing(self.looks[self._turn])

    def show(self, fade_ms: "int | None") -> None:
        """Move from the light that is showing to what is set."""
        old = self.looks[self._turn]
        self._pace(self.given.fade_ms if fade_ms is None else fade_ms)
        self._player.release(old)
        self._player.play(self._dress(old), self.zone, self._fade_ms, self._ease, LIGHT)

    def _pace(self, fade_ms: int) -> None:
        if self._frame != self._player.frames:  # else nobody has seen the last look: reuse it
            self._frame, self._turn = self._player.frames, (self._turn + 1) % 3
            # In a stream of changes, fades that each start slowly would leave the light behind.
            hurried = 0 <= ticks_diff(ticks_ms(), self._since) < fade_ms == self._fade_ms
            self._ease = "out" if hurried else "in_out"
        self._since, self._fade_ms = ticks_ms(), fade_ms

    def _dress(self, old: Look) -> Look:
        look, effect = self.looks[self._turn], self._drawing if self._on else None
        look.drawn = ticks_ms()
        # An effect keeps its pace through a change of level or colour.
        look.began = old.began if type(effect) is type(old.effect) else look.drawn
        look.fine = look.goal = self._level << 8 if self._on else 0
        look.color, look.effect, look.dark = self.parsed, effect, self._dark
        return look

    def _read_inputs(self) -> None:
        """Only a change counts, since a switch or a knob cannot be moved by set()."""
        if self._power and self._power.value != self._seen_power:
            self._seen_power = self._power.value
            self._on = self._seen_power != 0
        if self._dimmer and self._dimmer.value != self._seen_level:
            self._seen_level = value = self._dimmer.value
            self._level = max(0, min(255, value))

    def _tell_inputs(self) -> None:
        settable = self.given.settable
        if self.given.power in settable and self._on != bool(self._seen_power):
            self._power.value = self._seen_power = int(self._on)  # type: ignore[union-attr]
        if self.given.level in settable and self._level != self._seen_level:
            self._dimmer.value = self._seen_level = self._level  # type: ignore[union-attr]


class Lights(dict):  # type: ignore[type-arg]
    """A controller's, by name."""

    def __init__(self, player: "Player", each: "list[Light]") -> None:
        super().__init__()
        self._player, self._each = player, each
        for light in each:
            self[light.name] = light

    def begin(self) -> None:
        for light in self._each:
            self._player.held.extend(light.looks)
            light.set()

    def distrust(self) -> None:
        """After a crash, each gives way to the safe level until it changes, unless it is wired."""
        for light in self._each:
            for look in () if light.given.wired else light.looks:
                self._player.release(look)

    def follow(self) -> bool:
        switched = False
        for light in self._each:
            switched |= light.follow()
        return switched


def _make_effect(name: str, color: "Any", zone: "Zone") -> "Generator[None, None, object]":
    if color and not isinstance(color, tuple):  # a white, which is slow to work out again
        color = tuple(color.levels(zone))[: zone.width]
    name = "".join([word[0].upper() + word[1:] for word in name.split("_")])
    yield
    kind = getattr(effects, name)
    yield
    effect = kind() if name == "Rainbow" else kind(color=color)
    yield
    effect.check_zone(zone)
    return effect
