"""Ready-made effects, for Player.play(). None of them allocates while it draws.

An effect is any callable `effect(zone, ms)` that sets every item of the zone for the time `ms`
since it began, and returns True once it has finished. Levels are 0 to 255; `color` is for zones
of pixels. To run an effect the other way, give its zone's channels in reverse.

Each option is an attribute, which can be changed while the effect plays.
"""

from micropython import const

from ..checks import refuse, whole
from .canvas import check_level
from .easing import IN_OUT, eased, easing, part

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .colour import Color, Parsed
    from .stack import Stack
    from .zone import Zone

_ONE = const(32768)
_HALF = const(16384)


def _ms(name: str, ms: int, least: int = 1) -> int:
    return whole(name, ms, least, 86_400_000)


def _between(start: int, end: int, t: int) -> int:
    """The fine level `t` / 65536 of the way between two levels."""
    return (start << 8) + ((end - start) * t >> 8)


def _round(ms: int, period_ms: int) -> int:
    """How far round its period an effect is, of the 32768 in which a shape repeats."""
    return part(ms % period_ms, period_ms) >> 1


def _parse(name: str, color: object) -> "Parsed":
    from .colour import parse

    return parse(name, color)


class Solid:
    """One steady level. It has finished at once."""

    OPTIONS = "level color"
    period_ms = 1
    _color: "Parsed | None" = None
    _stack: "Stack | None" = None

    def __init__(self, level: int = 255, color: "Color | None" = None) -> None:
        self.level = check_level(level)
        self._set_color(color)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} effect>"

    def __setattr__(self, name: str, value: object) -> None:
        if name[0] != "_" and self._is_change(name):
            from .options import change

            change(self, self._stack, name, value)
        else:
            object.__setattr__(self, name, value)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        zone.flood(self.level << 8, self._color)
        return True

    def check(self, zone: "Zone") -> None:
        """Refuse a zone that cannot show this effect."""
        if self._color:
            zone.accept(self._color)

    def join(self, stack: "Stack") -> None:
        """Note where it plays, for when an option changes."""
        self._stack = stack

    def holds(self) -> bool:
        """Whether, once finished, it stays on top of lower priorities."""
        return True

    def _is_change(self, name: str) -> bool:
        """True for an option that has its first value, and for a name that can only be a slip."""
        if name in self.OPTIONS and name in self.OPTIONS.split():
            return name in self.__dict__
        return name != "period_ms" and type(self).__module__ == __name__

    def _set_color(self, color: "Color | None") -> None:
        self._color = None if color is None else _parse("color", color)
        self.color = tuple(color) if isinstance(color, list) else color

    def _sweep(self, zone: "Zone", t: int, soft: int) -> None:
        """Light the zone from its first item on, behind an edge that is `soft` items wide."""
        # The zone and its edge take half of the wave's round, so that it never wraps into view.
        step = (_HALF << 8) // (len(zone) - 1 + soft)
        zone.set_shape(t >> 2, -step)
        zone.set_edges(soft * step >> 8, _HALF + 1, _HALF + 1)
        zone.draw(0, self.level << 8, self._color)


class Breathe(Solid):
    """Swells from `low` to `level` and back."""

    OPTIONS = "period_ms low level color"

    def __init__(
        self, period_ms: int = 3000, low: int = 0, level: int = 255, color: "Color | None" = None
    ) -> None:
        super().__init__(level, color)
        self.period_ms = _ms("period_ms", period_ms)
        self.low = whole("low", low, 0, level)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        ms = ms % self.period_ms * 2
        t = part(ms if ms < self.period_ms else 2 * self.period_ms - ms, self.period_ms)
        t = eased(IN_OUT, t)
        zone.flood(_between(self.low, self.level, t), self._color)
        return False


class Blink(Solid):
    """On, then off, `times` times (0: for ever)."""

    OPTIONS = "on_ms off_ms times level color"

    def __init__(
        self,
        on_ms: int = 500,
        off_ms: int = 500,
        times: int = 0,
        level: int = 255,
        color: "Color | None" = None,
    ) -> None:
        super().__init__(level, color)
        self.on_ms = _ms("on_ms", on_ms)
        self.off_ms = _ms("off_ms", off_ms)
        self.period_ms = on_ms + off_ms
        self.times = whole("times", times, 0, (1 << 28) // self.period_ms)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        finished = 0 < self.times <= ms // self.period_ms
        lit = not finished and ms % self.period_ms < self.on_ms
        zone.flood(self.level << 8 if lit else 0, self._color)
        return finished

    def holds(self) -> bool:
        return False


class Chase(Solid):
    """`width` items run round the zone once a period, with a fading `tail` behind them."""

    OPTIONS = "period_ms width tail level color"

    def __init__(
        self,
        period_ms: int = 2000,
        width: int = 1,
        tail: int = 0,
        level: int = 255,
        color: "Color | None" = None,
    ) -> None:
        super().__init__(level, color)
        self.period_ms = _ms("period_ms", period_ms)
        self.width = whole("width", width, 1, 10_000)
        self.tail = whole("tail", tail, 0, 10_000)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        count = len(zone)
        position = _round(ms, self.period_ms)
        if not self.tail:  # stand in the middle of an item, where rounding cannot add or lose one
            position = (((position + 1) * count >> 15) * _ONE + _HALF) // count
        zone.set_shape(position, -((_ONE << 8) // count))
        self._set_edges(zone, count)
        zone.draw(0, self.level << 8, self._color)
        return False

    def _set_edges(self, zone: "Zone", count: int) -> None:
        head = min(_ONE, self.width * _ONE // count)
        end = min(_ONE, head + self.tail * _ONE // count)
        zone.set_edges(0, head, end)


class Comet(Chase):
    """A chase with a tail."""

    def __init__(
        self, period_ms: int = 2000, tail: int = 8, level: int = 255, color: "Color | None" = None
    ) -> None:
        super().__init__(period_ms, 1, tail, level, color)


class TurnSignal(Solid):
    """Lights up item by item, holds, and goes dark. The defaults give 80 flashes a minute."""

    OPTIONS = "sweep_ms hold_ms off_ms level color"

    def __init__(
        self,
        sweep_ms: int = 200,
        hold_ms: int = 200,
        off_ms: int = 350,
        level: int = 255,
        color: "Color | None" = None,
    ) -> None:
        super().__init__(level, color)
        self.sweep_ms = _ms("sweep_ms", sweep_ms, 0)
        self.hold_ms = _ms("hold_ms", hold_ms, 0)
        self.off_ms = _ms("off_ms", off_ms)
        self.period_ms = sweep_ms + hold_ms + off_ms

    def __call__(self, zone: "Zone", ms: int) -> bool:
        ms %= self.period_ms
        if ms < self.sweep_ms:
            self._sweep(zone, part(ms, self.sweep_ms), 1)
        else:
            zone.flood(self.level << 8 if ms < self.sweep_ms + self.hold_ms else 0, self._color)
        return False


class Welcome(Solid):
    """One soft sweep along the zone, which then stays lit."""

    OPTIONS = "sweep_ms level color"

    def __init__(
        self, sweep_ms: int = 1500, level: int = 255, color: "Color | None" = None
    ) -> None:
        super().__init__(level, color)
        self.sweep_ms = self.period_ms = _ms("sweep_ms", sweep_ms)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        if ms >= self.sweep_ms:
            zone.flood(self.level << 8, self._color)
            return True
        self._sweep(zone, eased(IN_OUT, part(ms, self.sweep_ms)), len(zone) // 4 + 1)
        return False


class Twinkle(Solid):
    """Each item glints about once in `every_ms`, and `percent` of them are lit at a time."""

    OPTIONS = "every_ms percent low level color seed"

    def __init__(
        self,
        every_ms: int = 2000,
        percent: int = 25,
        low: int = 0,
        level: int = 255,
        color: "Color | None" = None,
        seed: int = 1,
    ) -> None:
        super().__init__(level, color)
        self.every_ms = whole("every_ms", every_ms, 1, 43_200_000)
        self.percent = whole("percent", percent, 1, 100)
        self.low = whole("low", low, 0, level)
        self.seed = whole("seed", seed, 0, 10_000)
        # Items glint 4 to 7 times in a period, which must be short enough for a player to rewind.
        self.period_ms = every_ms * 11 // 2
        self._lit = percent * _ONE // 100
        self._noise = seed * 7919 % 65536 + 1

    def __call__(self, zone: "Zone", ms: int) -> bool:
        zone.set_shape(_round(ms, self.period_ms), 0, self._noise)
        zone.set_edges(self._lit // 3, self._lit // 3, self._lit)
        zone.draw(self.low << 8, self.level << 8, self._color)
        return False


class Rainbow(Solid):
    """Turns the hue once a period. The zone spans `degrees` of it at a time."""

    OPTIONS = "period_ms degrees level"

    def __init__(self, period_ms: int = 5000, degrees: int = 360, level: int = 255) -> None:
        self.level = check_level(level)
        self.period_ms = _ms("period_ms", period_ms)
        self.degrees = whole("degrees", degrees, -3600, 3600)
        # In 1/256 of _ONE a turn. MicroPython may keep a result big if a product on the way was.
        self._spread = degrees * (_ONE << 2) // 45 * 8

    def __call__(self, zone: "Zone", ms: int) -> bool:
        zone.set_edges(_ONE // 6, _HALF, _ONE * 2 // 3)
        for led in range(zone.width):
            self._draw(zone, led, ms)
        return False

    def _draw(self, zone: "Zone", led: int, ms: int) -> None:
        """Red rises from 240 degrees, green from 0 and blue from 120; white stays dark."""
        hue = _round(ms, self.period_ms) + (1 - led) * _ONE // 3
        zone.set_shape(hue, self._spread // len(zone))
        zone.draw_led(led, 0, self.level << 8 if led < 3 else 0)

    def check(self, zone: "Zone") -> None:
        zone.accept((255, 0, 0))


class Keyframes(Solid):
    """Each (level or colour, ms) pair is a move to it in that time; the first is from the last.

    To hold one, repeat it; to jump, give 0 ms. Without `repeat` it starts from dark.
    """

    OPTIONS = "frames repeat ease color"

    def __init__(
        self,
        frames: "Sequence[tuple[int | Color, int]]",
        repeat: bool = True,
        ease: str = "linear",
        color: "Color | None" = None,
    ) -> None:
        self._set_color(color)
        rows = (list, tuple)
        if not isinstance(frames, rows) or not all(
            isinstance(f, rows) and len(f) == 2 for f in frames
        ):
            raise refuse("frames", frames, "a list of (level or colour, ms) pairs")
        self.frames = tuple((goal, _ms("an ms in frames", ms, 0)) for goal, ms in frames)
        self._goals = [
            _parse("a colour in frames", goal)
            if isinstance(goal, (str, list, tuple))
            else check_level(goal, "a level in frames")
            for goal, _ in frames
        ]
        self.period_ms = _ms("the sum of the frames' ms", sum(ms for _, ms in frames))
        self._times = [0]  # when each move begins, and the last ends
        for _, ms in frames:
            self._times.append(self._times[-1] + ms)
        if repeat not in (False, True):
            raise refuse("repeat", repeat, (False, True))
        self.repeat = repeat
        self._easing = easing(ease)
        self.ease = ease

    def __call__(self, zone: "Zone", ms: int) -> bool:
        if self.repeat:
            ms %= self.period_ms
        elif ms >= self.period_ms:
            self._draw(zone, self._goals[-1], self._goals[-1], 0)
            return True
        self._move(zone, self._frame_at(ms), ms)
        return False

    def check(self, zone: "Zone") -> None:
        super().check(zone)
        for goal in self._goals:
            if not isinstance(goal, int):
                zone.accept(goal)

    def holds(self) -> bool:
        goal = self._goals[-1]
        return any(goal) if isinstance(goal, tuple) else bool(goal)

    def _frame_at(self, ms: int) -> int:
        """By halving, so that a long list costs a frame no more than a short one."""
        low, high = 0, len(self._goals)
        while high - low > 1:
            middle = low + high >> 1
            if self._times[middle] <= ms:
                low = middle
            else:
                high = middle
        return low

    def _move(self, zone: "Zone", i: int, ms: int) -> None:
        t = self._way(i, ms)
        self._draw(zone, self._goals[i - 1] if i or self.repeat else 0, self._goals[i], t)

    def _way(self, i: int, ms: int) -> int:
        """How far a move has come, of 65536."""
        t = part(ms - self._times[i], self._times[i + 1] - self._times[i])
        return eased(self._easing, t)

    def _draw(self, zone: "Zone", start: "int | Parsed", goal: "int | Parsed", t: int) -> None:
        if isinstance(start, int) and isinstance(goal, int):
            zone.flood(_between(start, goal, t), self._color)
        else:
            zone.glide_from(_fine(start), self._color_of(start))
            zone.glide_to(_fine(goal), self._color_of(goal), t)

    def _color_of(self, goal: "int | Parsed") -> "Parsed | None":
        return self._color if isinstance(goal, int) else goal


def _fine(goal: "int | Parsed") -> int:
    return (goal if isinstance(goal, int) else 255) << 8
