"""Stream: the slots that feed one zone, as an effect."""

from time import ticks_diff

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ...light.effects import Solid
    from ...light.zone import Zone

_WRAP = const(0x1FFFFFFF)
_LOCK_MS = const(10_000)  # Art-Net 4: a sender lapses after 10 s


class Stream:
    """Made by Live.add(). `taken` and `dropped` count packets; `active` is true with a signal.

    The other names are for the receivers and for Live.
    """

    def __init__(self, name: str, zone: "Zone", options: "dict[str, Any]") -> None:
        self.taken = self.dropped = 0
        self.active = False
        self.name = name
        self.zone = zone
        self.bits: int = options["bits"]
        self.first: int = options["address"] - 1
        self.slots = bytearray(len(zone.channels) * self.bits // 8)
        self.universe: int = options.get("universe", 0)
        self.allow: "list[str] | None" = options.get("allow")
        # At 0 it would replace the effects, which are to come back.
        self.priority: float = options["priority"] or 0.001
        self.on_loss: str = options["on_loss"]
        self.fade_ms: int = options["fade_ms"]
        self.timeout_ms: int = options["timeout_ms"]
        self.sender: "str | None" = None  # None once the signal has ended
        self.heard_ms = 0
        self.dark: "Solid | None" = None  # what covers it after a loss
        self.fresh = False  # the slots wait to be shown

    def __repr__(self) -> str:
        return self.name

    def __call__(self, zone: "Zone", ms: int) -> bool:
        zone.load(self.slots, self.bits)
        return False

    def allows(self, sender: str) -> bool:
        return not self.allow or sender in self.allow

    def open_to(self, sender: str, now: int) -> bool:
        """Whether the sender is allowed, and no other has the stream."""
        if self.sender not in (None, sender) and ticks_diff(now, self.heard_ms) < _LOCK_MS:
            return False
        return self.allows(sender)

    def copy(self, into: bytearray, data: memoryview, first: int = 0) -> bool:
        """Copy the zone's share of `data`, whose first byte is slot `first`. False if none."""
        first -= self.first
        if first < 0:
            data, first = data[-first:], 0
        data = data[: max(0, len(into) - first)]
        if data:
            into[first : first + len(data)] = data
        return bool(data)

    def take(self, sender: str, now: int, packets: int = 1) -> None:
        self.taken = self.taken + packets & _WRAP
        self.sender = sender
        self.heard_ms = now

    def drop(self, packets: int = 1) -> None:
        self.dropped = self.dropped + packets & _WRAP
