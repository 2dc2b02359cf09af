"""Tells when a chip that was too hot has cooled, under each reading of its datasheet."""

from time import ticks_diff, ticks_ms

from micropython import const

from ._chip import START

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ._watch import Watch

_FS_HIGH = const(0x08)
_HOLD_MS = const(60_000)
_PROBE_MS = const(30_000)


class Spell:
    def __init__(self) -> None:
        self.hot = True
        self._sightings = 0
        self._pin_fell = False
        self._since = ticks_ms()

    def follow(self, watch: "Watch", flagged: bool, pin_low: bool) -> None:
        if watch._map.one_shot:
            self.hot = flagged or not watch.status & _FS_HIGH
            return
        age = ticks_diff(ticks_ms(), self._since)
        self._sightings = min(2, self._sightings + flagged)
        self._pin_fell = self._pin_fell or pin_low
        if not flagged and self._sightings > 1:
            self.hot = False
        elif self._pin_fell:
            self.hot = pin_low
        else:
            self.hot = flagged or age < _HOLD_MS
        if self.hot and flagged and age > _PROBE_MS:
            self._since = ticks_ms()
            watch.chip._pending |= START
