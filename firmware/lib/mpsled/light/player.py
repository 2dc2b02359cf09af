"""Player: draws effects on zones by the clock, and shows them at a steady rate."""

from time import sleep_ms, ticks_add, ticks_diff, ticks_ms

from micropython import const

from ..checks import refuse, whole
from .easing import ease as eased
from .easing import easing, part
from .effects import Solid
from .zone import Zone

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from .colour import Color
    from .panel import Panel

    Effect = Callable[[Zone, int], object]

_SAVE = const(-1)
_REWIND_MS = const(1 << 29)  # an effect's time has to stay a small int
_ROUND_MS = const(25_200_000)  # a multiple of most periods that a user's effect may have
_DAY_MS = const(86_400_000)


class _Layer:
    """An effect on a zone, and the fade into it from what was there."""

    def __init__(self, zone: Zone, effect: "Effect", fade_ms: int, ease: int) -> None:
        self.zone = zone
        self.effect = effect
        self.fade_ms = fade_ms
        self.ease = ease
        self.ms = -1  # its time starts with its first frame
        self.finished = False
        self.before: "_Layer | None" = None
        if fade_ms:
            self.saved = zone.channels[:]
            zone.blend(self.saved, _SAVE)

    def draw(self, step_ms: int) -> None:
        ms = 0 if self.ms < 0 else self.ms + step_ms
        if ms >= _REWIND_MS:
            period = getattr(self.effect, "period_ms", 0) or _ROUND_MS
            ms -= _REWIND_MS // 2 // period * period
        self.ms = ms
        zone = self.zone
        if ms >= self.fade_ms:
            self.before = None
            self.finished = bool(self.effect(zone, ms))
            return
        if self.before:
            self.before.draw(step_ms)
            zone.blend(self.saved, _SAVE)
        self.effect(zone, ms)
        zone.blend(self.saved, eased(self.ease, part(ms, self.fade_ms)))


class Player:
    """Plays one effect on each zone. Where zones overlap, the one played last is on top.

    `frames` counts the frames shown, and `skipped` those left out for being late.
    """

    def __init__(self, panel: "Panel", fps: int = 50) -> None:
        self.fps = whole("fps", fps, 1, 500)
        self.panel = panel
        self.frames = self.skipped = 0
        self._layers: "list[_Layer]" = []
        self._whole: "Zone | None" = None
        self._begin()

    def play(
        self,
        effect: "Effect",
        zone: "Zone | str | None" = None,
        fade_ms: int = 0,
        ease: str = "in_out",
    ) -> "Player":
        """Start an effect on a zone, by name or itself, or on the whole panel.

        With `fade_ms` it fades in over the one before, which plays on meanwhile. A fade that is
        cut short by another hands over the light as it stands, so nothing jumps.
        """
        zone = self.vet(effect, zone)
        layer = _Layer(zone, effect, whole("fade_ms", fade_ms, 0, _DAY_MS), easing(ease))
        if fade_ms:
            # Only an effect that is all there is to see in the zone can play on without a jump.
            inside = self._inside(zone)
            for old in self._layers:
                if old.zone is zone and old.ms >= old.fade_ms and not old.finished:
                    layer.before = old
                elif layer.before and any(inside[at] for at in old.zone.channels):
                    layer.before = None
        self.stop(zone)
        self._layers.append(layer)
        return self

    def fade(
        self, to: "int | Color", ms: int, zone: "Zone | str | None" = None, ease: str = "in_out"
    ) -> "Player":
        """Fade to a level or a colour. `ease` is "linear", "in", "out" or "in_out"."""
        effect = Solid(color=to) if isinstance(to, (tuple, list, str)) else Solid(to)
        return self.play(effect, zone, ms, ease)

    def stop(self, zone: "Zone | str | None" = None) -> None:
        """End the effects that lie within a zone, or all of them. Their light stays as it is."""
        inside = self._inside(self._zone(zone))
        self._layers = [
            layer for layer in self._layers if not all(inside[at] for at in layer.zone.channels)
        ]

    def finished(self) -> bool:
        """True when every fade and effect has come to its end."""
        for layer in self._layers:
            if not layer.finished:
                return False
        return True

    async def run(self, ms: "int | None" = None) -> None:
        """Play for `ms`, or until cancelled. An effect's exception ends it."""
        from asyncio import sleep_ms as pause

        self._begin(ms)
        while self._frame():
            await pause(self._time_to_next())

    def wait(self, ms: "int | None" = None) -> None:
        """Play without asyncio: for `ms`, or until everything has finished, or Ctrl-C."""
        self._begin(ms)
        while self._frame() and not (ms is None and self.finished()):
            sleep_ms(self._time_to_next())

    def _zone(self, zone: "Zone | str | None") -> Zone:
        panel = self.panel
        if zone is None:
            if self._whole is None:
                self._whole = Zone(panel.canvas, "all", range(len(panel)))
            return self._whole
        if isinstance(zone, Zone) and zone.canvas is panel.canvas:
            return zone
        if not isinstance(zone, str) or zone not in panel.zones:
            raise refuse("zone", zone, panel.zones or "None, as the panel has no zones")
        return panel.zones[zone]

    def _inside(self, zone: Zone) -> bytearray:
        inside = bytearray(len(self.panel))
        for channel in zone.channels:
            inside[channel] = 1
        return inside

    def vet(self, effect: "Effect", zone: "Zone | str | None") -> Zone:
        if isinstance(effect, type) or not callable(effect):
            raise refuse("effect", effect, "an effect such as Breathe(), or a function(zone, ms)")
        found = self._zone(zone)
        if isinstance(effect, Solid):
            effect.check(found)
        return found

    def _begin(self, ms: "int | None" = None) -> None:
        self._left = -1 if ms is None else whole("ms", ms, 0, _DAY_MS)
        self._last = self._due = ticks_ms()
        self._remainder = 0

    def _frame(self) -> bool:
        """Draw and show one frame. False if the time is up."""
        now = ticks_ms()
        step = ticks_diff(now, self._last)
        self._last = now
        for layer in self._layers:
            layer.draw(step)
        self.panel.show()
        self.frames = self.frames + 1 & 0x1FFFFFFF
        if self._left > 0:
            self._left = max(0, self._left - step)
        return self._left != 0

    def _time_to_next(self) -> int:
        """Move on to the next slot that can still be met, leaving other tasks their time."""
        fps, now = self.fps, ticks_ms()
        while True:
            self._remainder += 1000
            self._due = ticks_add(self._due, self._remainder // fps)
            self._remainder %= fps
            wait = ticks_diff(self._due, now)
            if wait >= -250 // fps:
                return max(0, wait)
            self.skipped = self.skipped + 1 & 0x1FFFFFFF
