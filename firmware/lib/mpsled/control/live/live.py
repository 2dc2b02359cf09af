"""Live: plays streams on a player while they have a signal."""

from time import ticks_diff, ticks_ms

from micropython import const

from ...light.effects import Solid
from .ration import Ration
from .stream import Stream

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ...light.player import Player
    from ...light.zone import Zone
    from .dmx import Dmx
    from .udp import Listener

_LOOK_MS = const(2)  # an rp2 socket may hold only one packet
_FRAME_GAP_MS = const(10)  # faster streams would leave other tasks no time


def _receiver(protocol: str, pin: int) -> "Listener | Dmx":
    if protocol == "sacn":
        from .sacn import Sacn

        return Sacn()
    if protocol == "artnet":
        from .artnet import ArtNet

        return ArtNet()
    if protocol == "ddp":
        from .ddp import Ddp

        return Ddp()
    from .dmx import Dmx

    return Dmx(pin)


class Live:
    """Light from sACN, Art-Net, DDP and DMX512. `streams` lists what add() has made."""

    def __init__(self, player: "Player") -> None:
        self.streams: "list[Stream]" = []
        self._player = player
        self._active: "list[Stream]" = []  # in the order in which their signals came
        self._receivers: "list[Listener | Dmx]" = []
        self._lines = Ration(16, 1000)
        self._shown_ms = 0
        self._frame_due = False

    def add(self, protocol: str, zone: "Zone | str | None" = None, **options: "Any") -> Stream:
        """Listen for a stream into a zone, or the whole panel. The options are a board file's.

        A board that cannot listen is an OSError.
        """
        from ...board.stream_rules import complete

        target = self._player.vet(Solid(), zone)
        options = complete(protocol, len(target.channels), options)
        key = protocol, options.get("pin", 0)
        for receiver in self._receivers:
            if receiver.key == key:
                break
        else:
            receiver = _receiver(*key)
            self._receivers.append(receiver)
        name = receiver.name
        if "universe" in options:
            name += f" universe {options['universe']}"
        stream = Stream(name if zone is None else f"{name} to {target.name}", target, options)
        # A rehearsal, which shows nothing: loading the code would hold up the first packet.
        self._player.play(stream, target, priority=stream.priority)
        self._player.release(stream)
        receiver.add(stream)
        self.streams.append(stream)
        return stream

    def update(self) -> None:
        """Take in what has arrived, and show it. Never waits; call it every few milliseconds."""
        now: int = ticks_ms()  # type: ignore[assignment]
        for receiver in self._receivers:
            receiver.receive(now)
        self._follow_all(now)
        if self._frame_due and not 0 <= ticks_diff(now, self._shown_ms) < _FRAME_GAP_MS:
            self._frame_due = False
            self._shown_ms = now
            self._player.refresh()

    async def run(self) -> None:
        """Update until cancelled, beside the player's run()."""
        from asyncio import sleep_ms

        self._lift_active()  # in case the player was stopped meanwhile
        while True:
            self.update()
            await sleep_ms(_LOOK_MS)

    def close(self) -> None:
        """Stop listening, and give the zones back to their effects."""
        while self._receivers:
            self._receivers.pop().close()
        self._active.clear()
        while self.streams:
            stream = self.streams.pop()
            stream.active = False
            self._player.release(stream)
            self._undarken(stream)

    def _follow_all(self, now: int) -> None:
        for stream in self.streams:
            if stream.fresh or stream.sender or stream.active:
                self._follow(stream, now)

    def _follow(self, stream: Stream, now: int) -> None:
        if stream.fresh:
            stream.fresh = False
            self._frame_due = True
            if not stream.active:
                self._start(stream, now)
            elif not self._player.playing(stream):  # a program has stopped the player
                self._lift_active()
        elif not stream.sender:
            self._lose(stream, now, "ended")
        elif not 0 <= ticks_diff(now, stream.heard_ms) < stream.timeout_ms:
            stream.sender = None
            if stream.active:
                self._lose(stream, now, "lost")

    def _start(self, stream: Stream, now: int) -> None:
        stream.active = True
        self._active.append(stream)
        self._undarken(stream)
        self._player.play(stream, stream.zone, priority=stream.priority)
        if self._lines.grant(now):
            print(f"mpsled: {stream}: signal from {stream.sender or 'a sender that has left'}")

    def _lose(self, stream: Stream, now: int, how: str) -> None:
        stream.active = False
        if stream in self._active:
            self._active.remove(stream)
        if stream.on_loss == "effects":
            self._player.release(stream, stream.fade_ms)
        else:
            if stream.on_loss == "dark":
                stream.dark = Solid(0)
                self._player.play(
                    stream.dark, stream.zone, stream.fade_ms, priority=stream.priority
                )
            self._lift_active()
        if self._lines.grant(now):
            print(
                f"mpsled: {stream}: signal {how} ({stream.taken} taken, {stream.dropped} dropped)"
            )

    def _undarken(self, stream: Stream) -> None:
        if stream.dark:
            self._player.release(stream.dark)
            stream.dark = None

    def _lift_active(self) -> None:
        """Put the streams that have a signal above those that have none."""
        for stream in self._active:
            self._player.play(stream, stream.zone, priority=stream.priority)
