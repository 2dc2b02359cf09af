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
    from .stack import Effect, Layer, Stack
    from .zone import Zone

_ALL = const(65536)
_DEEPEST = const(16)  # of one priority on one zone, or a loop that never releases fills the heap


class Cover(Playing):
    """Its fade moves `opacity`, of 65536: up as it begins, and down once it is released."""

    def __init__(self, zone: "Zone", effect: "Effect") -> None:
        super().__init__(zone, effect, 0, IN_OUT)
        self.priority: float = 0
        self.opacity = self._start = 0
        self.released = True  # until its first fade()
        self.drawn = self._marked = False
        self._beneath = zone.room()

    def fade(self, released: bool, fade_ms: int) -> None:
        """Turn round, from the opacity that it has."""
        self.released, self.fade_ms = released, fade_ms
        self._start, self.faded_ms, self.finished = self.opacity, -1, False

    def move(self, step_ms: int) -> None:
        self.advance(step_ms)
        gone = self.faded() if self.faded_ms < self.fade_ms else _ALL
        if self.released:
            self.opacity = self._start - part_of(self._start, gone)
        else:
            self.opacity = self._start + part_of(_ALL - self._start, gone)

    def ended(self) -> bool:
        return self.released and self.faded_ms >= self.fade_ms

    def draw(self, mix: int) -> None:
        zone = self.zone
        zone.save(self._beneath)
        self.drawn, self._marked = True, False
        self.finished = bool(self.effect(zone, self.ms)) and self.faded_ms >= self.fade_ms
        if self.finished and not (isinstance(self.effect, Solid) and self.effect.holds()):
            self.fade(True, self.fade_ms)
            self.faded_ms = 0
            mix = mix if self.fade_ms else 0
        if mix < _ALL:
            zone.blend(self._beneath, mix)
        cover(zone.size, zone.buffers)
        self.drawn = self._marked = True

    def lift(self) -> None:
        if self.drawn:
            self.drawn = False
            if not self._marked:  # its effect raised, and what lay beneath must not be lost
                cover(self.zone.size, self.zone.buffers)
            uncover(self.zone.size, self.zone.buffers, self._beneath)


class Covers:
    """`each` is in the order of drawing: by priority, and then by age."""

    def __init__(self, canvas: "Canvas") -> None:
        self.each: "list[Cover]" = []
        self._canvas = canvas
        self._fresh = False  # drawn for the show() that comes next
        canvas.cover = self._hook = self._before_show  # kept, as a bound method allocates

    def add(self, zone: "Zone", effect: "Effect", fade_ms: int, ease: int, priority: float) -> None:
        """Put an effect on top of its priority. If it is there already, it begins again."""
        self.lift()
        peers = [old for old in self.each if old.zone is zone]
        same = [old for old in peers if old.effect is effect]
        new = same[0] if same else Cover(zone, effect)
        new.priority, new.ms, new.finished = priority, -1, False
        if new.released or not fade_ms:
            new.ease = ease
            new.fade(False, fade_ms)
        peers = [old for old in peers if old.priority == new.priority and old is not new]
        forgotten = peers[0] if len(peers) >= _DEEPEST else None
        kept = [old for old in self.each if old is not new and old is not forgotten]
        kept.insert(sum(old.priority <= new.priority for old in kept), new)
        self.each = kept

    def release(self, stack: "Stack", effect: "Effect", fade_ms: int) -> None:
        for layer in stack.layers:
            if layer.effect is effect and not layer.retired:
                self._raise(layer)
        stack.layers = [layer for layer in stack.layers if layer.effect is not effect]
        for old in self.each:
            if old.effect is effect and not (old.released and fade_ms):
                old.fade(True, fade_ms if old.opacity else 0)

    def stop(self, zone: "Zone") -> None:
        self.lift()
        self.each = [old for old in self.each if old.zone.mask | zone.mask != zone.mask]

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
            each[i].lift()

    def draw(self, step_ms: int) -> None:
        """Move on, and draw over what the canvas holds beneath them."""
        self.lift()
        if self.each:
            self._canvas.cover = None  # an effect may call show()
            self._move(step_ms)
            for old in self.each:
                mix = self._mix(old)
                old.draw(mix)
            self._fresh, self._canvas.cover = True, self._hook

    def _move(self, step_ms: int) -> None:
        for i in range(len(self.each) - 1, -1, -1):
            self.each[i].move(step_ms)
            if self.each[i].ended():
                self.each.pop(i)

    def _before_show(self) -> None:
        """What a program has set by hand, and shows by itself, goes beneath them too."""
        if not self._fresh:
            self.draw(0)
        self._fresh = False

    def _raise(self, layer: "Layer") -> None:
        """Make a layer the lowest cover, over darkness: it has kept nothing that lay beneath."""
        self.lift()
        layer.zone.flood(0, None)
        new = Cover(layer.zone, layer.effect)
        new.ms, new.released = layer.ms, False
        new.opacity = 0 if layer.ms < 0 else layer.faded()
        self.each = [new] + self.each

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
