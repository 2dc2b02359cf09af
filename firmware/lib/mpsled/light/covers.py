"""Effects above priority 0. They cover what plays beneath, and give it back when they end.

Between frames the canvas holds the light as it is seen. So each frame first lifts the covers,
lets the layers beneath draw, and then puts the covers back.
"""

from micropython import const

from .easing import IN_OUT, part, part_of
from .effects import Solid
from .kernels_cover import cover, uncover
from .stack import Playing

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .canvas import Canvas
    from .stack import Effect, Layer
    from .zone import Zone

_ALL = const(65536)
_DEEPEST = const(16)  # of one priority on one zone, or a loop that never releases fills the heap


class Cover(Playing):
    """Its fade moves `opacity`, of 65536: up as it begins, and down once it is released."""

    def __init__(self, zone: "Zone", effect: "Effect") -> None:
        super().__init__(zone, effect, 0, IN_OUT)
        self.priority: float = 0
        self._beneath = zone.room()
        self.drawn = self._marked = False
        self.end()

    def begin(self, fade_ms: int, ease: int) -> None:
        """Start its effect from the beginning. A fade in that is under way goes on."""
        self.ms, self.active, self.finished = -1, True, False
        if self.released or not fade_ms:
            self.ease = ease
            self.fade(False, fade_ms)

    def end(self) -> None:
        self.opacity = 0
        self.active = False
        self.released = self.finished = True

    def fade(self, released: bool, fade_ms: int) -> None:
        """Turn round, from the opacity that it has."""
        self.released, self.fade_ms = released, fade_ms
        self._start, self.faded_ms, self.finished = self.opacity, -1, False

    def release(self, fade_ms: int) -> None:
        if not fade_ms or not self.opacity:
            self.end()
        elif not self.released:
            self.fade(True, fade_ms)

    def move(self, step_ms: int) -> None:
        self.advance(step_ms)
        gone = self.faded() if self.faded_ms < self.fade_ms else _ALL
        if not self.released:
            self.opacity = self._start + part_of(_ALL - self._start, gone)
        elif gone < _ALL:
            self.opacity = self._start - part_of(self._start, gone)
        else:
            self.end()

    def draw(self, mix: int) -> None:
        zone = self.zone
        zone.save(self._beneath)
        self.drawn, self._marked = True, False
        done = self.effect(zone, self.ms) and not self.released and self.faded_ms >= self.fade_ms
        self.finished = bool(done) or not self.active  # its effect may have released it
        if done and not (isinstance(self.effect, Solid) and self.effect.stays_on_top()):
            self.release(self.fade_ms)
            mix = mix if self.active else 0
        if mix < _ALL:
            zone.blend(self._beneath, mix)
        cover(zone.size, zone.buffers)
        self.drawn = self._marked = True

    def leave(self) -> None:
        """End, but paint its light on what is beneath."""
        opacity = self.opacity
        self.end()
        self.zone.save(self._beneath)
        self.effect(self.zone, max(0, self.ms))
        if opacity < _ALL:
            self.zone.blend(self._beneath, opacity)

    def lift(self) -> None:
        self.drawn = False
        if not self._marked:  # its effect raised, and what lay beneath must not be lost
            cover(self.zone.size, self.zone.buffers)
        uncover(self.zone.size, self.zone.buffers, self._beneath)


class Covers:
    """`each` is in the order of drawing: by priority, and then by age.

    One that has ended stays there for its zone's next, so that a brake light need not allocate.
    """

    def __init__(self, canvas: "Canvas") -> None:
        self.each: "list[Cover]" = []
        self._canvas = canvas
        self._fresh = False  # drawn for the show() that comes next
        canvas.cover = self._hook = self._before_show  # kept, as a bound method allocates

    def add(self, zone: "Zone", effect: "Effect", priority: float) -> Cover:
        """Put an effect on top of its priority, also if it is there already. Then begin() it."""
        new = self._playing(zone, effect) or self._oldest(zone, priority) or self._spare(zone)
        if new:
            if new.drawn:  # they must be lifted in the order in which they were drawn
                self.lift()
            self.each.remove(new)
        else:
            new = Cover(zone, effect)
        new.effect, new.priority = effect, priority
        self._insert(new)
        return new

    def adopt(self, layer: "Layer", fade_ms: int) -> None:
        """Fade a layer out as the lowest cover, over darkness: it kept nothing from beneath."""
        self.lift()
        zone, effect = layer.zone, layer.effect
        if layer.fade_ms:  # it is still mixed with what it replaced, so that mix fades out
            seen = zone.room()
            zone.save(seen)
            effect = lambda zone, ms: zone.blend(seen, 0)  # noqa: E731
        zone.flood(0, None)
        new = self.add(zone, effect, 0)
        new.begin(0, IN_OUT)
        new.ms, new.opacity = layer.ms, _ALL if layer.fade_ms or layer.ms >= 0 else 0
        new.release(fade_ms)

    def give_way(self, zone: "Zone") -> None:
        """End the adopted ones within a zone. They leave their light for a layer to fade from."""
        for old in self.each:
            if old.active and not old.priority and old.zone.within(zone):
                self.lift()
                old.leave()

    def release(self, effect: "Effect", fade_ms: int) -> None:
        for old in self.each:
            if old.effect is effect and old.active:
                old.release(fade_ms)

    def stop(self, zone: "Zone", kept: "list[Effect]") -> None:
        self.lift()
        self.each = [
            old
            for old in self.each
            if not old.zone.within(zone) or old.effect in kept and not old.released
        ]

    def playing(self, effect: "Effect | None") -> bool:
        for old in self.each:
            if old.active and (effect is None or old.effect is effect):
                return True
        return False

    def finished(self) -> bool:
        for old in self.each:
            if not old.finished:
                return False
        return True

    def lift(self) -> None:
        """Leave the canvas as it is beneath them all."""
        self._fresh = False
        each = self.each
        for i in range(len(each) - 1, -1, -1):
            if each[i].drawn:
                each[i].lift()

    def draw(self, step_ms: int) -> None:
        """Move on, and draw over what the canvas holds beneath them."""
        self.lift()
        self._canvas.cover = None  # an effect may call show()
        for old in self.each:
            if old.active:
                old.move(step_ms)
        for old in self.each:
            if old.active and not old.drawn:
                mix = self._mix(old)
                old.draw(mix)
        self._fresh, self._canvas.cover = True, self._hook

    def _before_show(self) -> None:
        """What a program has set by hand, and shows by itself, goes beneath them too."""
        if not self._fresh:
            self.draw(0)
        self._fresh = False

    def _playing(self, zone: "Zone", effect: "Effect") -> "Cover | None":
        for old in self.each:
            if old.zone is zone and old.effect is effect:
                return old
        return None

    def _spare(self, zone: "Zone") -> "Cover | None":
        for old in self.each:
            if old.zone is zone and not old.active:
                return old
        return None

    def _oldest(self, zone: "Zone", priority: float) -> "Cover | None":
        """The one that has to go, if there is no room for another."""
        count = 0
        for i in range(len(self.each) - 1, -1, -1):
            old = self.each[i]
            count += old.active and old.zone is zone and old.priority == priority
            if count == _DEEPEST:
                old.end()
                return old
        return None

    def _insert(self, new: Cover) -> None:
        at = len(self.each)
        while at and self.each[at - 1].priority > new.priority:
            at -= 1
        self.each.insert(at, new)

    def _mix(self, lower: Cover) -> int:
        """Where one fades out as another fades in, the light beneath both must not show through."""
        if lower.opacity == _ALL:
            return _ALL
        left = _ALL
        above = False
        for old in self.each:
            if above and old.zone is lower.zone:
                left -= old.opacity
            above = above or old is lower
        return part(lower.opacity, left)
