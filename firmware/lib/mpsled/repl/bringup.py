"""The bring-up check: tries, on a real chip, what this library had to assume."""

from time import sleep_ms

from micropython import const

from ..bus.crc_tables import TABLES
from ..bus.i2c import I2CLink
from ..bus.uart_setup import rp2040_block
from ..bus.uartcan import FAILURES, READ, UartCan
from ..checks import refuse, whole
from ..chips.chip import Chip
from ..chips.enable import give_up, lift, line_of
from ..chips.report import Report

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from machine import UART

MSB_FIRST, LSB_FIRST = TABLES
_TRIM = 0x17  # the MPQ7225's first analog register
_LISTEN_MS = 5  # longer than any exchange, and than the gap after a broken one


def bring_up(
    driver: "type[Chip]",
    bus: "Any",
    address: int,
    walk_ms: int = 0,
    baud: int = 500_000,
    **options: "Any",
) -> "Report | None":
    """Check one chip, print what was seen, and leave it dark.

    `driver` is its class; `bus` is the I2C or, for an MPQ7225, the bare UART. `options` go to
    the driver. With `walk_ms`, each channel is then lit for that long at 2 % duty.
    Return the options that this chip needs (often none), or None if it cannot be driven.
    """
    if not isinstance(driver, type) or not issubclass(driver, Chip):
        raise refuse("driver", driver, "a chip's class, such as MPQ3326B")
    whole("walk_ms", walk_ms, 0, 60_000)
    needed = Report()
    line = None if options.get("en") is None else line_of(options["en"])
    chip = None
    try:
        if driver.part.bus == "uartcan":
            chip = _UartCheck(bus, baud, address, needed).run(driver, options)
        else:
            chip = _check_i2c(driver(bus, address, burst=False, **options), needed)
        if chip is None:
            return None
        if walk_ms:
            _walk(chip, walk_ms)
    except OSError as error:
        print("FAIL", error)
        return None
    finally:
        if line and chip is None:
            give_up(line, None)
    print("Options needed:", needed or "none")
    return needed


def _hex(data: "bytes | tuple[int, ...]") -> str:
    return " ".join(f"{byte:02X}" for byte in data) or "nothing"


def _verdict(item: str, as_assumed: bool, needed: Report, option: str, value: object) -> None:
    if as_assumed:
        print("ok  ", item)
    else:
        print(f"DIFFERS {item}: pass {option}={value!r}")
        needed[option] = value


def _check_i2c(chip: Chip, needed: Report) -> Chip:
    """Uses the first channel's duty registers, with the chip in standby."""
    link, low = chip.state.link, chip.part.duty_register
    assert isinstance(link, I2CLink)
    chip.off()
    trial = bytes((low, 1, 2))
    taken = link.takes(trial)
    singly = (link.read(low, 1)[0], link.read(low + 1, 1)[0])
    print(
        f"     wrote {_hex(trial)}{'' if taken else ' (refused)'}, then read singly {_hex(singly)}"
    )
    _verdict("auto-increment on writes", singly == (1, 2), needed, "burst", False)
    link.write(low, 3)
    link.write(low + 1, 4)
    burst = bytes(link.read(low, 2)[:2])
    print(f"     wrote singly 03 04, then read {_hex(burst)}")
    _verdict("auto-increment on reads", burst == b"\3\4", needed, "burst", False)
    if needed:
        print("     (the driver also finds this out by itself, each time it starts)")
    chip.state.resend()
    chip.on()
    return chip


def _crc(table: bytes, data: bytes, crc: int = 0xFF) -> int:
    for byte in data:
        crc = table[crc ^ byte]
    return crc


class _UartCheck:
    """Sends bare frames, since UartCan would refuse a reply that differs."""

    def __init__(self, uart: "UART", baud: int, address: int, needed: Report) -> None:
        self._open = lambda **options: UartCan(uart, baud, **options)
        self._open()  # checks the arguments, and sets the rate
        self._uart = uart
        self._head = whole("address", address, 0, 15) << 4
        self._needed = needed
        self._table = MSB_FIRST
        self._echo = False

    def run(self, driver: "type[Chip]", options: "dict[str, Any]") -> "Chip | None":
        if options.get("en") is not None:
            lift(line_of(options["en"]))
        sleep_ms(6)
        if not self._check_request():
            return None
        self._ask(bytes((self._head | 1, 0x02, 0x02, 0x60)))  # standby: it woke at full duty
        if not self._check_reply():
            return None
        plainest = dict(self._needed.items(), burst=False, registers=False)
        chip = driver(self._open(**plainest), self._head >> 4, **options)
        self._check_stepping(chip)
        self._check_silence()
        if rp2040_block(self._uart) is not None:
            self._check_paths(chip)
        return chip

    def _ask(self, body: bytes, damage: int = 0) -> "tuple[bytes, bytes]":
        """Send a frame; return it, and what came in after its echo."""
        uart = self._uart
        while uart.any():
            uart.read(uart.any())
            sleep_ms(_LISTEN_MS)
            if uart.any():
                raise OSError("the bus is never idle")
        frame = b"\x55" + body + bytes((_crc(self._table, body) ^ damage,))
        uart.write(frame)
        sleep_ms(_LISTEN_MS)
        heard = uart.any() and uart.read(uart.any()) or b""
        print(f"     sent {_hex(frame)}, heard {_hex(heard)}")
        self._echo = heard[: len(frame)] == frame
        return frame, heard[len(frame) :] if self._echo else heard

    def _check_request(self) -> bool:
        body = bytes((self._head | 5, 0))
        if _crc(MSB_FIRST, body) == _crc(LSB_FIRST, body):
            body = bytes((self._head | 5, 1))
        for order, self._table in (("msb", MSB_FIRST), ("lsb", LSB_FIRST)) * 2:
            reply = self._ask(body)[1]
            if not self._echo and len(reply) > 4:  # too long for a reply alone
                print("FAIL the echo is damaged: check the transceiver, termination and baud.")
                return False
            if reply:
                _verdict("echo", self._echo, self._needed, "echo", False)
                _verdict("CRC bit order", order == "msb", self._needed, "crc", order)
                return True
        if self._echo:
            print("FAIL no reply in either CRC bit order: check power, EN and the address pins.")
            print("     If they are right, the chip may not use 8N1, which no option mends.")
        else:
            print("FAIL nothing was heard, not even an echo: check the transceiver, TX and RX.")
        return False

    def _check_reply(self) -> bool:
        fitting = ["fresh", "running", "data"]
        for register in (0, 1, 2):  # one reply could fit by chance
            frame, reply = self._ask(bytes((self._head | 5, register)))
            if len(reply) != 4 or reply[0] & 0xC7 != 0x80:
                print("FAIL reply format: not status, two data bytes and CRC. No option mends it.")
                return False
            crcs = {
                "fresh": _crc(self._table, reply[:3]),
                "running": _crc(self._table, reply[:3], frame[-1]),
                "data": _crc(self._table, reply[1:3]),
            }
            fitting = [scope for scope in fitting if crcs[scope] == reply[3]]
        if not fitting:
            print("FAIL reply format: its CRC fits no known rule. No option mends it.")
            return False
        _verdict("reply format", fitting[0] == "fresh", self._needed, "reply_crc", fitting[0])
        return True

    def _check_stepping(self, chip: Chip) -> None:
        """Uses the first trim registers of the dark chip."""
        codes = [chip.analog(channel) for channel in range(3)]
        for channel in range(3):
            chip.set_analog(channel, channel + 1)
        reads = self._ask(bytes((self._head | 6, _TRIM)))[1][1:5] == b"\1\0\2\0"
        self._ask(bytes((self._head | 2, _TRIM, 4, 0, 5, 0)))
        writes = [chip.read_register(_TRIM + i) for i in range(2)] == [4, 5]
        for channel, code in enumerate(codes):
            chip.set_analog(channel, code)
        _verdict("address stepping", reads and writes, self._needed, "burst", False)

    def _check_silence(self) -> None:
        """The broadcast darkens the first channel of every chip on the bus."""
        replies = self._ask(bytes((self._head | 5, 0)), 0x01)[1] + self._ask(b"\x09\x07\0\0")[1]
        if replies:
            print("DIFFERS a bad request or a broadcast gets a reply; UartCan discards it")
        else:
            print("ok   no reply to a bad request or a broadcast")

    def _check_paths(self, chip: Chip) -> None:
        """The same exchanges through the UART's methods, and on its registers."""
        seen = [self._try_path(chip, registers) for registers in (False, True)]
        for path, results in zip(("methods", "registers"), seen):
            print(f"     by the UART's {path}: {', '.join(results)}")
        _verdict("register path", seen[0] == seen[1], self._needed, "registers", False)

    def _try_path(self, chip: Chip, registers: bool) -> "list[str]":
        """Write the trims as they are, and read them. One try each, as a retry could hide much."""
        port = self._open(**dict(self._needed.items(), registers=registers)).port
        results = []
        for count in (1, 2, 4) if port.burst else (1,):
            for direction in (0, READ):
                for i in range(count):
                    port.words[i] = 0 if direction else chip.analog(i)
                port.settle()
                outcome = port.once(port.wire, self._head | direction | (count >> 1) + 1, _TRIM)
                results.append(FAILURES[outcome].split(":")[0] or _hex(tuple(port.words[:count])))
                if outcome:
                    sleep_ms(_LISTEN_MS)
        return results


def _walk(chip: Chip, walk_ms: int) -> None:
    for channel in range(len(chip)):
        chip[channel] = chip.max_duty // 50
        try:
            chip.show()
            ma = f", {chip.current(channel):.1f} mA peak" if chip.state.full_ua else ""
            print(f"     channel {channel} (pin LED{channel + 1}) is lit{ma}")
            sleep_ms(walk_ms)
        finally:
            chip[channel] = 0
            chip.show()
    print("    ", chip.faults())
