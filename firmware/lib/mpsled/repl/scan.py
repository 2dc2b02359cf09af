"""Finds chips on a bus. It changes no register and clears no fault flag."""

from micropython import const

from ..bus.i2c import reads_in_one_call
from ..bus.uartcan import UartCan
from ..checks import refuse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from machine import I2C

_FAMILY = ("MPQ3326B", "MP3324", "MPQ3324")
_FULL_DUTY = bytes((0x3F, 0x0F, 0xFF) * 16)


class Found:
    """`parts` are the chips that fit what was read; `why` says how sure that is."""

    def __init__(self, address: int, label: str, parts: "tuple[str, ...]", why: str) -> None:
        self.address = address
        self.parts = parts
        self.why = why
        self._label = label

    def __repr__(self) -> str:
        return f"<{self._label}: {' or '.join(self.parts) or 'unknown'} ({self.why})>"


def scan(bus: "I2C | UartCan") -> "list[Found]":
    """What answers on an I2C or UartCan bus."""
    if isinstance(bus, UartCan):
        return [
            Found(at, str(at), ("MPQ7225",), f"silicon revision {bus.read(at, 0)[0] & 15}")
            for at in bus.scan()
        ]
    if not hasattr(bus, "writeto"):
        raise refuse("bus", bus, "an I2C, a SoftI2C or a UartCan")
    return [Found(at, f"0x{at:02X}", *_identify(bus, at)) for at in bus.scan()]


def _read(bus: "I2C", address: int, register: int) -> int:
    if reads_in_one_call(bus):
        return bus.readfrom_mem(address, register, 1)[0]
    if bus.writeto(address, bytes((register,)), False) != 1:
        raise OSError("refused")
    return bus.readfrom(address, 1)[0]


def _identify(bus: "I2C", address: int) -> "tuple[tuple[str, ...], str]":
    """Each read writes a byte first, which a stranger may act on, so stop at the first misfit.

    The first register asked for is one that a device which echoes the byte does not fit.
    """
    try:
        if 0x30 <= address <= 0x39:
            values = bytearray(0x3A)
            for register in [0x38, 0, 1, 5] + list(range(0x0A, 0x38)) + [0x39]:
                value = values[register] = _read(bus, address, register)
                top = _FULL_DUTY[register - 0x0A] if register >= 0x0A else 0xFF if register else 3
                if value > top or register == 5 and not any(values):
                    return (), "its registers do not fit the MPQ3326B family"
            return _family(bytes(values[:2]), bytes(values[0x0A:]))
        if 0x60 <= address <= 0x6F:
            if (
                not _read(bus, address, 2) & 7
                and 0 < _read(bus, address, 5) <= 0x80
                and _read(bus, address, 1) < 0x20
            ):
                return ("MP3320A",), "its registers fit; it has no part number to read"
            return (), "its registers do not fit an MP3320A"
    except OSError:
        return (), "it answers its address, but a register read failed"
    return (), "no supported chip has this address"


def _family(head: bytes, sinks: bytes) -> "tuple[tuple[str, ...], str]":
    """These have no ID. Only their power-on values, or how they were set, tell them apart."""
    if head[0] == 1 and sinks == _FULL_DUTY:
        if head[1] == 0x91:
            return _FAMILY[:1], "going by its power-on values"
        if head[1] in (0x00, 0x40):
            return _FAMILY[1:], "going by their power-on values, which cannot tell these two apart"
    if any(sinks[at : at + 3] != sinks[at + 3 : at + 6] for at in range(0, 48, 6)):
        return _FAMILY[:1], "going by its sinks, which are set one by one and not in pairs"
    return _FAMILY, "cannot tell: they share one register map, and this one has been set up"
