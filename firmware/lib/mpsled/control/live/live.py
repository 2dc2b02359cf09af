"""Live: which of the streams that have a signal each channel shows, and what follows a loss."""

from time import sleep_us, ticks_add, ticks_diff, ticks_ms

from micropython import const

from ...light.effects import Solid

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ...light.player import Player
    from ...light.zone import Zone
    from .dmx import Dmx
    from .pieces import Piece, Span
    from .stream import Stream
    from .udp import Listener

_LOOK_MS = const(2)  # an rp2 socket may hold only one packet
_BURST_LOOK_US = const(250)
_FRAME_GAP_MS = const(10)  # faster streams would leave other tasks no time
_LATELY_MS = const(2500)


class Ration:
    """Keeps others from making the board print or reply without end.

    It grants `burst` things at once, and then one every `period_ms`.
    """

    def __init__(self, burst: int, period_ms: int) -> None:
        self.period_ms = period_ms
        self.limit = burst * period_ms
        self._due = 0  # when all that was granted will have been earned

    def grant(self, now: int) -> bool:
        owed = ticks_diff(self._due, now)
        if not 0 <= owed <= self.limit:  # long ago, perhaps beyond a wrap of the ticks
            owed = 0
        owed += self.period_ms
        if owed > self.limit:
            return False
        self._due = ticks_add(now, owed)  # type: ignore[type-var]
        return True


class Area:
    """Channels that the same streams have. It plays one stream at a time on them.

    Each of its `layers` is the effect that draws a `stream` here: the stream itself, or a Piece
    if its zone reaches further. A layer is `ready` while its picture may be shown.
    """

    def __init__(self, player: "Player", layers: "list[Stream | Piece]") -> None:
        self.player = player
        self.layers = layers
        self.top: "Stream | Piece | None" = None  # the one that shows, or was the last to
        self.active = False  # that one has a signal
        self.dark = Solid(0)

    def update(self, now: int) -> None:
        if self.active and self.top is not None and not self.top.ready:
            self._outdate(self.top.stream, now)
        best = None
        for layer in self.layers:
            if layer.ready and (best is None or rank(layer.stream) > rank(best.stream)):
                best = layer
        if best is None:
            if self.active and self.top is not None:
                self.active = False
                self._lose(self.top, self.top.stream.fade_ms)
        elif best is not self.top or not self.active:
            self._show(best)

    def play(self) -> None:
        """Give the player what it should have here, whatever it has."""
        self.close()
        self.player.held.extend(self.layers + [self.dark])
        top = self.top
        if top is not None:
            self.player.play(top, top.zone, priority=top.stream.priority)
            if not self.active:
                self._lose(top, 0)

    def close(self) -> None:
        held = self.player.held
        for effect in self.layers + [self.dark]:
            self.player.release(effect)
            if effect in held:
                held.remove(effect)

    def _outdate(self, lost: "Stream", now: int) -> None:
        """What a lost stream hid comes back only if it has outlived that one."""
        since = lost.heard_ms if lost.address else ticks_add(now, -_LATELY_MS)  # type: ignore[type-var]
        for layer in self.layers:
            backup = layer.stream.priority < lost.priority  # it counts while it has a signal
            if not backup and ticks_diff(layer.stream.heard_ms, since) <= 0:
                layer.ready = False

    def _show(self, top: "Stream | Piece") -> None:
        if self.top is not None:
            self.top.ready = self.top is top  # a picture that is replaced is spent
            self.player.release(self.top)
            self.player.release(self.dark)
        self.top, self.active = top, True
        self.player.play(top, top.zone, 0, "in_out", top.stream.priority)

    def _lose(self, top: "Stream | Piece", fade_ms: int) -> None:
        if top.stream.on_loss == "effects" or top.stream.void:
            self.player.release(top, fade_ms)
        elif top.stream.on_loss == "dark":
            self.player.play(self.dark, top.zone, fade_ms, priority=top.stream.priority)


def rank(stream: "Stream") -> "tuple[float, int]":
    return stream.priority, stream.order


class Live:
    """Light from sACN, Art-Net, DDP and DMX512. `streams` lists what add() has made."""

    def __init__(self, player: "Player") -> None:
        self.streams: "list[Stream | Span]" = []
        self._player = player
        self._receivers: "list[Listener | Dmx]" = []
        self._streams: "list[Stream]" = []  # with one for each universe of a Span
        self._areas: "list[Area]" = []
        self._lines = Ration(16, 1000)
        self._count = 0  # of the signals that have started
        self._last = 0  # when a frame was shown
        self._due = self._changed = False

    def add(
        self, protocol: str, zone: "Zone | str | None" = None, **options: "Any"
    ) -> "Stream | Span":
        """Listen for a stream into a zone, or the whole panel. The options are a board file's.

        A board that cannot listen is an OSError.
        """
        from ...memory import SetUp

        with SetUp():
            from .setup import add

            stream = add(self._player, self._receivers, self._areas, protocol, zone, options)
        self.streams.append(stream)
        self._streams.extend(getattr(stream, "streams", [stream]))  # type: ignore[arg-type]
        return stream

    def update(self) -> None:
        """Take in what has arrived, and show it. Call it every few milliseconds."""
        now: int = ticks_ms()  # type: ignore[assignment]
        for receiver in self._receivers:
            receiver.receive(now)
        count = self._count
        self._show(now)
        if count != self._count:
            self._announce(count, now)  # only now, as printing would hold up the first frame

    async def run(self) -> None:
        """Update until cancelled, beside the player's run()."""
        from asyncio import sleep_ms

        for area in self._areas:
            area.play()  # a controller that was interrupted has let go of them
        while True:
            self.update()
            ms = _LOOK_MS
            for receiver in self._receivers:
                if receiver.crowded and ms:
                    # An ESP32's asyncio sleeps for 10 ms at the least, and a burst takes less.
                    sleep_us(_BURST_LOOK_US)
                    ms = 0
            await sleep_ms(ms)

    def close(self) -> None:
        """Stop listening, and give the zones back to their effects."""
        while self._receivers:
            self._receivers.pop().close()
        while self._streams:
            self._streams.pop().active = False
        while self._areas:
            self._areas.pop().close()
        self.streams.clear()

    def _follow(self, stream: "Stream", now: int) -> None:
        if not stream.fresh:
            stream.update(now)
        if stream.fresh:
            self._take(stream)
        elif stream.active:
            if not (stream.address and 0 <= ticks_diff(now, stream.heard_ms) < stream.timeout_ms):
                self._lose(stream, now)

    def _take(self, stream: "Stream") -> None:
        stream.fresh = stream.void = False
        self._due = True
        for layer in stream.layers:
            if not layer.ready:
                layer.ready = self._changed = True
        if not stream.active:
            stream.active = True
            stream.order = self._count = self._count + 1

    def _lose(self, stream: "Stream", now: int) -> None:
        stream.active, self._changed = False, True
        for layer in stream.layers:
            layer.ready = False
        how = "signal lost" if stream.address else "signal ended"
        self._say(stream, f"{how} ({stream.taken} taken, {stream.dropped} dropped)", now)

    def _announce(self, count: int, now: int) -> None:
        for stream in self._streams:
            if stream.order > count:
                source = stream.address or "a sender that has left"
                self._say(stream, f"signal from {source}", now)

    def _say(self, stream: "Stream", text: str, now: int) -> None:
        if self._lines.grant(now):
            print(f"mpsled: {stream}: {text}")

    def _choose(self, now: int) -> None:
        self._changed = False
        for area in self._areas:
            area.update(now)

    def _show(self, now: int) -> None:
        for stream in self._streams:
            if stream.senders or stream.active or stream.fresh:
                self._follow(stream, now)
        if self._changed:
            self._choose(now)
        if self._due and not 0 <= ticks_diff(now, self._last) < _FRAME_GAP_MS:
            self._due, self._last = False, now
            self._player.refresh()
