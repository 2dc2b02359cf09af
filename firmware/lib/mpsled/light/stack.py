"""What a player has playing, in the order in which it is drawn."""

from micropython import const

from .easing import IN, IN_OUT, LINEAR, OUT, eased, part

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from .covers import Covers
    from .zone import Zone

    Effect = Callable[[Zone, int], object]

_REWIND_MS = const(1 << 29)  # an effect's time has to stay a small int
_ROUND_MS = const(25_200_000)  # a multiple of most periods that a user's effect may have


class Playing:
    """An effect on a zone, with its own time and that of its fade."""

    def __init__(self, zone: "Zone", effect: "Effect", fade_ms: int, ease: int) -> None:
        self.zone = zone
        self.effect = effect
        self.fade_ms = fade_ms
        self.ease = ease
        self.ms = self.faded_ms = -1  # each starts with the next frame
        self.finished = False

    def faded(self) -> int:
        """How far its fade has come, of 65536."""
        return eased(self.ease, part(self.faded_ms, self.fade_ms))

    def advance(self, step_ms: int) -> None:
        ms = 0 if self.ms < 0 else self.ms + step_ms
        if ms >= _REWIND_MS:
            period = getattr(self.effect, "period_ms", 0) or _ROUND_MS
            ms -= _REWIND_MS // 2 // period * period
        self.ms = ms
        if self.faded_ms < self.fade_ms:
            self.faded_ms = 0 if self.faded_ms < 0 else self.faded_ms + step_ms


class Layer(Playing):
    """An effect of priority 0. It fades in from what was there, and takes its place."""

    def __init__(self, zone: "Zone", effect: "Effect", fade_ms: int, ease: int) -> None:
        super().__init__(zone, effect, fade_ms, ease)
        self.before: "Layer | None" = None  # plays on beneath the fade
        self.retired = False  # cut short: it has one more frame, to hand its light over
        self.takes_over = False  # from such a one
        if fade_ms:
            self._saved = zone.room()
            zone.save(self._saved)

    def draw(self, step_ms: int) -> None:
        self.advance(step_ms)
        zone = self.zone
        if self.faded_ms >= self.fade_ms:
            if self.fade_ms:
                self.fade_ms, self.before = 0, None
                del self._saved
            self.finished = bool(self.effect(zone, self.ms))
            return
        if self.before:
            self.before.draw(step_ms)
        if self.before or self.takes_over:
            zone.save(self._saved)
            self.takes_over = False
        self.effect(zone, self.ms)
        zone.blend(self._saved, self.faded())


class Stack:
    """`layers` have priority 0. Those above are in `covers`, once there has been one.

    A change makes a new list of layers, so that an effect may play or stop one as it is drawn.
    """

    def __init__(self) -> None:
        self.layers: "list[Layer]" = []
        self.covers: "Covers | None" = None
        self.kept: "list[Effect]" = []  # covers that stop() spares, as a controller holds them
        self._retiring = False

    def top(self, zone: "Zone") -> "Layer | None":
        """The last layer to draw on any of the zone's channels."""
        for layer in reversed(self.layers):
            if layer.zone.mask & zone.mask:
                return layer
        return None

    def add(self, zone: "Zone", effect: "Effect", fade_ms: int, ease: int) -> None:
        """Put a layer on top, in place of those that lie within its zone."""
        if self.covers:
            self.covers.give_way(zone)
            if fade_ms:
                self.covers.lift()
        layer, top = Layer(zone, effect, fade_ms, ease), self.top(zone)
        kept, inside = self._split(zone)
        if fade_ms:
            # Only an effect that is all there is to see in the zone can play on without a jump.
            if top and top.zone is zone and not top.fade_ms and top.ms >= 0 and not top.finished:
                layer.before = top
            elif any(old.fade_ms and old.ms >= 0 for old in inside):
                for old in inside:
                    old.retired = old.ms >= 0
                kept = [old for old in self.layers if old.retired or old in kept]
                self._retiring = True
            if not layer.before and any(old.retired and old.zone.mask & zone.mask for old in kept):
                # The light is on the move, so it must not start again from rest.
                layer.takes_over = True
                layer.ease = LINEAR if ease == IN else OUT if ease == IN_OUT else ease
        self.layers = kept + [layer]

    def stop(self, zone: "Zone") -> None:
        if self.covers:
            self.covers.stop(zone, self.kept)
        self.layers = self._split(zone)[0]

    def finished(self) -> bool:
        for layer in self.layers:
            if not layer.finished:
                return False
        return not self.covers or self.covers.finished()

    def draw(self, step_ms: int) -> None:
        if self.covers is not None:  # the truth of an object is slow to find
            self.covers.lift()
        for layer in self.layers:
            layer.draw(step_ms)
        if self._retiring:
            self._drop_retired()
        if self.covers is not None:
            self.covers.draw(step_ms)

    def _drop_retired(self) -> None:
        self._retiring = False
        for i in range(len(self.layers) - 1, -1, -1):
            if self.layers[i].retired:
                self.layers.pop(i)

    def _split(self, zone: "Zone") -> "tuple[list[Layer], list[Layer]]":
        """The layers that reach outside a zone, and those that lie within it."""
        outside: "list[Layer]" = []
        inside: "list[Layer]" = []
        for layer in self.layers:
            (inside if layer.zone.within(zone) else outside).append(layer)
        return outside, inside
