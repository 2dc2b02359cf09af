"""Two rarer ways for a track to put an effect on the canvas."""

from micropython import const

from ..kernels_light import choose
from ..zone import Zone

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..mixer import Effect, Track

_LESS = const(-1)
_MORE = const(1)
_LEAVING = const(4)  # as in the mixer


class _Brighter:
    """Gives each channel the more of a track's own light and that beneath it.

    Its fades move only its own light, so that they never hide or hold what is beneath. They go from
    and to the light that the channel has without it, but not from or to more than its own.
    """

    def __init__(self, track: "Track") -> None:
        self._track = track
        self._beneath, self._limit = track.zone.room(), track.zone.room()

    def __call__(self, zone: Zone, ms: int) -> object:
        track = self._track
        zone.save(self._beneath)
        finished = track.effect(zone, ms)
        if track.fading():
            zone.save(self._limit)
            zone.blend(track.start, track.faded())
            choose(zone, self._limit, _LESS)
        if not track.playing() and track.start:  # this is the light that it will fade out
            zone.save(track.start)
            choose(zone, self._beneath, _LESS)
            zone.save(self._limit)
            choose(zone, track.start, _MORE)
        zone.canvas.check()
        choose(zone, self._beneath, _MORE)
        return finished

    def fade_out(self) -> None:
        track, zone = self._track, self._track.zone
        zone.save(self._beneath)
        choose(zone, self._limit, _LESS)
        zone.blend(track.start, track.faded())
        choose(zone, self._beneath, _MORE)


class _Holed:
    """Leaves the channels of `hole` as they are."""

    def __init__(self, effect: "Effect", hole: Zone) -> None:
        self.effect, self.hole = effect, hole
        self._kept = hole.room()

    def __call__(self, zone: Zone, ms: int) -> object:
        self.hole.save(self._kept)
        finished = self.effect(zone, ms)
        self.hole.blend(self._kept, 0)
        return finished


def make_brighter(track: "Track") -> None:
    if not isinstance(track.paint, _Brighter):  # a spare track may have one already
        track.paint = _Brighter(track)


def keep_light(tracks: "list[Track]", track: "Track", stopped: Zone) -> None:
    """Where a track is stopped, the finished ones beneath it must not come back."""
    for lower in tracks[: tracks.index(track)] if track.state != _LEAVING else ():
        if lower.playing() and lower.done() and lower.zone.mask & track.zone.mask:
            if not lower.zone.within(stopped) and not lower.brighter:
                paint: "Effect" = lower.paint
                channels = set(track.zone.channels)
                if isinstance(paint, _Holed):
                    channels |= set(paint.hole.channels)
                    paint = paint.effect
                lower.paint = _Holed(paint, Zone(stopped.canvas, "hole", sorted(channels), 0))
