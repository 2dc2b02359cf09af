"""Ration: keeps others from making the board print or reply without end."""

from time import ticks_add, ticks_diff


class Ration:
    """Grants `burst` things at once, and then one every `every_ms`."""

    def __init__(self, burst: int, every_ms: int) -> None:
        self._every_ms = every_ms
        self._most_ms = burst * every_ms
        self._paid_by = 0  # when all that was granted will have been earned

    def grant(self, now: int) -> bool:
        owed = ticks_diff(self._paid_by, now)
        if not 0 <= owed <= self._most_ms:  # long ago, perhaps beyond a wrap of the ticks
            owed = 0
        owed += self._every_ms
        if owed > self._most_ms:
            return False
        self._paid_by = ticks_add(now, owed)  # type: ignore[type-var]
        return True
