"""Two rarer ways for a track to put an effect on the canvas."""

from micropython import const

from ..kernels_light import brighten
from ..zone import Zone

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..mixer import Effect, Track


class _Brighter:
    """Gives each channel the more of the effect's light and that beneath it."""

    def __init__(self, zone: Zone) -> None:
        self.effect: "Effect"
        self._beneath = zone.room()

    def __call__(self, zone: Zone, ms: int) -> object:
        zone.save(self._beneath)
        finished = self.effect(zone, ms)
        zone.canvas.check()
        brighten(zone, self._beneath)
        return finished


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
        track.paint = _Brighter(track.zone)
    track.paint.effect = track.effect


def keep_light(tracks: "list[Track]", track: "Track", stopped: Zone) -> None:
    """Where a track is stopped, the finished ones beneath it must not come back."""
    for lower in tracks[: tracks.index(track)]:
        if lower.playing() and lower.done() and lower.zone.mask & track.zone.mask:
            if not lower.zone.within(stopped):
                paint, channels = lower.paint, set(track.zone.channels)
                if isinstance(paint, _Holed):
                    paint, channels = paint.effect, channels | set(paint.hole.channels)
                lower.paint = _Holed(paint, Zone(stopped.canvas, "hole", sorted(channels), 0))
