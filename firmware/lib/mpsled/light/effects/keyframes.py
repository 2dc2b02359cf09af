"""Keyframes: an effect that a list describes."""

from micropython import const

from ...checks import refuse
from ..canvas import check_level
from ..easing import eased, easing, part
from .solid import Solid, between, check_ms, parse_color

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ..colour import Color, Parsed
    from ..zone import Zone


class Keyframes(Solid):
    """Each (level or colour, ms) pair is a move to it in that time; the first is from the last.

    To hold one, repeat it; to jump, give 0 ms. Without `repeat` it starts from dark.
    """

    OPTION_NAMES = "frames repeat ease color"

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
        self._frames = tuple((goal, check_ms("an ms in frames", ms, 0)) for goal, ms in frames)
        self._goals = [
            parse_color("a colour in frames", goal)
            if isinstance(goal, (str, list, tuple))
            else check_level(goal, "a level in frames")
            for goal, _ in frames
        ]
        self.period_ms = check_ms("the sum of the frames' ms", sum(ms for _, ms in frames))
        self._starts = [0]  # when each move begins, and the last ends
        for _, ms in frames:
            self._starts.append(self._starts[-1] + ms)
        if repeat not in (False, True):
            raise refuse("repeat", repeat, (False, True))
        self._repeat = repeat
        self._easing = easing(ease)
        self._ease = ease

    def __call__(self, zone: "Zone", ms: int) -> bool:
        if self._repeat:
            ms %= self.period_ms
        elif ms >= self.period_ms:
            self._draw(zone, self._goals[-1], self._goals[-1], 0)
            return True
        self._move(zone, self._frame_at(ms), ms)
        return False

    def check_zone(self, zone: "Zone") -> None:
        super().check_zone(zone)
        for goal in self._goals:
            if not isinstance(goal, int):
                zone.accept(goal)

    def stays_on_top(self) -> bool:
        goal = self._goals[-1]
        return any(goal) if isinstance(goal, tuple) else bool(goal)

    def _frame_at(self, ms: int) -> int:
        """By halving, so that a long list costs a frame no more than a short one."""
        low, high = 0, len(self._goals)
        while high - low > 1:
            middle = low + high >> 1
            if self._starts[middle] <= ms:
                low = middle
            else:
                high = middle
        return low

    def _move(self, zone: "Zone", i: int, ms: int) -> None:
        t = self._way(i, ms)
        self._draw(zone, self._goals[i - 1] if i or self._repeat else 0, self._goals[i], t)

    def _way(self, i: int, ms: int) -> int:
        """How far a move has come, of 65536."""
        t = part(ms - self._starts[i], self._starts[i + 1] - self._starts[i])
        return eased(self._easing, t)

    def _draw(self, zone: "Any", start: "int | Parsed", goal: "int | Parsed", t: int) -> None:
        if isinstance(start, int) and isinstance(goal, int):
            zone.flood(between(start, goal, t), self._parsed)
        elif not zone.letters:
            self.check_zone(zone)  # which refuses it
        else:
            zone.glide_from(_fine(start), self._color_of(start))
            zone.glide_to(_fine(goal), self._color_of(goal), t)

    def _color_of(self, goal: "int | Parsed") -> "Parsed | None":
        return self._parsed if isinstance(goal, int) else goal


def _fine(goal: "int | Parsed") -> int:
    return (goal if isinstance(goal, int) else 255) << 8
