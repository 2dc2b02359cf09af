"""UartCan: frames, errors, options and broadcasts."""

import sys

import pytest
from crccheck.crc import Crc, Crc8Nrsc5
from driver_bench import Bench
from machine import UART

from mpsled import BusError, UartCan
from mpsled.bus.crc_tables import TABLES
from mpsled.bus.uart_setup import rp2040_block

ports = pytest.mark.parametrize("sim", ["rp2", "esp32"], indirect=True)


@pytest.fixture
def b(sim):
    return Bench(sim, "MPQ7225")


def test_crc_tables():
    for table, reflected in zip(TABLES, (False, True), strict=True):
        crc = Crc(8, 0x31, 0, reflected, reflected, 0)
        assert list(table) == [crc.calc([byte]) for byte in range(256)]


def test_reference_frames(b):
    first = b.attach(0)
    assert b.bus.read(0, 0x00) == [1]
    b.bus.write(3, 0x07, [0, 0x400, 0x800, 0xFFF])
    assert [b.model.duty(i) for i in range(4)] == [0, 0x400, 0x800, 0xFFF]
    b.bus.broadcast(0x07, 0xFFF)
    frames = [bytes(exchange.raw) for exchange in b.sent()]
    assert [frame.hex(" ") for frame in frames] == [
        "55 05 00 f6",
        "55 33 07 00 00 00 04 00 08 ff 0f 43",
        "55 09 07 ff 0f 1c",
    ]
    assert all(Crc8Nrsc5.calc(frame[1:-1]) == frame[-1] for frame in frames)
    assert first.uart_frame(frames[0]).hex(" ") == "88 01 00 38"
    assert b.model.uart_frame(frames[1]).hex(" ") == "88 6f"


@ports
@pytest.mark.parametrize("echo", [True, False])
@pytest.mark.parametrize("baud", [150_000, 333_333, 1_000_000, 2_000_000])
def test_every_size_at_every_rate(sim, baud, echo):
    b = Bench(sim, "MPQ7225", bus_options={"baud": baud, "echo": echo})
    b.wire.echo = echo
    for words in ([0x123], [1, 0xFFF], [0x55, 0x555, 0, 0x800]):
        b.bus.broadcast(0x07, words)
        b.bus.write(3, 0x0B, words)
        assert b.bus.read(3, 0x07, len(words)) == b.bus.read(3, 0x0B, len(words)) == words
    assert [exchange.ok for exchange in b.sent()] == [True] * 12
    b.wire.fail("flip_request", 2)
    b.lit()
    assert b.model.lights() == b.light(b.ramp())


@ports
@pytest.mark.parametrize(
    "kind, cause",
    [
        ("no_echo", "no echo"),
        ("flip_echo", "wrong echo"),
        ("drop_echo", "wrong echo"),
        ("flip_request", "wrong echo"),
        ("no_reply", "no reply"),
        ("drop_reply", "short reply"),
        ("flip_reply", "bad CRC"),
        ("stray", "bad CRC"),
    ],
)
def test_each_failure_is_retried_and_then_named(b, kind, cause):
    b.wire.fail(kind, 2)
    assert b.bus.read(3, 0x01) == [0x0200]
    b.wire.fail(kind, 3)
    with pytest.raises(BusError, match=f"^MPQ7225@3: {cause} ") as caught:
        b.bus.read(3, 0x01)
    assert (caught.value.cause, caught.value.chip) == (cause, None)
    assert b.bus.read(3, 0x01) == [0x0200]


def test_a_status_byte_is_checked_where_the_crc_leaves_it_out(sim):
    b = Bench(sim, "MPQ7225", bus_options={"reply_crc": "data"}, reply_crc="data")
    b.model._status = lambda: 0x08
    with pytest.raises(BusError, match="bad status"):
        b.bus.read(3, 0)


def test_a_short_write_is_named(b):
    b.port.write = lambda *_: None
    with pytest.raises(BusError, match="not sent"):
        b.bus.read(3, 0)


@ports
def test_a_bus_that_is_never_idle(b):
    for ms in range(100):
        b.sim.at(ms + 0.5, lambda: b.wire.stray(b"\xaa"))
    b.sim.advance(ms=1)
    with pytest.raises(BusError, match="never idle"):
        b.bus.read(3, 0)
    assert b.sent() == []


@ports
@pytest.mark.parametrize("junk", [b"\0", b"\x55\x33", bytes(range(200))], ids=len)
def test_stray_bytes_on_the_idle_bus(b, junk):
    chip = b.driver()
    b.wire.stray(junk)
    b.sim.advance(us=20)
    chip.fill(77)
    chip.show()
    assert b.model.lights() == b.light([77] * 16)


@ports
@pytest.mark.parametrize("at", range(10))
def test_a_stray_byte_anywhere_in_an_exchange(b, at):
    b.wire.fail("stray", at=at)
    assert b.bus.read(3, 0x01, 2) == [0x0200, 0x6003]
    assert b.bus.read(3, 0x03) == [0xFFFF]


@pytest.mark.parametrize("gap_us", [1200, 2000, 9000])
def test_the_gap_after_a_broken_frame(sim, gap_us):
    b = Bench(sim, "MPQ7225", bus_options={"gap_us": gap_us})
    b.wire.fail("flip_request")
    b.bus.read(3, 0)
    broken, again = b.sent()
    # Before the gap, an rp2's read waits up to 2 ms, and the deadline for a reply passes.
    assert gap_us < again.at_us - broken.at_us < gap_us + 3500


@pytest.mark.parametrize(
    "model, options, cause",
    [
        ({"crc": "lsb"}, {"crc": "lsb"}, "no reply .*crc option"),
        ({"reply_crc": "running"}, {"reply_crc": "running"}, "bad CRC .*reply_crc"),
        ({"reply_crc": "data"}, {"reply_crc": "data"}, "bad CRC .*reply_crc"),
        ({}, {"echo": False}, "wrong echo .*echo option"),
    ],
)
def test_an_error_names_the_option_that_mends_it(sim, model, options, cause):
    b = Bench(sim, "MPQ7225", **model)
    b.wire.echo = options.get("echo", True)
    with pytest.raises(BusError, match=cause):
        b.driver()
    b.bus = UartCan(b.port, **options)
    b.lit()
    assert b.model.lights() == b.light(b.ramp())


def test_bad_arguments_send_nothing(b):
    chip = b.lit()
    for call in (
        lambda: UartCan(b.port, 149_999),
        lambda: UartCan(b.port, 2_000_001),
        lambda: UartCan(b.port, crc="big"),
        lambda: UartCan(b.port, registers="no"),
        lambda: UartCan(None),
        lambda: b.bus.read(16, 0),
        lambda: b.bus.read(3, 0, 3),
        lambda: b.bus.read(3, 0x33, 2),
        lambda: b.bus.write(3, 0x07, [1, 0x1000]),
        lambda: b.bus.write(3, 0x07, 1.5),
        lambda: b.bus.broadcast(0x03, [0, 0]),
        lambda: b.bus.fill(4096),
    ):
        with pytest.raises(ValueError):
            call()
        chip.show()
        assert b.sent() == [] and list(chip) == b.ramp()


@ports
def test_scan_tells_silence_from_a_dead_bus(b):
    b.attach(15)
    assert b.bus.scan() == [3, 15]
    b.cut()
    with pytest.raises(BusError, match="no echo"):
        b.bus.scan()


def test_a_direct_read_loses_no_flag(b):
    chip = b.lit()
    b.model.short(9)
    b.sim.advance(ms=5)
    assert b.bus.read(3, 0x02, 4)[3] == 1 << 9
    assert chip.faults().short == 1 << 9


def test_a_broadcast_keeps_every_driver_in_step(b):
    models = [b.model, b.attach(9)]
    chips = [b.lit(), b.lit(address=9)]
    b.bus.fill(1000)
    b.bus.broadcast(0x17, 0)
    b.bus.broadcast(0x01, 0x2100)
    assert [exchange.kind for exchange in b.sent()] == ["broadcast"] * 6
    for chip, model in zip(chips, models):
        assert (list(chip), chip.analog(0), chip.settings()["slew_us"]) == ([1000] * 16, 0, 10)
        chip.show()
        assert b.sent() == [] and model.lights() == b.light([840] + [1000] * 15)


def test_an_offline_chip_gets_a_broadcast_later(b):
    chip = b.lit()
    b.model.unplug(power=False)
    with pytest.raises(BusError):
        chip.status()
    b.bus.fill(9)
    b.model.plug()
    chip.show()
    assert b.model.lights() == b.light([9] * 16)


@pytest.mark.parametrize("after", range(4))
def test_a_failed_fill_stays_pending_as_a_whole(b, after):
    chip = b.lit()
    b.cut(after=after)
    with pytest.raises(BusError, match="^broadcast: no echo"):
        b.bus.fill(9)
    b.wire.heal()
    chip.show()
    assert b.model.lights() == b.light([9] * 16)


@pytest.mark.parametrize(
    "machine, mpy, block",
    [
        ("Raspberry Pi Pico with RP2040", 0x1306, 1),
        ("Raspberry Pi Pico with RP2040", 0x0306, None),  # built without the native emitter
        ("Raspberry Pi Pico2 with RP2350", 0x1F06, None),
        ("Raspberry Pi Pico2 with RP2350-RISCV", 0x2F06, None),
        ("RP2040-shaped board with RP2350", 0x1F06, None),
        ("Generic ESP32 module with ESP32", 0x2B06, None),
    ],
)
def test_only_an_rp2040_has_its_registers_worked(sim, monkeypatch, machine, mpy, block):
    monkeypatch.setattr(sys.implementation, "_machine", machine, raising=False)
    monkeypatch.setattr(sys.implementation, "_mpy", mpy, raising=False)
    monkeypatch.setattr(UART, "__str__", lambda uart: "UART(1, baudrate=115200)", raising=False)
    assert rp2040_block(UART(1)) == block
