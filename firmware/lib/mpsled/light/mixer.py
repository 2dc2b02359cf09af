"""Mixer: what each channel shows, and how it gets there. docs/panel.md has the rules.

A frame draws the tracks from the bottom up, so each channel is left with its top. play() and end()
only mark a track. The next frame settles all such changes at once: it draws the light once more as
it was, and gives each channel whose top changes to the one fade that moves it from there.

Between frames the canvas holds what is seen. The base keeps what lies beneath the first track
that can give its channels back: levels set by hand, and the light of priority 0.
"""

from micropython import const

from .easing import eased, part
from .effects import Solid
from .kernels_mixer import claim, clear, follow, lift, stamp, take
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
        self.priority: float = 0
        self.start: "Any" = None
        self.paint: "Any" = None  # the effect, or a wrapper that draws it

    def begin(self, fade_ms: int, ease: int, brighter: bool) -> None:
        self.fade_ms, self.ease, self.brighter = fade_ms, ease, brighter
        self.state = _NEW
        self.faded_ms = -1  # like `ms`, it starts with the next frame
        self.out_ms = -1  # its fade out; below 0 if none was given
        self.note = self.sources = 0  # its own note, and a bit for each note in `start`
        self.head_start = self.rank = 0
        self.wins = 0  # channels that it takes from others, as it carries on a like track's fade
        self.shown = self.finished = self.finishing = self.in_base = False

    def play(self, effect: "Effect") -> None:
        self.effect, self.ms = effect, -1
        if self.brighter:
            from .effects.wrappers import make_brighter

            make_brighter(self)
        else:
            self.paint = effect

    def playing(self) -> bool:
        return self.state == _NEW or self.state == _PLAYING

    def fading(self) -> bool:
        return self.faded_ms < self.fade_ms

    def arriving(self) -> bool:
        """Whether it is fading in, or was until it ended since the last frame."""
        return _SPARE < self.state < _LEAVING and self.fading()

    def done(self) -> bool:
        if self.playing():
            return self.finished and not self.fading() and not self.finishing
        return not self.out_ms if self.state == _ENDED else not (self.state and self.fading())

    def faded(self) -> int:
        """How far its fade has come, of 65536, since it took over from a like one."""
        gone = eased(self.ease, part(self.faded_ms, self.fade_ms))
        return part(gone - self.head_start, 65536 - self.head_start) if self.head_start else gone

    def fade(self) -> None:
        if self.faded_ms < self.fade_ms:
            self.zone.blend(self.start, self.faded())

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
                self.ms += period - 1 - self.ms % period
                return True
        self.ms = ms
        return False


class Mixer:
    """`tracks` is in the order of drawing: by priority, and then by age."""

    def __init__(self, canvas: "Canvas") -> None:
        self.tracks: "list[Track]" = []
        self.whole = whole = Zone(canvas, "all", range(canvas.count), 0)
        self._base, self._seen, self._claims = whole.room(), whole.room(), whole.room()
        self._sources = 0  # a bit for the note of each effect that a fade starts from
        self._changed = self._based = self._busy = self._fresh = self._again = False
        self._hook = self._before_show  # kept, as a bound method allocates

    def add(self, zone: Zone, priority: float) -> Track:
        """A track on top of its priority. Let it begin() and play(), and then prepare() it."""
        if self._busy or not priority:  # a frame that is being drawn keeps its own list
            self.tracks = [old for old in self.tracks if old.state or old.priority]
        new = priority and self._spare(zone) or Track(zone)
        new.priority, at = priority, len(self.tracks)
        while at and self.tracks[at - 1].priority > priority:
            at -= 1
        self.tracks.insert(at, new)
        self._changed = True
        return new

    def prepare(self, track: Track, out_ms: int) -> None:
        """Set its fade out. Make now what it will need, as a frame must not allocate."""
        track.out_ms = out_ms
        if (track.fade_ms or out_ms > 0) and track.start is None:
            track.start = track.zone.room()
        if track.priority or track.brighter:
            self.whole.canvas.cover = self._hook

    def release(self, track: Track) -> None:
        """One of priority 0 has kept nothing from beneath it, so it leaves darkness."""
        if not track.priority and not track.brighter:
            self._lift()
            track.zone.flood(0, None)
            for other in self.tracks:
                other.in_base = False
            self.whole.canvas.cover = self._hook
        self.end(track, track.out_ms)

    def stop(self, zone: Zone, held: "list[Effect]") -> None:
        """End what lies within a zone at once. Priority 0 leaves its light in the base."""
        self._lift()
        for track in self.tracks:
            if track.state and track.zone.within(zone):
                if track.state == _LEAVING:
                    track.state = _SPARE
                elif track.state == _ENDED or track.effect not in held:
                    if track.playing() and track.shown and not track.priority:
                        self._leave_light(track, zone)
                    self.end(track, 0)

    def end(self, track: Track, fade_ms: int) -> None:
        """One that nobody has seen, or whose effect has raised, is simply gone."""
        seen = track.shown or self._busy and track.state != _NEW
        track.state = _ENDED if seen else _SPARE
        track.out_ms = track.fade_ms if fade_ms < 0 else fade_ms
        self._changed = True

    def draw(self, step_ms: int) -> None:
        """Move on in time, and draw a frame on the canvas."""
        self._sources = 0
        for track in self.tracks:
            if track.state:
                if track.advance(step_ms) and track.playing():
                    self.release(track)
                if track.sources and track.fading():
                    self._sources |= track.sources
        self._compose(False)
        if self._again:  # what has just finished gives way in this frame
            self._compose(False)
        self._fresh = True

    def _spare(self, zone: Zone) -> "Track | None":
        for old in self.tracks:
            if old.zone is zone and not old.state:
                self.tracks.remove(old)
                return old
        return None

    def _lift(self) -> None:
        """Leave the canvas as the base, with what a program has set since the frame."""
        self._fresh = False
        if self._based and not self._busy:
            self.whole.canvas.check()
            lift(self._base, self.whole, False)
            self._based = False

    def _before_show(self) -> None:
        """What a program has set by hand, and shows by itself, goes beneath the tracks too."""
        if not self._fresh and not self._busy:
            self._compose(not self._changed)
        self._fresh = False

    def _leave_light(self, track: Track, stopped: Zone) -> None:
        if not track.in_base and not self._busy:
            self._draw(track)
            track.fade()
        for lower in self.tracks[: self.tracks.index(track)]:
            if lower.playing() and lower.done() and lower.zone.mask & track.zone.mask:
                if not lower.zone.within(stopped):  # it has finished, and must not come back
                    from .effects.wrappers import leave_alone

                    leave_alone(lower, track.zone)

    def _compose(self, over_base: bool) -> None:
        if self._based:
            self._lift()
        self._busy, self._again = True, False
        try:
            if self._changed:
                self._settle(self.tracks)
            self._paint(over_base)
        finally:
            self._busy = False
            if self._based:
                stamp(self.whole, _SHOWN)

    def _paint(self, over_base: bool) -> None:
        if self._sources:
            self._draw_replaced()
            self._based = False
        for track in self.tracks:
            if track.state == _LEAVING and not track.fading():
                if not self._sources >> track.note & 1:
                    track.state = _SPARE
            elif track.state > _NEW and not (over_base and track.in_base):
                self._paint_one(track)

    def _paint_one(self, track: Track) -> None:
        if not self._based and (track.priority or track.brighter or track.state == _LEAVING):
            self._keep_base()
        track.in_base = not self._based
        if track.state != _LEAVING:
            self._draw(track)
        if track.faded_ms < track.fade_ms:
            track.fade()
        elif track.state != _PLAYING or track.finishing:
            pass
        elif not track.priority:
            track.start = None  # RAM that only a cover's next fade would need
        elif track.finished and not (
            isinstance(track.effect, Solid) and track.effect.stays_on_top()
        ):
            self.end(track, track.out_ms)
            self._again = True

    def _draw(self, track: Track) -> None:
        """Draw an effect, and pass its light on to the fades that start from it."""
        track.shown = False
        track.finished = True if track.paint(track.zone, track.ms) else False
        track.shown = True
        if track.note:
            for other in self.tracks:
                if other.sources >> track.note & 1 and other.state and other.fading():
                    follow(other.start, track.note, other.zone)

    def _draw_replaced(self) -> None:
        """Effects that have ended play on for those fades. They leave nothing on the canvas."""
        for track in self.tracks:
            if track.state == _LEAVING and self._sources >> track.note & 1:
                if not self._based:
                    self._keep_base()
                self._draw(track)
                lift(self._base, track.zone, True)

    def _keep_base(self) -> None:
        self.whole.canvas.check()
        lift(self._base, self.whole, False)
        self._based = True

    def _settle(self, tracks: "list[Track]") -> None:
        if self._rank():
            self._draw_as_it_was()
        self._changed = tracks is not self.tracks  # an effect may have played another meanwhile
        for track in tracks:
            if track.rank and track.state:
                self._start_fade(track)
            elif track.state == _ENDED:
                self._changed = True

    def _rank(self) -> bool:
        """Number the tracks that come or go. True if any of them does so with a fade."""
        rank = fade_ms = 0
        for track in self.tracks:
            track.rank = 0
            if track.state and track.ms < 0:  # a program's show() has come before any frame
                track.advance(0)
            if track.state in (_NEW, _ENDED) or track.state == _LEAVING and track.fading():
                track.rank = rank = rank + 1
                fade_ms |= track.out_ms if track.state == _ENDED else track.fade_ms
        return fade_ms > 0

    def _draw_as_it_was(self) -> None:
        self._keep_base()
        self._draw_replaced()
        clear(self._claims, self.whole.size)
        taken = self._sources
        for track in self.tracks:
            if track.state == _PLAYING or track.state == _ENDED:
                taken |= self._draw_noted(track, taken)
            if track.state:
                self._claim(track)
        lift(self._base, self.whole, True)
        self._based = False

    def _claim(self, track: Track) -> None:
        if track.state != _NEW:
            track.fade()
        elif track.fading():
            track.zone.save(track.start)  # which holds where it is covered
        if track.rank or track.state == _PLAYING:
            claim(self._claims, self._seen, track)

    def _draw_noted(self, track: Track, taken: int) -> int:
        """Draw an effect, with a note if a fade can let it play on. Return that note's bit."""
        if track.in_base and track.finished and track.start is None:
            lift(self._base, track.zone, True)  # a program may have set levels over it
        else:
            self._draw(track)
        if not self._sources >> track.note & 1:
            track.note = 0 if track.finished or track.brighter or track.fading() else 1
            while track.note and taken >> track.note & 1:
                track.note = (track.note + 1) % _SHOWN  # with none left, it stands still
        self.whole.canvas.check()
        stamp(track.zone, track.note)
        return 1 << track.note

    def _start_fade(self, track: Track) -> None:
        if track.state == _ENDED:
            track.fade_ms = track.out_ms
        if track.state == _ENDED or track.wins:  # those need the whole of the fade's time
            track.faded_ms = track.head_start = track.wins = 0
        notes = take(self._claims, self._seen, track) if track.fading() else 0
        if not notes:  # it has no channel to move
            track.faded_ms = track.fade_ms
        elif track.state == _NEW:
            track.head_start = track.faded()
        track.state = _PLAYING if track.state == _NEW else _LEAVING
        track.sources = notes & ~1
        self._sources |= track.sources
