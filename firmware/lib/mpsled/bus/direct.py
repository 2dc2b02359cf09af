"""A UartCan's own reads and writes, which keep the drivers on it in step."""

from micropython import const

from ..checks import pick, whole
from .errors import BusError
from .uartcan import BROADCAST, CH1_PWM, READ

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Protocol

    from . import Owner
    from .uartcan import Port

    class Registers(Protocol):
        """A driver's copy of its registers, by address."""

        def read(self, register: int, count: int) -> Sequence[int]: ...
        def vet(self, register: int, value: int) -> None: ...
        def store(self, register: int, value: int) -> None: ...
        def acknowledge(self, register: int) -> None: ...

    class Driver(Owner, Protocol):
        def raw(self) -> Registers: ...


_LAST_REGISTER = const(0x33)


def answers(port: "Port", address: int) -> bool:
    try:
        port.exchange(None, address << 4 | READ | 1, 0)
    except BusError as error:
        if error.cause != "no reply":
            raise
        return False
    return True


def read(port: "Port", address: int, register: int, count: int) -> "list[int]":
    command = _command(port, register, count)
    if address in port.links:
        return list(port.links[address].owner.raw().read(register, count)[:count])
    port.exchange(None, address << 4 | READ | command, register)
    return list(port.words[:count])


def write(port: "Port", address: "int | None", first: int, values: "int | Sequence[int]") -> None:
    """Without an address it is a broadcast."""
    words = [values] if isinstance(values, (int, float)) else list(values)
    head = (BROADCAST if address is None else address << 4) | _command(port, first, len(words))
    for i, word in enumerate(words):
        port.words[i] = whole("value", word, 0, 0xFFFF)
    links = [link for link in port.links.values() if address in (None, link.address)]
    copies = [link.owner.raw() for link in links]
    for copy in copies:
        for i, word in enumerate(words):
            copy.vet(first + i, word)
    for copy in copies:
        for i, word in enumerate(words):
            copy.store(first + i, word)
    port.exchange(links[0] if links and address is not None else None, head, first)
    for link, copy in zip(links, copies):
        for i in range(len(words) if link.online else 0):
            copy.acknowledge(first + i)


def fill(port: "Port", duty: int) -> None:
    words = [duty] * (4 if port.burst else 1)
    for link in port.links.values():  # if a broadcast fails, the later ones are pending too
        copy = link.owner.raw()
        for register in range(CH1_PWM, CH1_PWM + 16):
            copy.store(register, duty)
    for register in range(CH1_PWM, CH1_PWM + 16, len(words)):
        write(port, None, register, words)


def _command(port: "Port", register: int, count: int) -> int:
    command = pick("the number of registers", count, (1, 2, 4) if port.burst else (1,)) + 1
    whole("register", register, 0, _LAST_REGISTER + 1 - count)
    return command
