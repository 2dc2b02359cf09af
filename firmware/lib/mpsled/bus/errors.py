"""BusError, and its causes on I2C. Loaded when something goes wrong."""

import errno

from micropython import const

HINTS = {
    "no ACK": "check power, EN, the address resistor and the pull-ups",
    "byte refused": "check for noise, weak pull-ups or a clock that is too fast",
    "timeout": "SCL or SDA is held low or has no pull-up, or the I2C timeout is too short",
}
_TIMEOUTS = const((110, 116))  # ETIMEDOUT on rp2 and on esp32


class BusError(OSError):
    """An exchange failed on every try. `cause` says how; `chip` is the driver, or None."""

    def __init__(
        self, chip: object, address: "int | None", cause: str, hint: str = "", name: str = ""
    ) -> None:
        hint = hint or HINTS.get(cause, "")
        super().__init__(f"{name or chip}: {cause} ({hint})")
        self.chip = chip
        self.address = address
        self.cause, self.hint = cause, hint
        self.errno = errno.ETIMEDOUT if cause == "timeout" else errno.EIO


def i2c_cause(error: "OSError | None") -> str:
    """`error` is None for the short count by which rp2 and SoftI2C tell of a data NACK."""
    if error is None:
        return "byte refused"
    return "timeout" if error.errno in _TIMEOUTS else "no ACK"
