"""UartCan on the RP2040's UART registers, held to what it does through the UART's methods."""

import pytest

from mpsled_dev.pico import Pico, PicoError, firmware_files
from mpsled_dev.pico_pl011 import BREAK_ERROR
from mpsled_sim import MPQ7225Model

IMSC = (0x40034038, 0x40038038)
SET_UP = """
import sys, time
from machine import UART, mem32
from mpsled import MPQ7225, BusError, FaultMonitor, Panel, UartCan, bring_up
def said(call, *arguments):
    try:
        print(call(*arguments))
    except BusError as error:
        print(error.cause)
def show(level):
    panel.fill(level)
    return panel.show()
"""


class Lamp:
    """Two chips on one block."""

    def __init__(self, pico, block):
        self.pico, self.block, self.wire = pico, block, pico.uarts[block]
        self.models = self.wire.models

    def open(self, **options):
        self.pico.run(
            f"uart = UART({self.block})\n"
            f"bus = UartCan(uart, **{options})\n"
            "chips = [MPQ7225(bus, address) for address in (3, 4)]\n"
            "panel = Panel(chips, 'linear')"
        )
        self.wire.requests.clear()
        return self

    def say(self, call):
        """The result or the cause of the error, and how many requests that took."""
        self.wire.requests.clear()
        said = self.pico.run(f"said({call})").strip()
        assert self.pico.mcu.read_uint32(IMSC[self.block]) == 0x70
        return said, len(self.wire.requests)

    def duties(self):
        return [model.duty(i) for model in self.models for i in range(16)]


@pytest.fixture(scope="module")
def pico():
    with Pico(firmware_files()) as pico:
        for block in (0, 1):
            for address in (3, 4):
                pico.attach_uart(block, MPQ7225Model(address))
        pico.run(SET_UP)
        yield pico


both_blocks = pytest.mark.parametrize("lamp", [0, 1], ids=["UART0", "UART1"], indirect=True)


@pytest.fixture
def lamp(pico, request):
    lamp = Lamp(pico, getattr(request, "param", 1))
    yield lamp
    lamp.wire.heal()
    lamp.wire.echo, lamp.wire.turnaround_us = True, 0
    for model in lamp.models:
        model.crc, model.reply_crc = "msb", "fresh"
    pico.check()  # also that no request has cut a reply's stop bit short


@both_blocks
def test_only_an_rp2040s_own_uart_gets_the_register_path(lamp):
    lamp.open()
    said = lamp.pico.run(f"""
from mpsled.bus import kernels_rp2040
class Wrapped:
    def __getattr__(self, name):
        return getattr(uart, name)
class Derived(UART):
    pass
for each, asked in ((uart, True), (uart, False), (Wrapped(), True), (Derived({lamp.block}), True)):
    bus = UartCan(each, registers=asked)
    print(bus.port.relay is kernels_rp2040.relay, bus.read(3, 0))
""")
    assert said.splitlines() == ["True [1]"] + ["False [1]"] * 3


CAUSES = [
    ("no_echo", 1, "no echo"),
    ("flip_request", 2, "wrong echo"),
    ("flip_echo", 0, "wrong echo"),
    ("flip_echo", 3, "wrong echo"),
    ("drop_echo", 1, "wrong echo"),
    ("stray_echo", 2, "wrong echo"),
    ("no_reply", 0, "no reply"),
    ("drop_reply", 1, "short reply"),
    ("flip_reply", 0, "bad CRC"),
    ("flip_reply", 1, "bad CRC"),
    ("stray_reply", 0, "bad CRC"),
]


@pytest.mark.parametrize("lamp, registers", [(0, True), (1, True), (0, False)], indirect=["lamp"])
def test_each_failure_is_retried_and_then_named(lamp, registers):
    lamp.open(registers=registers)
    for kind, at, cause in CAUSES:
        lamp.wire.fail(kind, 2, at=at)
        assert lamp.say("bus.read, 3, 1") == ("[512]", 3), kind
        lamp.wire.fail(kind, 3, at=at)
        assert lamp.say("bus.read, 3, 1") == (cause, 3), kind
        assert lamp.say("bus.read, 3, 1") == ("[512]", 1), kind
    for kind in ("break_echo", "break_reply", "unframed_echo", "unframed_reply"):
        lamp.wire.fail(kind)  # the port drops a break, and passes a byte without a stop bit
        assert lamp.say("bus.read, 3, 1") == ("[512]", 1), kind


@both_blocks
def test_a_failure_anywhere_in_a_frame_costs_only_that_exchange(lamp):
    lamp.open()
    for index, (kind, at, _) in enumerate(CAUSES):
        level = 255 * (1 - index % 2)
        lamp.wire.fail(kind, 2, after=index % 8, at=at)
        assert lamp.say(f"show, {level}") == ("True", 10), kind
        assert lamp.duties() == [level and 4095] * 32, kind


def test_a_chip_that_fails_on_its_last_write_goes_offline_alone(lamp):
    lamp.open()
    lamp.wire.fail("no_echo", 3, after=3)
    assert lamp.say("show, 255") == ("False", 10)
    assert lamp.duties() == [4095] * 12 + [0] * 4 + [4095] * 16
    assert lamp.pico.run("print([chip.online for chip in chips])") == "[False, True]\n"
    assert lamp.say("show, 255")[0] == "True" and lamp.duties() == [4095] * 32


@both_blocks
def test_strays_on_the_idle_bus_cost_no_try(lamp):
    lamp.open()
    for junk in (b"\0", b"\x55\x33", bytes(range(200)), [BREAK_ERROR]):
        lamp.wire.stray(junk)
        assert lamp.say("bus.read, 3, 1") == ("[512]", 1)
    for ms in range(100):
        lamp.pico.at(ms, lambda: lamp.wire.stray(b"\xaa"))
    assert lamp.say("bus.read, 3, 1") == ("never idle", 0)
    lamp.pico.wait(100)


def test_a_reply_may_take_a_millisecond(lamp):
    lamp.open()
    lamp.wire.turnaround_us = 1000
    assert lamp.say("bus.read, 3, 1") == ("[512]", 1)
    lamp.wire.turnaround_us = 0
    lamp.wire.fail("no_reply")
    assert lamp.say("bus.read, 3, 1") == ("[512]", 2)
    (first_us, _), (again_us, _) = lamp.wire.requests
    assert 2000 < again_us - first_us < 3500  # the gap, of which that wait is a part


@pytest.mark.parametrize(
    "options",
    [
        {"baud": 150_000},
        {"baud": 1_100_000, "echo": False, "reply_crc": "running"},
        {"crc": "lsb", "reply_crc": "data", "burst": False},
    ],
    ids=str,
)
def test_the_options_hold(lamp, options):
    lamp.wire.echo = options.get("echo", True)
    for model in lamp.models:
        model.crc, model.reply_crc = options.get("crc", "msb"), options.get("reply_crc", "fresh")
    lamp.open(**options)
    assert lamp.say("show, 255") == ("True", 8 if options.get("burst", True) else 32)
    assert lamp.duties() == [4095] * 32
    lamp.say("bus.fill, 0x123")
    assert lamp.say("bus.read, 4, 0x16") == ("[291]", 1)


def test_a_monitor_finds_a_reset_a_changed_register_and_a_fault_in_a_frames_reply(lamp):
    lamp.open()
    first, second = lamp.models
    lamp.pico.run("monitor = FaultMonitor(chips, 60_000)\nshow(255)\nmonitor.poll()")
    assert lamp.say("monitor.poll") == ("None", 6)
    first.brown_out(1)
    second.corrupt(0x0F, 7)  # the third four, whose turn is next
    lamp.pico.wait(10)
    said = lamp.pico.run("monitor.poll(); monitor.poll(); print(monitor.mended())")
    assert (said, lamp.duties()) == ("MPQ7225@3: reset\n1\n", [4095] * 32)
    lamp.pico.run("""
import asyncio
async def play(frames):
    for frame in range(frames):
        show(200 + frame % 2)
        await asyncio.sleep_ms(10)
task = asyncio.create_task(monitor.run())
asyncio.run(play(3))
""")
    second.open(6)
    said = lamp.pico.run("asyncio.run(play(3))\nasyncio.new_event_loop()")
    second.repair()
    second.brown_out(1)
    lamp.pico.wait(10)
    assert said == "MPQ7225@4: open on channel 6 (pin LED7)\n"


def test_a_wrong_status_is_named(lamp, monkeypatch):
    lamp.open()
    monkeypatch.setattr(lamp.models[0], "_status", lambda: 0x08)
    assert lamp.say("bus.read, 3, 1") == ("bad status", 3)


@both_blocks
def test_the_uart_object_works_on_after_ctrl_c(lamp):
    lamp.open()
    for ms in (5, 5.3, 5.6):
        lamp.pico.at(ms, lamp.pico.interrupt)
        with pytest.raises(PicoError, match="KeyboardInterrupt"):
            lamp.pico.run("while show(9) and show(8): pass")
        assert lamp.say("show, 255")[0] == "True" and lamp.duties() == [4095] * 32
    # More than the FIFOs hold, so that both directions need the port's interrupts.
    heard = lamp.pico.run("uart.write(bytes(100)); time.sleep_ms(3); print(len(uart.read()))")
    assert heard == "100\n"


def test_a_long_interrupt_is_no_missed_deadline(lamp):
    lamp.open()
    lamp.pico.run(
        "from machine import Pin\n"
        "Pin(10, Pin.IN).irq(lambda pin: time.sleep_us(1500), Pin.IRQ_RISING, hard=True)"
    )
    lamp.pico.set_input(10, 0)
    first, reply = lamp.models[0], lamp.models[0].uart_byte
    first.uart_byte = lambda *byte: lamp.pico.set_input(10, 1) or reply(*byte)
    try:
        assert lamp.say("bus.read, 3, 1") == ("[512]", 1)
    finally:
        del first.uart_byte


def test_bring_up_tries_both_paths(lamp):
    call = f"print(bring_up(MPQ7225, UART({lamp.block}), 3))"
    said = lamp.pico.run(call)
    assert "ok   register path" in said and "Options needed: none" in said
    assert "by the UART's registers: 20, 20, 20 20, 20 20, 20 20 20 20, 20 20 20 20" in said
    lamp.wire.turnaround_us = 1600  # which the port's coarse timeouts let pass
    said = lamp.pico.run(call)
    assert "DIFFERS register path: pass registers=False" in said
    assert "by the UART's registers: no reply, " in said
