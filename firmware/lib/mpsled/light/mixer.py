"""Mixer: what each channel shows, and how it gets there. docs/panel.md has the rules.

A frame draws the tracks from the bottom up, so each channel is left with its top. Playing and
ending only mark a track. The next frame settles all such changes at once: it draws the light once
more as it was, and gives each channel whose top changes to the one fade that moves it from there.

Between frames the canvas holds what is seen. The base keeps what lies beneath the first track
that can give its channels back: levels set by hand, and the light of priority 0.
"""

from array import array

from micropython import const

from .easing import eased, part
from .effects import Solid
from .kernels_mixer import claim, clear, lift, stamp, take
from .zone import Zone

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .canvas import Canvas

    Effect = Callable[[Zone, int], object]

# The lowest priorities, for what has to cover the effects of priority 0 and not replace them.
LIGHT, STREAM, CONDITION = 1e-6, 2e-6, 3e-6

# A track goes through these states in turn.
_SPARE = const(0)  # kept for its zone's next effect, so that a brake light need not allocate
_NEW = const(1)  # played since the last frame
_PLAYING = const(2)
_ENDED = const(3)  # since the last frame
_LEAVING = const(4)  # it fades out, or another fades from it

_SHOWN = const(30)  # the first note that is not an effect's: see kernels_mixer
_REWIND_MS = const(1 << 29)  # an effect's time has to stay a small int
_ROUND_MS = const(25_200_000)  # a multiple of most periods that a user's effect may have


class Track:
    """An effect on a zone. It fades from `start` to its light, or once ended to that beneath."""

    def __init__(self, zone: Zone) -> None:
        self.zone = zone
        self.start: "Any" = None
        self.paint: "Any" = None  # the effect, or a wrapper that draws it

    def begin(self, effect: "Effect", priority: float, fade_ms: int, ease: int) -> None:
        self.effect, self.priority = effect, priority
        self.state, self.fade_ms, self.ease = _NEW, fade_ms, ease
        self.ms = self.faded_ms = self.out_ms = -1  # its times start with the next frame
        self.note = self.sources = self.rank = 0  # `sources` has a bit for each note in `start`
        self.head_start = self.wins = 0  # see effects/repeats
        self.brighter = self.shown = self.finished = self.finishing = self.in_base = False

    def prepare(self, out_ms: int) -> None:
        """Set its fade out. Make room for its fades now, as a frame must not allocate."""
        self.out_ms = out_ms
        if (self.fade_ms or out_ms > 0) and self.start is None:
            self.start = self.zone.room()

    def playing(self) -> bool:
        return self.state == _NEW or self.state == _PLAYING

    def fading(self) -> bool:
        return self.faded_ms < self.fade_ms

    def done(self) -> bool:
        if self.playing():
            return self.finished and not self.fading() and not self.finishing
        return not self.out_ms if self.state == _ENDED else not (self.state and self.fading())

    def faded(self) -> int:
        """How far its fade has come, of 65536."""
        gone = eased(self.ease, part(self.faded_ms, self.fade_ms))
        return part(gone - self.head_start, 65536 - self.head_start) if self.head_start else gone

    def advance(self, step_ms: int) -> bool:
        """True if it has come to the end of its last round, where its time then stands still."""
        if self.faded_ms < self.fade_ms:
            self.faded_ms = 0 if self.faded_ms < 0 else self.faded_ms + step_ms
        ms = 0 if self.ms < 0 else self.ms + step_ms
        if self.finishing or ms >= _REWIND_MS:
            period = getattr(self.effect, "period_ms", 0) or (1 if self.finishing else _ROUND_MS)
            if not self.finishing:
                ms -= _REWIND_MS // 2 // period * period
            elif self.ms >= 0 and ms // period > self.ms // period:
                once = isinstance(self.effect, Solid) and self.effect.plays_once()
                self.ms += period - 1 + once - self.ms % period  # short of any next round
                return True
        self.ms = ms
        return False


class Mixer:
    """`tracks` is in the order of drawing: by priority, and then by age."""

    def __init__(self, canvas: "Canvas") -> None:
        self.tracks: "list[Track]" = []
        self.whole = whole = Zone(canvas, "all", range(canvas.count), 0)
        self._base, self._claims = whole.room(), array("H", whole.channels)
        self._seen = canvas.cells  # the light that a change moves from
        self.sources = 0  # a bit for the note of each effect that a fade starts from
        self._notes = 0  # likewise for those that are taken
        self._changed = self._based = self.busy = self.fresh = self.again = False
        self._hook = self._before_show  # kept, as a bound method allocates

    def spare(self, zone: Zone, priority: float) -> Track:
        """A track to begin() and add(). Only those above priority 0 are used again."""
        if self.busy or not priority:  # a frame that is being drawn keeps its own list
            self.tracks = [old for old in self.tracks if old.state or old.priority]
        for old in self.tracks:
            if priority and old.zone is zone and not old.state:
                self.tracks.remove(old)
                return old
        return Track(zone)

    def add(self, new: Track) -> None:
        at = len(self.tracks)
        while at and self.tracks[at - 1].priority > new.priority:
            at -= 1
        self.tracks.insert(at, new)
        self._changed, self.fresh = True, False
        if new.priority or new.brighter:
            self.whole.canvas.cover = self._hook
        if new.brighter and self._seen is self.whole.canvas.cells:
            self._seen = self.whole.room()  # a change beneath it must leave its light out

    def end(self, track: Track, fade_ms: int) -> None:
        """One that nobody has seen, or whose effect has raised, is simply gone."""
        track.state = _ENDED if track.shown or self.busy and track.state != _NEW else _SPARE
        track.out_ms = track.fade_ms if fade_ms < 0 else fade_ms
        self._changed = True

    def release(self, track: Track) -> None:
        """One of priority 0 has kept nothing from beneath it, so it leaves darkness."""
        if not track.priority and not track.brighter:
            self.lift()
            track.zone.flood(0, None)
            for other in self.tracks:
                other.in_base = False
                if other.state == _ENDED and not (track.shown or other.priority or other.out_ms):
                    if other.zone.within(track.zone):  # what it replaced fades out in its place
                        other.prepare(track.out_ms)
            self.whole.canvas.cover = self._hook
        self.end(track, track.out_ms)

    def stop(self, track: Track) -> None:
        """End it at once. One of priority 0 leaves its light in the base."""
        self.lift()
        if track.state == _LEAVING:
            track.state = _SPARE
            return
        if track.shown and track.playing() and not track.priority:
            if not track.in_base and not self.busy:
                self._draw(track)
            track.in_base = track.finished = True
            track.fade_ms, track.start = 0, None
        self.end(track, 0)

    def draw(self, step_ms: int) -> None:
        """Move on in time, and draw a frame on the canvas."""
        self.sources = 0
        for track in self.tracks:
            if track.state:
                if track.advance(step_ms) and track.playing():
                    self.release(track)
                if track.sources and track.fading():
                    self.sources |= track.sources
        self._compose(False)
        if self.again:  # what has just finished gives way in this frame
            self._compose(False)
        self.fresh = True

    def _before_show(self) -> None:
        """What a program has set by hand, and shows by itself, goes beneath the tracks too."""
        if not self.fresh and not self.busy:
            self.draw(0) if self._changed else self._compose(True)
        self.fresh = False

    def _compose(self, over_base: bool) -> None:
        if self._based:
            self.lift()
        self.busy, self.again = True, False
        try:
            if self._changed:
                self.settle(self.tracks)
            self._paint(over_base)
        finally:
            self.busy = False
            if self._based:
                stamp(self.whole, _SHOWN)

    def lift(self) -> None:
        """Leave the canvas as the base, with what a program has set since the frame."""
        self.fresh = False
        if self._based and not self.busy:
            lift(self._base, self.whole, False)
            self._based = False

    def _keep_base(self) -> None:
        if not self._based:
            lift(self._base, self.whole, False)
            self._based = True

    def _paint(self, over_base: bool) -> None:
        if self.sources:
            self._draw_replaced()
            self._based = False
        for track in self.tracks:
            if track.state == _LEAVING:
                self.fade_out(track)
            elif track.state > _NEW and not (over_base and track.in_base):
                if not self._based and (track.priority or track.brighter):
                    self._keep_base()
                track.in_base = not self._based
                self._draw(track)
                if (track.finished if track.priority else track.start) and not track.fading():
                    self.rest(track)

    def fade_out(self, track: Track) -> None:
        if track.fading():
            self._keep_base()
            if track.brighter:
                track.paint.fade_out()
            else:
                track.zone.blend(track.start, track.faded())
        elif not self.sources >> track.note & 1:
            track.state = _SPARE

    def rest(self, track: Track) -> None:
        if track.state != _PLAYING or track.finishing:
            return
        if not track.priority:
            track.start = None  # RAM that only a cover's next fade would need
        elif not isinstance(track.effect, Solid) or not track.effect.stays_on_top():
            self.end(track, track.out_ms)
            self.again = True

    def _draw(self, track: Track) -> None:
        """Draw an effect with its fade in. Pass its light on to the fades that start from it."""
        track.shown = False
        track.finished = True if track.paint(track.zone, track.ms) else False
        track.shown = True
        if track.note:
            for other in self.tracks:
                if other.sources >> track.note & 1 and other.state and other.fading():
                    other.zone.save(other.start, track.note)
        if track.faded_ms < track.fade_ms and track.state != _LEAVING and not track.brighter:
            track.zone.blend(track.start, track.faded())

    def _draw_replaced(self) -> None:
        """Effects that have ended play on for those fades. They leave nothing on the canvas."""
        for track in self.tracks:
            if track.state == _LEAVING and self.sources >> track.note & 1:
                self._keep_base()
                self._draw(track)
                lift(self._base, track.zone, True)

    def settle(self, tracks: "list[Track]") -> None:
        if self._rank():
            self._draw_as_it_was()
        self._changed = tracks is not self.tracks  # an effect may have played another meanwhile
        for track in tracks:
            if track.rank and track.state:
                self._start_fade(track)
            elif track.state == _ENDED:
                self._changed = True
        if self._based:
            lift(self._base, self.whole, True)
            self._based = False

    def _rank(self) -> bool:
        """Number the tracks that come or go. True if any of them does so with a fade."""
        rank = fade_ms = 0
        for track in self.tracks:
            track.rank = 0
            if track.state in (_NEW, _ENDED) or track.state == _LEAVING and track.fading():
                track.rank = rank = rank + 1
                fade_ms |= track.out_ms if track.state == _ENDED else track.fade_ms
        return fade_ms > 0

    def _draw_as_it_was(self) -> None:
        self._keep_base()
        self._draw_replaced()
        clear(self._claims, self.whole.size)
        self._notes = self.sources
        for track in self.tracks:
            if track.state == _PLAYING or track.rank and track.state:
                self.claim(track)

    def claim(self, track: Track) -> None:
        """Draw a track, with a note if a fade can let it play on."""
        if track.state == _LEAVING:
            self.fade_out(track)
        elif track.state != _NEW:
            if track.in_base and track.finished and track.start is None:
                lift(self._base, track.zone, True)  # a program may have set levels over it
            else:
                self._draw(track)
            if not self.sources >> track.note & 1:
                track.note = 0 if track.finished or track.brighter or track.fading() else 1
                while track.note and self._notes >> track.note & 1:
                    track.note = (track.note + 1) % _SHOWN  # with none left, it stands still
            self._notes |= 1 << track.note
            stamp(track.zone, track.note)
        elif track.fading():
            track.zone.save(track.start)  # which holds where it is covered
        claim(self._claims, self._seen, track)

    def _start_fade(self, track: Track) -> None:
        if track.state == _ENDED:
            track.fade_ms = track.out_ms
        if track.state == _ENDED or track.wins:
            track.faded_ms = track.head_start = track.wins = 0
        notes = take(self._claims, self._seen, track) if track.fading() else 0
        if not notes:  # it has no channel to move
            track.faded_ms = track.fade_ms
        elif track.state == _NEW:
            track.head_start = track.faded()
        track.state = _PLAYING if track.state == _NEW else _LEAVING
        track.sources = notes & ~1
        self.sources |= track.sources
