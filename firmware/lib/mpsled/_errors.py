"""BusError, and what it means for a driver. Loaded when something goes wrong."""

import errno
from time import ticks_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._chip import Chip

_HINTS = {
    "no ACK": "check power, EN, the address resistor and the pull-ups",
    "byte refused": "check for noise, weak pull-ups or a clock that is too fast",
    "timeout": "SCL or SDA is held low or has no pull-up, or the I2C timeout is too short",
    "no echo": "check the transceiver's power, TX and RX, or pass echo=False",
    "wrong echo": "check for noise, termination, a second talker, and the echo option",
    "no reply": "check power, EN, the address pins and the crc option",
    "short reply": "check for noise and termination",
    "bad CRC": "check for noise, two chips on one address, and the echo and reply_crc options",
    "bad status": "the reply is not an MPQ7225's",
    "never idle": "something else is sending on this bus",
    "not sent": "the UART did not take the whole frame",
}
UART_CAUSES = (
    "",
    "never idle",
    "not sent",
    "no echo",
    "wrong echo",
    "no reply",
    "short reply",
    "bad CRC",
    "bad status",
)
_TIMEOUTS = (110, 116)  # ETIMEDOUT on rp2 and on esp32


class BusError(OSError):
    """An exchange failed on every try. `cause` says how; `chip` is the driver, or None."""

    def __init__(
        self, chip: "Chip | None", address: "int | None", cause: str, hint: str = ""
    ) -> None:
        if chip is not None:
            who = str(chip)
        else:
            who = "broadcast" if address is None else f"MPQ7225@{address}"
        super().__init__(f"{who}: {cause} ({hint or _HINTS[cause]})")
        self.chip = chip
        self.address = address
        self.cause = cause
        self.errno = errno.ETIMEDOUT if cause == "timeout" else errno.EIO


def outran(chip: "Chip", error: "OSError | None") -> bool:
    """True if a long write timed out on a bus that carries a short one."""
    try:
        return bool(error and error.errno in _TIMEOUTS and chip._bus.writeto(chip.address, b"\0"))
    except OSError:
        return False


def offline(chip: "Chip", failure: "str | OSError | None", too_long: bool = False) -> BusError:
    """Take note that every try has failed, and return the error to raise.

    `failure` is a cause, or what I2C raised, or None for the short count by which rp2 and
    SoftI2C tell of a data NACK.
    """
    chip._misses = 1 if chip.online else min(chip._misses + 1, 100)
    chip._failed_ms = ticks_ms()
    chip.online = False
    if chip._watch:
        chip._watch.drop()
    if isinstance(failure, OSError):
        failure = "timeout" if failure.errno in _TIMEOUTS else "no ACK"
    hint = "short writes pass: raise the I2C timeout to a frame's 450 clocks" if too_long else ""
    return BusError(chip, chip.address, failure or "byte refused", hint)
