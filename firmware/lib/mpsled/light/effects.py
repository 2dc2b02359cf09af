"""Ready-made effects, for Player.play(). None of them allocates while it draws.

An effect is any callable `effect(zone, ms)` that sets every item of the zone for the time `ms`
since it began, and returns True once it has finished. Levels are 0 to 255; `color` is for zones
of pixels. To run an effect the other way, give its zone's channels in reverse.
"""

from micropython import const

from ..checks import refuse, whole
from .easing import ease, easing, part

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .colour import Color
    from .zone import Zone

_ONE = const(32768)
_HALF = const(16384)
_IN_OUT = const(3)


def _ms(name: str, ms: int, least: int = 1) -> int:
    return whole(name, ms, least, 86_400_000)


def _between(start: int, end: int, t: int) -> int:
    """The fine level `t` / 32768 of the way between two levels."""
    return (start << 8) + ((end - start) * t >> 7)


class Solid:
    """One steady level. It has finished at once."""

    period_ms = 1

    def __init__(self, level: int = 255, color: "Color | None" = None) -> None:
        self._level = whole("level", level, 0, 255)
        self._color = None
        if color is not None:
            from .colour import parse

            self._color = parse("color", color)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} effect>"

    def __call__(self, zone: "Zone", ms: int) -> bool:
        zone.flood(self._level << 8, self._color)
        return True

    def check(self, zone: "Zone") -> None:
        """Refuse a zone that cannot show this effect."""
        if self._color:
            zone.need_pixels(self._color[3])

    def _sweep(self, zone: "Zone", t: int, soft: int) -> None:
        """Light the zone from its first item on, behind an edge that is `soft` items wide."""
        # The zone and its edge take half of the wave's round, so that it never wraps into view.
        step = (_HALF << 8) // (len(zone) - 1 + soft)
        edge = soft * step >> 8
        zone.set_shape(t >> 1, -step, edge, _HALF + 1, _HALF + 1)
        zone.draw(0, self._level << 8, self._color)


class Breathe(Solid):
    """Swells from `low` to `level` and back."""

    def __init__(
        self, period_ms: int = 3000, low: int = 0, level: int = 255, color: "Color | None" = None
    ) -> None:
        super().__init__(level, color)
        self.period_ms = _ms("period_ms", period_ms)
        self._low = whole("low", low, 0, level)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        twice = ms % self.period_ms * 2
        t = part(min(twice, 2 * self.period_ms - twice), self.period_ms)
        zone.flood(_between(self._low, self._level, ease(_IN_OUT, t)), self._color)
        return False


class Blink(Solid):
    """On, then off, `times` times (0: for ever)."""

    def __init__(
        self,
        on_ms: int = 500,
        off_ms: int = 500,
        times: int = 0,
        level: int = 255,
        color: "Color | None" = None,
    ) -> None:
        super().__init__(level, color)
        self._on_ms = _ms("on_ms", on_ms)
        self.period_ms = on_ms + _ms("off_ms", off_ms)
        self._times = whole("times", times, 0, (1 << 28) // self.period_ms)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        finished = 0 < self._times <= ms // self.period_ms
        lit = not finished and ms % self.period_ms < self._on_ms
        zone.flood(self._level << 8 if lit else 0, self._color)
        return finished


class Chase(Solid):
    """`width` items run round the zone once a period, with a fading `tail` behind them."""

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
        self._width = whole("width", width, 1, 10_000)
        self._tail = whole("tail", tail, 0, 10_000)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        count = len(zone)
        head = min(_ONE, self._width * _ONE // count)
        end = min(_ONE, head + self._tail * _ONE // count)
        position = part(ms % self.period_ms, self.period_ms)
        if not self._tail:  # stand in the middle of an item, where rounding cannot add or lose one
            position = (((position + 1) * count >> 15) * _ONE + _HALF) // count
        zone.set_shape(position, -((_ONE << 8) // count), 0, head, end)
        zone.draw(0, self._level << 8, self._color)
        return False


class Comet(Chase):
    """A chase with a tail."""

    def __init__(
        self, period_ms: int = 2000, tail: int = 8, level: int = 255, color: "Color | None" = None
    ) -> None:
        super().__init__(period_ms, 1, tail, level, color)


class TurnSignal(Solid):
    """Lights up item by item, holds, and goes dark. The defaults give 80 flashes a minute."""

    def __init__(
        self,
        sweep_ms: int = 200,
        hold_ms: int = 200,
        off_ms: int = 350,
        level: int = 255,
        color: "Color | None" = None,
    ) -> None:
        super().__init__(level, color)
        self._sweep_ms = _ms("sweep_ms", sweep_ms, 0)
        self._lit_ms = sweep_ms + _ms("hold_ms", hold_ms, 0)
        self.period_ms = self._lit_ms + _ms("off_ms", off_ms)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        ms %= self.period_ms
        if ms < self._sweep_ms:
            self._sweep(zone, part(ms, self._sweep_ms), 1)
        else:
            zone.flood(self._level << 8 if ms < self._lit_ms else 0, self._color)
        return False


class Welcome(Solid):
    """One soft sweep along the zone, which then stays lit."""

    def __init__(
        self, sweep_ms: int = 1500, level: int = 255, color: "Color | None" = None
    ) -> None:
        super().__init__(level, color)
        self._sweep_ms = _ms("sweep_ms", sweep_ms)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        if ms >= self._sweep_ms:
            return super().__call__(zone, ms)
        self._sweep(zone, ease(_IN_OUT, part(ms, self._sweep_ms)), len(zone) // 4 + 1)
        return False


class Twinkle(Solid):
    """Each item glints about once in `every_ms`, and `percent` of them are lit at a time."""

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
        # Items glint 4 to 7 times in a period, which must be short enough for a player to rewind.
        self.period_ms = whole("every_ms", every_ms, 1, 43_200_000) * 11 // 2
        self._lit = whole("percent", percent, 1, 100) * _ONE // 100
        self._low = whole("low", low, 0, level)
        self._seed = whole("seed", seed, 0, 10_000) * 7919 % 65536 + 1

    def __call__(self, zone: "Zone", ms: int) -> bool:
        peak = self._lit // 3
        position = part(ms % self.period_ms, self.period_ms)
        zone.set_shape(position, 0, peak, peak, self._lit, self._seed)
        zone.draw(self._low << 8, self._level << 8, self._color)
        return False


class Rainbow(Solid):
    """Turns the hue once a period. The zone spans `degrees` of it at a time."""

    def __init__(self, period_ms: int = 5000, degrees: int = 360, level: int = 255) -> None:
        super().__init__(level)
        self.period_ms = _ms("period_ms", period_ms)
        # In 1/256 of _ONE a turn. MicroPython may keep a result big if a product on the way was.
        self._spread = whole("degrees", degrees, -3600, 3600) * (_ONE << 2) // 45 * 8

    def __call__(self, zone: "Zone", ms: int) -> bool:
        hue = part(ms % self.period_ms, self.period_ms)
        step = self._spread // len(zone)
        for led in range(zone.width):
            # Red rises from 240 degrees, green from 0 and blue from 120; white stays dark.
            zone.set_shape(hue + (1 - led) * _ONE // 3, step, _ONE // 6, _HALF, _ONE * 2 // 3)
            zone.draw_part(led, 0, self._level << 8 if led < 3 else 0)
        return False

    def check(self, zone: "Zone") -> None:
        zone.need_pixels(0)


class Keyframes(Solid):
    """Each (level, ms) pair moves to that level in that time; the first starts from the last.

    To hold a level, repeat it; to jump, give 0 ms. Without `repeat` it starts from dark.
    """

    def __init__(
        self,
        frames: "Sequence[Sequence[int]]",
        repeat: bool = True,
        ease: str = "linear",
        color: "Color | None" = None,
    ) -> None:
        super().__init__(255, color)
        rows = (list, tuple)
        if not isinstance(frames, rows) or not all(
            isinstance(f, rows) and len(f) == 2 for f in frames
        ):
            raise refuse("frames", frames, "a list of (level, ms) pairs")
        self._frames = [
            (whole("a level in frames", level, 0, 255), _ms("an ms in frames", ms, 0))
            for level, ms in frames
        ]
        self.period_ms = _ms("the sum of the frames' ms", sum(ms for _, ms in frames))
        if repeat not in (False, True):
            raise refuse("repeat", repeat, (False, True))
        self._repeat = repeat
        self._easing = easing(ease)

    def __call__(self, zone: "Zone", ms: int) -> bool:
        start = 0
        if self._repeat:
            ms %= self.period_ms
            start = self._frames[-1][0]
        for level, length in self._frames:
            if ms < length:
                t = ease(self._easing, part(ms, length))
                zone.flood(_between(start, level, t), self._color)
                return False
            ms -= length
            start = level
        zone.flood(start << 8, self._color)
        return True
