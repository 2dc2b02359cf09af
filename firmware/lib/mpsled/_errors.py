"""BusError, and the wording of errors. Loaded when something goes wrong."""

import errno

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ._chip import Chip

_HINTS = {
    "no ACK": "check power, EN, the address resistor and the pull-ups",
    "byte refused": "check for noise, weak pull-ups or a clock that is too fast",
    "timeout": "SCL or SDA is held low, or has no pull-up",
    "no echo": "check the transceiver's power, TX and RX, or pass echo=False",
    "wrong echo": "check for noise, termination or a second talker",
    "no reply": "check power, EN, the address pins and the crc option",
    "short reply": "check for noise and termination",
    "bad CRC": "check for noise, two chips on one address, and the reply_crc option",
    "bad status": "the reply is not an MPQ7225's",
    "never idle": "something else is sending on this bus",
    "not sent": "the UART did not take the whole frame",
}


class BusError(OSError):
    """An exchange failed on every try. `cause` says how; `chip` is the driver, or None."""

    def __init__(self, chip: "Chip | None", address: "int | None", cause: str) -> None:
        if chip is not None:
            who = chip.name
        else:
            who = "broadcast" if address is None else f"MPQ7225@{address}"
        super().__init__(f"{who}: {cause} ({_HINTS[cause]})")
        self.chip = chip
        self.address = address
        self.cause = cause
        self.errno = errno.ETIMEDOUT if cause == "timeout" else errno.EIO


def i2c_cause(error: "OSError | None") -> str:
    """Name an I2C failure. rp2 and SoftI2C give a short count, not an error, for a data NACK."""
    if error is None:
        return "byte refused"
    return "timeout" if error.errno == errno.ETIMEDOUT else "no ACK"


def one_of(choices: "Iterable[object]") -> str:
    """List choices for a message: names first, then numbers in rising order."""
    known = set(choices) - {None}
    names = sorted(repr(choice) for choice in known if isinstance(choice, str))
    numbers = sorted(choice for choice in known if isinstance(choice, (int, float, bool)))
    return "one of " + ", ".join(names + [str(number) for number in numbers])


def refusal(name: str, value: object, allowed: "str | Iterable[object]") -> ValueError:
    """The error for a value that cannot be done. `allowed` is a text or the choices."""
    if not isinstance(allowed, str):
        allowed = one_of(allowed)
    return ValueError(f"{name} must be {allowed}, not {value!r}")


def distinct(chips: "Iterable[Chip]") -> "tuple[Chip, ...]":
    """The chips as a tuple, if there are some and none comes twice."""
    if hasattr(chips, "_frame"):
        raise refusal("chips", chips, "a list of drivers")
    found = tuple(chips)
    if not found or not all(hasattr(chip, "_frame") for chip in found):
        raise refusal("chips", chips, "a list of one or more drivers")
    for i, chip in enumerate(found):
        if chip in found[:i]:
            raise ValueError(chip.name + " is in the list twice")
    return found
