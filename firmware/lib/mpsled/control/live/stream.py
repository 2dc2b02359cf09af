"""Stream: who is sending a zone's slots, and whom it follows. This is so for every protocol.

A receiver only says who a packet is from and what it holds. docs/live.md gives the rules.
"""

from time import ticks_diff

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ...light.zone import Zone
    from .pieces import Piece

_WRAP = const(0x1FFFFFFF)
_MOST_SENDERS = const(4)
_RESTART_MS = const(1100)  # a little more than the second in which a still picture is repeated
_LATE_MS = const(500)  # no packet is overtaken by more
_STRIKES = const(3)  # in a row, before a sender's sequence numbers or syncs are distrusted


def recent(now: int, since: "int | None", ms: int) -> bool:
    return since is not None and 0 <= ticks_diff(now, since) < ms


class Sender:
    """One program or desk. `key` tells it from others, and a sync that names `group` is for it."""

    def __init__(self, key: object, address: str) -> None:
        self.key = key
        self.address = address
        self.group: object = address
        self.priority = 0  # below 0, it does not count
        self.slots = bytearray()  # the zone's, as far as it has sent them
        self.ready = False  # it has sent some since it was last replaced
        self.fresh = False  # they have been neither shown nor synced
        self.restart = False  # it may be the program of an older sender, started again
        self.count = 0  # of its packets, up to 2
        self.heard_ms = 0
        self.synced_ms: "int | None" = None
        self.patched_ms: "int | None" = None  # when it last gave priorities by address
        self.frames = 0  # since its last sync, up to 2
        self.misses = 0  # rises as its syncs get lost, and falls as they come
        self.sequence = self.last = -1  # of the last packet used, and of the last at all
        self._strikes = 0

    def in_order(self, sequence: int, now: int) -> bool:
        """E1.31's test for a late packet, unless packets keep failing it. -1 is no number."""
        numbered = sequence | self.sequence >= 0
        late = numbered and (self.sequence - sequence) & 0xFF < 20
        if late or numbered and (self.last - sequence) & 0xFF < 20:
            self._strikes += self._strikes < _STRIKES
        else:
            self._strikes = 0
        self.last = sequence
        if late and self._strikes < _STRIKES and recent(now, self.heard_ms, _LATE_MS):
            return False
        self.sequence = sequence
        return True

    def sync(self, now: int) -> None:
        if self.frames > 1:
            self.misses += self.misses < 2 * _STRIKES
        elif self.frames:
            self.misses -= self.misses > 0
        self.synced_ms, self.frames, self.fresh = now, 0, False


def _weakest(senders: "list[Sender]", leader: "Sender | None", now: int) -> Sender:
    return min(senders, key=lambda s: (s is leader, s.priority, ticks_diff(s.heard_ms, now)))


class Stream:
    """Made by Live.add(). `taken` and `dropped` count packets; `active` is true with a signal.

    The other names are for the receivers and for Live. Called, it is the effect that draws it.
    """

    def __init__(self, name: str, zone: "Zone", options: "dict[str, Any]") -> None:
        self.taken = self.dropped = 0
        self.active = False
        self.name = name
        self.zone = zone
        self.bits: int = options["bits"]
        self.first: int = options["address"] - 1
        self.size = zone.size * self.bits // 8
        self.slots = bytearray(self.size)
        self.universe: int = options.get("universe", 0)
        self.allow: "list[str] | None" = options.get("allow")
        self.priority: float = options["priority"]
        self.on_loss: str = options["on_loss"]
        self.fade_ms: int = options["fade_ms"]
        self.timeout_ms: int = options["timeout_ms"]
        # A sender's silence until it lapses; and without a sync, until its data no longer waits.
        self.lapse_ms: int = options["lapse_ms"]
        self.sync_ms: int = options["sync_ms"]
        self.whole: bool = options["protocol"] != "ddp"  # one packet is a whole picture
        self.senders: "list[Sender]" = []  # in the order in which they came
        self.leader: "Sender | None" = None  # the one that is followed
        self.address: "str | None" = None  # where the signal is from; None once it has ended
        self.heard_ms = 0
        self.fresh = False  # the slots wait to be shown
        self.void = False  # the slots are from a sender that did not count, and not to be held
        self.misses = 0
        # See Area.
        self.layers: "list[Stream | Piece]" = []
        self.stream = self
        self.ready = False
        self.order = 0

    def __repr__(self) -> str:
        return self.name

    def __call__(self, zone: "Zone", ms: int) -> bool:
        zone.load(self.slots, self.bits)
        return False

    def count(self, taken: int, dropped: int) -> None:
        self.taken = self.taken + taken & _WRAP
        self.dropped = self.dropped + dropped & _WRAP

    def find(self, key: object, address: str) -> Sender:
        """A new one is remembered only if it is then given to add() or take()."""
        for sender in self.senders:
            if sender.key == key:
                sender.address = address
                return sender
        return Sender(key, address)

    def add(self, sender: Sender, now: int) -> None:
        """Note that a sender has been heard. One too many pushes out the least likely to lead."""
        sender.heard_ms = now
        if sender not in self.senders:
            if len(self.senders) == _MOST_SENDERS:
                self.senders.remove(_weakest(self.senders, self.leader, now))
            self.senders.append(sender)

    def remove(self, sender: Sender, now: int) -> None:
        """A sender says that it has finished."""
        if sender in self.senders:
            self.senders.remove(sender)
            self._choose(now, None)

    def copy(self, sender: Sender, data: memoryview, at: int) -> bool:
        """Keep the zone's share of `data`, whose first byte is slot `at`. False if it has none."""
        at -= self.first
        if at >= self.size:
            return False
        data = data[-at if at < 0 else 0 : self.size - at]
        if not data:
            return False
        if at <= 0:
            at = 0
            sender.frames += sender.frames < 2
        elif at > len(sender.slots):
            sender.slots.extend(self.slots[len(sender.slots) : at])
        sender.slots[at : at + len(data)] = data
        return True

    def take(self, sender: Sender, now: int) -> bool:
        """A sender has sent slots of the zone. True if it is the one that is followed."""
        sender.ready = sender.fresh = True
        sender.heard_ms = now
        sender.count += sender.count < 2
        if sender is not self.leader or sender.priority < 0 or len(self.senders) > 1:
            self.add(sender, now)
            self._choose(now, sender)
            if sender is not self.leader:
                return False
        self.address, self.heard_ms = sender.address, now
        self._show(sender, now)
        return True

    def sync(self, group: object, now: int) -> None:
        """Show what waits for this sync. From now on, data waits for the next."""
        for sender in self.senders:
            if sender.group == group or sender.key == group:
                if sender.fresh and sender is self.leader:
                    self._pass_on(sender)
                sender.sync(now)

    def update(self, now: int) -> None:
        """Let time act: senders lapse, and syncs stay away."""
        leader = self.leader
        if leader is not None:
            if leader.fresh and self.whole:
                self._show(leader, now)
            if len(self.senders) == 1 and leader.priority >= 0:
                if 0 <= ticks_diff(now, leader.heard_ms) < self.lapse_ms:
                    return
        self._choose(now, None)

    def miss(self, address: str, text: str, value: int, limit: int) -> None:
        """Say, once, that packets keep missing the zone while there is no signal."""
        if self.misses < limit:
            self.misses = 0 if self.active else self.misses + 1
            if self.misses == limit:
                text = f"{text % value}, but this board listens from {self.first + 1}"
                print(f"mpsled: {self}: {address} {text}")

    def _alive(self, sender: Sender, now: int) -> bool:
        return 0 <= ticks_diff(now, sender.heard_ms) < self.lapse_ms

    def _choose(self, now: int, sender: "Sender | None") -> None:
        """Decide who leads. `sender` is that of the packet in hand, if there is one."""
        old, best = self.leader, self._best(now)
        if best is old:
            return
        self.leader = best
        if old is not None:
            old.ready = False
            if self._alive(old, now):  # it has not just fallen silent
                self.address = None
        if best is not None:
            self.address, self.heard_ms = best.address, best.heard_ms
            if best is not sender:  # its last packet is used after all
                self.count(1, -(self.dropped > 0))
                self._show(best, now)

    def _best(self, now: int) -> "Sender | None":
        self.forget(now)
        best = self.leader
        if best is not None and (best.priority < 0 or best not in self.senders):
            best = None
        for sender in self.senders:
            if sender.ready and sender.priority > (-1 if best is None else best.priority):
                best = sender
        if best is not None and best is self.leader and best.restart and len(self.senders) > 1:
            return self._successor(best, now)
        return best

    def forget(self, now: int) -> None:
        at = len(self.senders)
        while at:
            at -= 1
            if not self._alive(self.senders[at], now):
                self.senders.pop(at)

    def _successor(self, leader: Sender, now: int) -> Sender:
        """A program that is started again comes from a new port. So does each packet of some."""
        if recent(now, leader.heard_ms, _RESTART_MS) and not self._fleeting(leader):
            return leader
        at = -1
        while self.senders[at] is not leader:  # the newest that has been heard since it was
            if self.senders[at].address == leader.address:
                if ticks_diff(self.senders[at].heard_ms, leader.heard_ms) >= 0:
                    break
            at -= 1
        return self.senders[at]

    def _fleeting(self, leader: Sender) -> bool:
        count = 0
        for sender in self.senders:
            count += sender.count == 1 and sender.address == leader.address
        return leader.count == 1 and count > 2

    def _show(self, sender: Sender, now: int) -> None:
        waits = sender.synced_ms is not None and sender.fresh and sender.misses < _STRIKES
        if not (waits and recent(now, sender.synced_ms, self.sync_ms)):
            self._pass_on(sender)

    def _pass_on(self, sender: Sender) -> None:
        if sender.slots:  # wired DMX fills the stream's own, as a slice would be garbage
            self.slots[: len(sender.slots)] = sender.slots
        self.fresh, sender.fresh = True, False
