"""Tells when a chip that was too hot has cooled, under each reading of its datasheet.

docs/faults.md lists the readings, and what comes of each.
"""

from time import ticks_diff, ticks_ms

from micropython import const

from ..chips.flags import HEAT, OTHER, UNREAD

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from machine import Pin

    from ..chips.mpq7225 import MPQ7225State
    from . import Watch

_HOLD_MS = const(60_000)  # after a flag that may have been cleared while the chip was hot
_PROBE_MS = const(30_000)  # between tries to clear a flag that stays


class Spell:
    """From a temperature flag until the chip is cool and the flag has gone."""

    def __init__(self) -> None:
        self.hot = True
        self._sightings = 0
        self._pin_fell = False
        self._since = ticks_ms()

    def follow(self, watch: "Watch", flagged: bool, pin_low: "bool | None") -> None:
        """For a chip with FT_OTP, which may follow the heat, or be raised once, or stay.

        `pin_low` is None while an LED fault may be what holds the pin.
        """
        age = ticks_diff(ticks_ms(), self._since)
        self._sightings = min(2, self._sightings + flagged)
        self._pin_fell = self._pin_fell or bool(pin_low)  # so the pin is this chip's
        if not flagged and self._sightings > 1:
            self.hot = False
        elif self._pin_fell and pin_low is not None:
            self.hot = pin_low
        else:
            self.hot = flagged or age < _HOLD_MS
        if self.hot and flagged and age > _PROBE_MS:
            self._since = ticks_ms()
            watch.state.restart()  # unseen, if the chip really is in thermal shutdown


def follow(watch: "Watch", read: bool, watches: "Sequence[Watch]", pins: "Sequence[Pin]") -> bool:
    """Call after a visit that found flags, or during a spell. `read`: the visit got through.

    Return whether any chip is in a spell.
    """
    fresh = watch.flags.fresh(OTHER)
    flagged = bool(fresh & HEAT)
    state = _with_status(watch)
    # A warning may have been among lost flags, if no LED fault explains a low /FS.
    suspect = state and fresh & UNREAD and state.link.fs_low() and not state.link.led_fault()
    if not watch.spell and (flagged or suspect and read):
        watch.spell = Spell()
    spell = watch.spell
    if spell and read:
        if state:
            spell.hot = flagged or state.link.fs_low()
        else:
            spell.follow(watch, flagged, _pin_low(watches, pins))
        if not (spell.hot or flagged):
            watch.spell = None
        _free_fs(watches)
    return _any_spell(watches)


def _any_spell(watches: "Sequence[Watch]") -> bool:
    for watch in watches:
        if watch.spell:
            return True
    return False


def _with_status(watch: "Watch") -> "MPQ7225State | None":
    return watch.state if watch.state.part.bus == "uartcan" else None  # type: ignore[return-value]


def _pin_low(watches: "Sequence[Watch]", pins: "Sequence[Pin]") -> "bool | None":
    for pin in pins:
        if not pin.value():
            for watch in watches:
                if watch.flags.active(False):
                    return None
            return True
    return False


def _free_fs(watches: "Sequence[Watch]") -> None:
    """While /FS has to show an MPQ7225's cooling, keep LED faults off it."""
    waiting = False
    for watch in watches:
        if watch.spell and _with_status(watch):
            waiting = True
    for watch in watches:
        state = _with_status(watch)
        if state and state.muted != (waiting and (state.muted or state.link.led_fault())):
            state.change(state.regs, state.analog, 1 << state.part.control)
            state.muted = not state.muted
