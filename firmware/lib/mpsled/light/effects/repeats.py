"""What becomes of an effect that is played while another on its zone is still on its way.

The same fade, called again, carries on. If that would put it above another track, or its effect has
to begin again, a new track takes its place and its clock, and goes the rest of the way from the
light as it is: the way gone is its `head_start`. But if by the next frame it still `wins` channels
from another effect, those need the whole of the fade's time.
"""

from micropython import const

from ..easing import IN, IN_OUT, LINEAR, OUT
from .solid import Solid

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..mixer import Track

_LEAVING = const(4)  # as in the mixer


def carry_on(tracks: "list[Track]", new: "Track") -> "Track":
    """Return the track that is to play the new one's effect: itself, or one that is there."""
    like = _like(tracks, new)
    if like is None:
        if not new.priority and _is_moving(tracks, new):  # it must not start again from rest
            new.ease = LINEAR if new.ease == IN else OUT if new.ease == IN_OUT else new.ease
    elif like.finishing and like.playing():
        like.finishing = False
        return like
    elif _stays_last(tracks, like, new) and type(new.effect) is Solid:
        like.effect = new.effect
        return like
    else:
        new.faded_ms, new.ease = like.faded_ms, like.ease
    return new


def _like(tracks: "list[Track]", new: "Track") -> "Track | None":
    like = None
    for old in tracks:
        if old.zone is new.zone and _is_like(old, new):
            like = old
    return like


def _is_like(old: "Track", new: "Track") -> bool:
    if old.priority != new.priority or old.brighter != new.brighter:
        return False
    one, other = old.effect, new.effect
    if old.finishing and old.playing():
        return one is other
    if not (_is_arriving(old) and 0 < new.fade_ms == old.fade_ms):
        return False
    if new.priority or type(one) is not Solid or type(other) is not Solid:
        return new.priority > 0 and one is other
    return one.level == other.level and one.color == other.color


def _is_arriving(track: "Track") -> bool:
    """Whether it is fading in, or was until it ended since the last frame."""
    return 0 < track.state < _LEAVING and track.fading()


def _is_moving(tracks: "list[Track]", new: "Track") -> bool:
    for old in tracks:
        if not old.priority and old.shown and _is_arriving(old) and old.zone.within(new.zone):
            return True
    return False


def _stays_last(tracks: "list[Track]", like: "Track", new: "Track") -> bool:
    last, new.wins = like.playing(), like.wins
    for i in range(tracks.index(like) + 1, len(tracks)):
        old = tracks[i]
        if old.state and old.priority == new.priority and old.zone.mask & new.zone.mask:
            last = last and not old.playing()
            if old.shown and not _is_like(old, new):
                new.wins |= old.zone.mask & new.zone.mask
    return last and not new.wins
