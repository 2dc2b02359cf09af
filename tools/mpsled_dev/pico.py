"""The official MicroPython image on an emulated RP2040, wired to the simulator's chip models.

Time passes only inside `run`, `wait`, `soft_reset` and `serve`. The emulator counts cycles but has
no flash-cache misses: its figures are not measurements.
"""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import PurePosixPath
from typing import Any, TypeVar

from littlefs import LittleFS, UserContext
from rp2040py.boards import BOARDS, FlashLayout, resolve_firmware
from rp2040py.device import MicroPythonDevice
from rp2040py.execute_batch import execute_batch
from rp2040py.gpio_pin import GPIOPinState
from rp2040py.memory_map import FLASH_START_ADDRESS
from rp2040py.peripherals import reset

from mpsled_dev.pico_i2c import I2CWire
from mpsled_dev.pico_pl011 import PL011
from mpsled_dev.pico_uart import UartWire
from mpsled_dev.pico_usb import Console, serve
from mpsled_tools.mpy import Target, build_folder
from mpsled_tools.paths import package_dir

_Model = TypeVar("_Model", bound=Any)

_DOWNLOAD = "1.25.0"
_RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"
_FAULT_SAMPLE_MS = 0.1


class PicoError(Exception):
    """Code on the Pico raised. The message is its output, then its traceback."""


class _Resets(reset.RPReset):
    """UART.init() and deinit() reset their block through RESETS, which rp2040py only records."""

    def write_uint32(self, offset: int, value: int) -> None:
        super().write_uint32(offset, value)
        bits = (reset.RESET_UART0, reset.RESET_UART1)
        for block, bit in zip(self.rp2040.uart, bits, strict=True):
            if offset == reset.RESET and value & bit:
                block.reset()


def firmware_files() -> dict[str, bytes]:
    """The package compiled for the Pico, keyed by path on the board."""
    return dict(_compiled())


@cache
def _compiled() -> dict[str, bytes]:
    return build_folder(package_dir(), Target("armv6m"), "lib/mpsled/")


class Pico:
    """A Pico with `files` in its flash, booted on entering a `with` block.

    With a main.py among the files it boots on first use instead, so that chips can be attached
    before that starts. `addressed` gathers ("i2c" or "uart", address); a UART broadcast is -1.
    `mcu` is rp2040py's RP2040, and `uarts` holds the wire behind each UART block.
    """

    def __init__(self, files: Mapping[str, bytes] | None = None) -> None:
        image = os.environ.get("PICO_UF2")
        if image and not os.path.isfile(image):
            raise FileNotFoundError(f"PICO_UF2 names no file: {image}")
        board = resolve_firmware(BOARDS["pico"], "micropython", image or _DOWNLOAD)
        assert board.layout
        self.addressed: set[tuple[str, int]] = set()
        self._files = files or {}
        self._device = MicroPythonDevice(board=board)
        self.mcu = mcu = self._device.mcu
        self._clock = self._device.simulator.clock
        self._console = Console(self._device.cdc, self._device.simulator.stop)
        self._raw_repl = False
        self._models: list[Any] = []
        self._enables: dict[int, list[Any]] = {}
        self._faults: dict[int, list[Any]] = {}
        self._levels: dict[int, bool] = {}
        self._pause = self._clock.create_alarm(self._device.simulator.stop)

        start, flash = board.layout.fs_start, _littlefs(self._files, board.layout)
        mcu.flash[start : start + len(flash)] = flash
        # The firmware runs the UARTs from the USB PLL, which rp2040py 0.3.6 does not notice.
        mcu.clk_peri = 48_000_000
        seen = self.addressed.add
        self._i2c = self._replace(mcu.i2c, lambda old: I2CWire(old, seen))
        blocks = self._replace(mcu.uart, lambda old: PL011(mcu, old.name, old.irq))
        self.uarts = [UartWire(block, seen) for block in blocks]
        mcu.resets = self._replace([mcu.resets], lambda old: _Resets(mcu, old.name))[0]
        mcu.watchdog.on_watchdog_trigger = self._hard_reset
        mcu.core.pc = FLASH_START_ADDRESS

    def __enter__(self) -> "Pico":
        if "main.py" not in self._files:
            self._enter_raw_repl(60)
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        if kind is None:
            self.check()

    @property
    def now_us(self) -> int:
        """Emulated time since power-on."""
        return int(self._clock.nanos // 1000)

    def attach_i2c(
        self, bus: int, model: _Model, en: int | None = None, fault: int | None = None
    ) -> _Model:
        """Put a chip on I2C block `bus`. Chips may share the GPIOs `en` and `fault`."""
        self._i2c[bus].models.append(model)
        return self._attach(model, en, fault)

    def attach_uart(
        self, bus: int, model: _Model, en: int | None = None, fault: int | None = None
    ) -> _Model:
        """Put a chip on UART `bus`. Chips may share the GPIOs `en` and `fault`."""
        self.uarts[bus].models.append(model)
        return self._attach(model, en, fault)

    def set_input(self, gpio: int, level: int) -> None:
        """Drive a GPIO from outside, from now on. Use at() for an edge in the middle of a run."""
        # The emulator takes every call for an edge, whether or not the level changed.
        if bool(level) != self._levels.get(gpio):
            self._levels[gpio] = bool(level)
            self.mcu.gpio[gpio].set_input_value(bool(level))

    def run(self, code: str, timeout: float = 300) -> str:
        """Run code in the raw REPL, stopping any main.py first, and return what it printed.

        `timeout` is in seconds of the host's time.
        """
        self._enter_raw_repl(timeout)
        received = self._console.received
        received.clear()
        self._raw_repl = False  # stays so after a timeout, and the next call breaks in
        self._console.send(code.encode() + b"\n\x04")
        self._until(lambda: received.endswith(b"\x04>") or not self._console.connected, timeout)
        reply = _text(self._console.take().removeprefix(b"OK"))
        if not self._console.connected:
            raise PicoError(f"{reply}the Pico was reset")
        self._raw_repl = True
        output, traceback, _ = reply.rsplit("\x04", 2)
        if traceback:
            raise PicoError(output + traceback)
        return output

    def wait(self, ms: float, timeout: float = 300) -> str:
        """Let emulated time pass, and return what was printed and not yet collected."""
        end = self._clock.nanos + ms * 1e6
        self.at(ms, self._device.simulator.stop)
        self._until(lambda: self._clock.nanos >= end, timeout)
        return _text(self._console.take())

    def soft_reset(self) -> None:
        """Restart the interpreter, as mpremote does: main.py is not run."""
        self._enter_raw_repl(60)
        self._prompt_after(b"\x04", 60)

    def at(self, ms_from_now: float, callback: Callable[[], Any]) -> None:
        """Call back when that much emulated time has passed."""
        self._clock.create_alarm(callback).schedule(ms_from_now * 1e6)

    def interrupt(self) -> None:
        """Press Ctrl-C."""
        self._console.send(b"\x03")

    def check(self) -> None:
        """Raise if any chip has seen a rule of its datasheet broken."""
        watched = self._models + self.uarts
        violations = [str(broken) for each in watched for broken in each.violations]
        if violations:
            raise AssertionError("datasheet rules broken:\n" + "\n".join(violations))

    @contextmanager
    def serve(self) -> Iterator[str]:
        """Keep running in the background, and yield a port for mpremote.

        Call nothing else of this object inside the block.
        """
        self._until(lambda: self._console.connected, 60)
        if self._raw_repl:
            self._console.send(b"\x02")
            self._raw_repl = False
        with serve(self._console, self._advance) as port:
            yield port

    def _replace(self, blocks: list[Any], make: Callable[[Any], Any]) -> list[Any]:
        addresses = {block: address for address, block in self.mcu.peripherals.items()}
        for index, block in enumerate(blocks):
            blocks[index] = make(block)
            self.mcu.peripherals[addresses[block]] = blocks[index]
        return blocks

    def _attach(self, model: _Model, en: int | None, fault: int | None) -> _Model:
        model.connect(self)
        self._models.append(model)
        if en is not None:
            if en not in self._enables:
                self.mcu.gpio[en].add_listener(lambda new, old: self._drive_enable(en))
            self._enables.setdefault(en, []).append(model)
            self._drive_enable(en)
        if fault is not None:
            if not self._faults:
                self.at(0, self._sample_faults)
            self._faults.setdefault(fault, []).append(model)
        return model

    def _drive_enable(self, gpio: int) -> None:
        level = self.mcu.gpio[gpio].value in (GPIOPinState.HIGH, GPIOPinState.INPUT_PULL_UP)
        for model in self._enables[gpio]:
            model.set_enable(level)

    def _sample_faults(self) -> None:
        for gpio, models in self._faults.items():
            self.set_input(gpio, not any(model.fault_low for model in models))
        self.at(_FAULT_SAMPLE_MS, self._sample_faults)

    def _hard_reset(self) -> None:
        self.mcu.enter_reset(from_watchdog=True)
        self.mcu.watchdog.write_uint32(0, 0)  # the reset stops the watchdog on silicon
        self.mcu.leave_reset()
        self._console.unplug()
        self._raw_repl = False
        for gpio in self._enables:
            self._drive_enable(gpio)

    def _enter_raw_repl(self, timeout: float) -> None:
        if not self._raw_repl:
            self._until(lambda: self._console.connected, timeout)
            self._prompt_after(b"\r\x03\r\x01", timeout)
            self._raw_repl = True

    def _prompt_after(self, keys: bytes, timeout: float) -> None:
        self._console.take()
        self._console.send(keys)
        self._until(lambda: self._console.received.endswith(_RAW_PROMPT), timeout)
        self._console.take()

    def _until(self, done: Callable[[], bool], timeout: float) -> None:
        deadline = time.monotonic() + timeout
        while not done():
            if time.monotonic() > deadline:
                printed = _text(bytes(self._console.received))
                raise TimeoutError(f"the Pico was still busy after {timeout} s: {printed!r}")
            self._step()

    def _advance(self, ms: float) -> float:
        started = self._clock.nanos
        self._pause.schedule(ms * 1e6)
        self._step()
        self._pause.cancel()
        return (self._clock.nanos - started) / 1e6

    def _step(self) -> None:
        self._device.simulator.stopped = False
        execute_batch(self._device.simulator, 1)


def _text(data: bytes) -> str:
    return data.decode(errors="replace").replace("\r\n", "\n")


def _littlefs(files: Mapping[str, bytes], layout: FlashLayout) -> bytes:
    context = UserContext(buffsize=layout.fs_blocksize * layout.fs_blockcount)
    filesystem = LittleFS(
        context=context,
        block_size=layout.fs_blocksize,
        block_count=layout.fs_blockcount,
        prog_size=256,
        disk_version=0x20000,  # 2.0, which every supported MicroPython can mount
    )
    for path, content in files.items():
        if "/" in path:
            filesystem.makedirs(str(PurePosixPath(path).parent), exist_ok=True)
        with filesystem.open(path, "wb") as file:
            file.write(content)
    filesystem.unmount()
    return bytes(context.buffer)
