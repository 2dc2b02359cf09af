"""Bytes to a register and back. This file has what both buses share: the link to one chip."""

from time import ticks_ms

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, Protocol

    from .errors import BusError

    class Owner(Protocol):
        """The driver's side, which a link tells of what happens."""

        @property
        def chip(self) -> object:
            """What a BusError names."""

        def dropped(self) -> None:
            """An exchange has failed on every try."""

        def alarmed(self) -> None:
            """A reply shows a fault that the one before did not."""

        def wrote(self, register: int, value: int) -> None:
            """An I2C write to one register has ended. Even a failed one may have landed."""


class Link:
    """An exchange is tried three times, or once while the chip is offline."""

    if TYPE_CHECKING:
        bus: object  # None until open()
        failed_ms: Any  # ticks

        def open(self, bus: object) -> None: ...
        def read(self, register: int, count: int) -> Sequence[int]:
            """Read into a shared buffer, which holds until the next exchange."""

        def write(self, register: int, value: int) -> None: ...

    misses = 0  # failures in a row; the last was at failed_ms

    def __init__(self, owner: "Owner", address: int, burst: "bool | None") -> None:
        self.owner = owner
        self.address = address
        self.bus = None
        self.online = True
        self.lost = False  # a read may have reached the chip without its reply reaching us
        self.stumbled = 0  # how a kernel's try has failed; it counts as the next exchange's first
        # Whether the chip steps its register address. None until that has been tried.
        self.burst_read = self.burst_write = burst

    def settle(self) -> None:
        """Wait until the bus is ready for an exchange."""

    def join(self) -> None:
        """Make the bus aware of the driver, which is there to stay."""

    def fail(self, cause: str, hint: str = "") -> "BusError":
        """Take note that every try has failed, and return the error to raise."""
        from .errors import BusError

        self.misses = 1 if self.online else min(self.misses + 1, 100)
        self.failed_ms = ticks_ms()
        self.online = False
        self.owner.dropped()
        # Named here, and not by the error: this may be the bottom of a Pico's stack.
        return BusError(self.owner.chip, self.address, cause, hint, self.owner.__str__())
