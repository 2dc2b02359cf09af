"""Player: draws effects on zones by the clock, and shows them at a steady rate."""

from time import sleep_ms, ticks_add, ticks_diff, ticks_ms

from micropython import const

from ..checks import number, pick, refuse, whole
from .easing import easing
from .effects import Solid
from .mixer import Mixer
from .zone import Zone

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from .colour import Color
    from .mixer import Effect, Track
    from .panel import Panel

_DAY_MS = const(86_400_000)
_DEEPEST = const(16)  # of one priority on one zone, or a loop that never releases fills the heap
_COUNTS = const(0x1FFFFFFF)
_TICK_MS = const(10)  # of an idle ESP32's asyncio

_loaded: "dict[str, Any]" = {}


class Player:
    """Plays effects on zones. The highest priority is on top, and within one the last played.

    `frames` counts the frames shown, and `skipped` those left out for being late.
    """

    def __init__(self, panel: "Panel", fps: int = 50) -> None:
        self.fps = whole("fps", fps, 1, 500)
        self.panel = panel
        self.frames = self.skipped = 0
        self.held: "list[Effect]" = []  # what stop() spares, as a controller or Live plays it
        self.mixer = Mixer(panel.canvas)
        self._begin(None)

    def play(
        self,
        effect: "Effect",
        zone: "Zone | str | None" = None,
        fade_ms: int = 0,
        ease: str = "in_out",
        priority: float = 0,
        mix: str = "over",
        fade_out_ms: "int | None" = None,
    ) -> "Player":
        """Start an effect on a zone, by name or itself, or on the whole panel.

        With `fade_ms` it fades in over the one before, which plays on meanwhile. At `priority` 0
        it replaces what lies within its zone; above 0 it covers that until it is released. With
        `mix="brighter"` each channel gets the more of its light and that beneath it.
        """
        found, kind = self.vet(effect, zone), easing(ease)
        whole("fade_ms", fade_ms, 0, _DAY_MS)
        out_ms = -1 if fade_out_ms is None else whole("fade_out_ms", fade_out_ms, 0, _DAY_MS)
        if type(priority) is not int or priority >> 8:  # number() allocates
            number("priority", priority, 0, 255)
        brighter = mix != "over" and pick("mix", mix, ("over", "brighter")) > 0
        if isinstance(effect, Solid):
            effect.note_mixer(self.mixer)
        track = self.mixer.spare(found, priority)
        track.begin(effect, priority, fade_ms, kind)
        track.brighter = brighter
        track = self._add(track)
        track.prepare(out_ms)
        if brighter:
            _load("wrappers").make_brighter(track)
        else:
            track.paint = effect
        return self

    def fade(
        self, to: "int | Color", ms: int, zone: "Zone | str | None" = None, ease: str = "in_out"
    ) -> "Player":
        """Fade to a level or a colour. `ease` is "linear", "in", "out" or "in_out".

        Called again on the way, it carries on to the same goal, or turns to a new one.
        """
        effect = Solid(color=to) if isinstance(to, (tuple, list, str)) else Solid(to)
        return self.play(effect, zone, ms, ease)

    def release(self, effect: "Effect", fade_ms: "int | None" = None, finish: bool = False) -> None:
        """End an effect wherever it plays, so that the light beneath shows again.

        To `finish`, it first plays to the end of its round. play() meanwhile lets it go on.
        """
        if fade_ms is not None:
            whole("fade_ms", fade_ms, 0, _DAY_MS)
        for track in self.mixer.tracks:
            if track.effect is effect and track.playing():
                track.prepare(max(0, track.out_ms) if fade_ms is None else fade_ms)
                track.finishing = track.finishing or finish
                if track.finished or not finish:
                    self.mixer.release(track)

    def stop(self, zone: "Zone | str | None" = None) -> None:
        """End the effects that lie within a zone, or all. Those of priority 0 leave their light."""
        found, tracks = self._zone(zone), self.mixer.tracks
        for track in tracks:
            if track.state and track.zone.within(found):
                if zone is not None and track.shown and not track.priority:
                    _load("wrappers").keep_light(tracks, track, found)
                if track.effect not in self.held or track.finishing or not track.playing():
                    self.mixer.stop(track)

    def playing(self, effect: "Effect | None" = None) -> bool:
        """True if this effect, or any, has not been stopped or released, finished or not."""
        for track in self.mixer.tracks:
            if (effect is None or track.effect is effect) and track.playing():
                return True
        return False

    def finished(self) -> bool:
        """True when every fade and effect has come to its end."""
        for track in self.mixer.tracks:
            if not track.done():
                return False
        return True

    def vet(self, effect: "Effect", zone: "Zone | str | None") -> Zone:
        """Check an effect and its zone as play() does, and return the zone."""
        if isinstance(effect, type) or not callable(effect):
            raise refuse("effect", effect, "an effect such as Breathe(), or a function(zone, ms)")
        found = self._zone(zone)
        if isinstance(effect, Solid):
            effect.check_zone(found)
        return found

    def update(self) -> bool:
        """Show a frame if one is due by the real clock, and say so. For a loop of your own."""
        if self._time_to_slot():
            return False
        if not self.frames:
            self._due = ticks_ms()
        self._frame()
        self._next_slot(False)
        return True

    def refresh(self) -> None:
        """Show a frame now, also beside run(). The next one comes a slot and a half later."""
        self._frame()
        # The half lets a stream that is a little slower than the fps set the pace alone.
        self._due, self._remainder = ticks_add(self._last, 500 // self.fps), 0
        self._next_slot(False)

    async def run(self, ms: "int | None" = None) -> None:
        """Play for `ms`, or until cancelled. An effect's exception ends it."""
        from asyncio import sleep_ms as pause

        self._begin(ms)
        coarse = False
        while self._frame():
            self._next_slot(True)
            while self._left:
                due, wait = self._due, self._time_to_slot()
                await pause(0 if coarse else wait)
                # Where sleeps are too coarse for the rate, only yield until it is time.
                if wait and not coarse and self.fps > 50:
                    coarse = 500 // self.fps < ticks_diff(ticks_ms(), due) <= _TICK_MS
                if self._due == due and not (coarse and self._time_to_slot()):
                    break  # else it is early, or refresh() has taken the slot

    def wait(self, ms: "int | None" = None) -> None:
        """Play without asyncio: for `ms`, or until everything has finished, or Ctrl-C."""
        self._begin(ms)
        while self._frame() and not (ms is None and self.finished()):
            self._next_slot(True)
            sleep_ms(self._time_to_slot())

    def _zone(self, zone: "Zone | str | None") -> Zone:
        panel = self.panel
        if zone is None:
            return self.mixer.whole
        if isinstance(zone, Zone) and zone.canvas is panel.canvas:
            return zone
        if not isinstance(zone, str) or zone not in panel.zones:
            raise refuse("zone", zone, panel.zones or "None, as the panel has no zones")
        return panel.zones[zone]

    def _add(self, new: "Track") -> "Track":
        """Return the new track, or the one that carries on for it."""
        track = _load("repeats").carry_on(self.mixer.tracks, new) if self._may_repeat(new) else new
        if track is new:
            self._make_way(new)
        self.mixer.add(new)
        if track is not new:
            self.mixer.end(new, 0)  # it stays as a spare
        return track

    def _may_repeat(self, new: "Track") -> bool:
        for old in self.mixer.tracks:
            if old.state and (old.finishing or new.fade_ms and old.fading()):
                if old.effect is new.effect or not (
                    old.priority or new.priority or old.faded_ms < 0
                ):
                    return True
        return False

    def _make_way(self, new: "Track") -> None:
        """End the tracks whose place the new one takes."""
        depth, i = 0, len(self.mixer.tracks)
        while i:
            i -= 1
            old = self.mixer.tracks[i]
            if old.wins and old.priority == new.priority:
                old.wins &= ~new.zone.mask
            if (old.zone is new.zone or not new.priority) and old.playing():
                beside = old.zone is new.zone and old.priority == new.priority
                depth += beside
                if _replaces(new, old) or beside and depth >= _DEEPEST:
                    self.mixer.end(old, 0)

    def _begin(self, ms: "int | None") -> None:
        self._left = -1 if ms is None else whole("ms", ms, 0, _DAY_MS)
        self._last = self._due = ticks_ms()
        self._remainder = 0

    def _frame(self) -> bool:
        """Draw and show one frame. False if the time is up."""
        now = ticks_ms()
        step = ticks_diff(now, self._last)
        if step < 0:  # update() has not been called for so many days that the ticks mislead
            step = _DAY_MS
        self._last = now
        self.mixer.draw(step)
        self.panel.show()
        self.frames = self.frames + 1 & _COUNTS
        if self._left > 0:
            self._left = max(0, self._left - step)
        return self._left != 0

    def _time_to_slot(self) -> int:
        wait = ticks_diff(self._due, ticks_ms())
        return wait if 0 < wait <= 1500 else 0

    def _next_slot(self, catch_up: bool) -> None:
        """Move on to the first slot after the last frame began.

        To `catch_up`, it is the first that can still be met, leaving other tasks their time.
        """
        fps = self.fps
        now = ticks_add(ticks_ms(), -(250 // fps) - 1) if catch_up else self._last
        seconds = ticks_diff(now, self._due) // 1000
        if not -1 <= seconds <= 0:  # too long a pause to count slot by slot
            self.skipped = self.skipped + max(0, seconds) * fps & _COUNTS
            self._due = now
        while True:
            self._remainder += 1000
            self._due = ticks_add(self._due, self._remainder // fps)
            self._remainder %= fps
            if ticks_diff(now, self._due) < 0:
                return
            self.skipped = self.skipped + 1 & _COUNTS


def _load(name: str) -> "Any":
    """A module that only some programs need. An import statement would allocate every time."""
    if name not in _loaded:
        _loaded[name] = __import__("mpsled.light.effects." + name, None, None, (name,))
    return _loaded[name]


def _replaces(new: "Track", old: "Track") -> bool:
    if bool(old.priority) != bool(new.priority):
        return False
    if new.brighter and type(new.effect) is not Solid:  # a second sweep must not end the first
        return False
    if new.priority or new.brighter:
        return old.effect is new.effect and old.zone is new.zone
    return old.zone.within(new.zone)
