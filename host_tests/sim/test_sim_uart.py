"""The UART shim, its wire and the MPQ7225 model. CRCs come from crccheck."""

import struct
from types import SimpleNamespace

import pytest
from crccheck.crc import Crc

from mpsled_sim import MPQ7225Model, Sim, machine


def crc(data, order="msb", start=0xFF):
    reflect = order == "lsb"
    return bytes((Crc(8, 0x31, start, reflect, reflect, 0).calc(data),))


def request(head, register, *words, order="msb"):
    body = struct.pack(f"<BB{len(words)}H", head, register, *words)
    return b"\x55" + body + crc(body, order)


READ_REVISION = request(0x35, 0)
REVISION = bytes.fromhex("88010038")


class Bench:
    def __init__(self, sim, **options):
        self.sim = sim
        self.wire = sim.uart(0)
        self.chip = self.wire.attach(MPQ7225Model(3, r_iset=6000, **options))
        self.uart = machine.UART(0, 2_000_000)
        self.uart.read()

    def hear(self, frame):
        self.uart.write(frame)
        self.sim.advance(us=200)
        return self.uart.read(self.uart.any())

    def ask(self, frame):
        return self.hear(frame)[len(frame) :]

    def write(self, register, value):
        self.ask(request(0x31, register, value))

    def read(self, register):
        """Return the status byte and the value."""
        return struct.unpack("<BHx", self.ask(request(0x35, register)))


@pytest.fixture
def board():
    with Sim() as sim:
        yield sim


@pytest.fixture
def bench(board):
    return Bench(board)


def test_reads_writes_and_broadcasts(bench):
    bench.wire.log = []
    assert bench.hear(READ_REVISION) == READ_REVISION + REVISION
    assert bench.ask(request(0x33, 7, 0, 0x400, 0x800, 0xFFF)) == b"\x88" + crc(b"\x88")
    assert [bench.chip.duty(i) for i in range(4)] == [0, 0x400, 0x800, 0xFFF]
    assert bench.ask(request(0x09, 7, 0xFFF)) == b""
    assert bench.chip.light(0) == 100
    assert bench.ask(request(0x45, 0)) == b""
    assert [(e.kind, e.address, e.register, e.data[:2], e.ok) for e in bench.wire.log] == [
        ("read", 3, 0, b"\x01\x00", True),
        ("write", 3, 7, b"\x00\x00", True),
        ("broadcast", 0, 7, b"\xff\x0f", True),
        ("read", 4, 0, b"", False),
    ]


def test_other_readings_of_the_crc(board):
    bench = Bench(board, crc="lsb")
    assert bench.ask(READ_REVISION) == b""
    assert bench.ask(request(0x35, 0, order="lsb"))[3:] == crc(REVISION[:3], "lsb")
    bench.chip.crc, bench.chip.reply_crc = "msb", "data"
    assert bench.ask(READ_REVISION)[3:] == crc(REVISION[1:3])
    bench.chip.reply_crc = "running"
    assert bench.ask(READ_REVISION)[3:] == crc(REVISION[:3], start=READ_REVISION[-1])


@pytest.mark.parametrize(("step", "duties"), [(0, [2, 4095, 4095]), (2, [1, 4095, 2])])
def test_other_address_steps(board, step, duties):
    bench = Bench(board, step=step)
    bench.ask(request(0x32, 7, 1, 2))
    assert [bench.chip.duty(i) for i in range(3)] == duties


@pytest.mark.parametrize(
    ("kind", "echo", "reply"),
    [
        ("flip_request", "553510", ""),
        ("flip_echo", "553510", "88010038"),
        ("drop_echo", "5535", "88010038"),
        ("flip_reply", "553500", "88011038"),
        ("drop_reply", "553500", "880138"),
        ("no_reply", "553500", ""),
        ("stray", "553500", "a788010038"),
    ],
)
def test_injected_damage(bench, kind, echo, reply):
    bench.wire.fail(kind)
    assert bench.hear(READ_REVISION).hex() == echo + READ_REVISION[3:].hex() + reply
    bench.sim.advance(ms=1)
    assert bench.ask(READ_REVISION) == REVISION


def test_no_echo_means_that_nothing_was_sent(bench):
    bench.wire.fail("no_echo")
    assert bench.hear(request(0x31, 7, 0)) == b""
    assert bench.chip.duty(0) == 4095
    bench.wire.echo = False
    assert bench.hear(READ_REVISION) == REVISION


def test_stray_bytes_cost_a_request_but_break_no_rule(bench):
    bench.wire.stray(b"\x01\x02")
    assert bench.uart.read(bench.uart.any()) == b"\x01\x02"
    assert bench.ask(READ_REVISION) == b""
    bench.sim.advance(ms=1)
    assert bench.ask(READ_REVISION) == REVISION


def test_retrying_too_soon_breaks_a_rule(bench):
    bench.wire.fail("flip_request")
    bench.hear(READ_REVISION)
    assert bench.ask(READ_REVISION) == b""
    assert bench.sim.forgive() == ["UART: sent again less than 1 ms after a broken frame"]


@pytest.mark.parametrize("wait_us", [0, 25])
def test_talking_over_a_reply_breaks_a_rule(bench, wait_us):
    bench.uart.write(READ_REVISION)
    bench.sim.advance(us=wait_us)
    bench.hear(READ_REVISION)
    assert bench.sim.forgive() == ["UART: sent over a chip's reply"]


@pytest.mark.parametrize(
    ("settings", "frame", "rule"),
    [
        ({"baudrate": 115_200}, READ_REVISION, "outside"),
        ({"parity": 0}, READ_REVISION, "8N1"),
        ({}, request(0x34, 0), "1-byte"),
        ({}, request(0x0D, 0), "broadcast"),
        ({}, request(0x31, 2, 0x4003), "reserved"),
        ({}, request(0x31, 2, 0x6503), "undefined"),
        ({}, request(0x31, 0x28, 0), "read-only"),
    ],
)
def test_rules(bench, settings, frame, rule):
    bench.uart.init(**settings)
    bench.hear(frame)
    (broken,) = bench.sim.forgive()
    assert rule in broken


def test_the_uart_has_a_junk_byte_pieces_and_limits(board):
    uart = machine.UART(0, 1_000_000)
    assert (uart.read(1), uart.read(1), uart.readinto(bytearray(1))) == (b"\x00", None, None)
    start = board.now_us
    assert uart.write(bytes(20), 12) == 12
    assert 0 < uart.any() < 12 == uart.any()
    assert board.now_us - start == 120
    assert uart.write(bytes(400)) == 256 + 32
    uart.flush()
    assert (uart.any(), len(uart.read())) == (256, 256 + 32)


@pytest.mark.parametrize(("timeout", "waited_ms"), [(9, 0), (25, 20)])
def test_esp32_rounds_timeouts_down_to_ticks(timeout, waited_ms):
    with Sim("esp32") as sim:
        assert machine.UART(1, timeout=timeout).read(1) is None
        assert sim.now_us // 1000 == waited_ms


def test_trim_and_global_dimming(bench):
    bench.ask(request(0x32, 0x17, 0, 0x3F))
    assert bench.chip.lights()[:3] == pytest.approx((84, 115.5, 100))
    bench.write(1, 0x0202)
    assert bench.chip.lights() == pytest.approx((84,) * 16)


def test_auto_dimming_follows_the_curve_and_holds(bench):
    bench.write(7, 0)
    bench.write(2, 0x7003)
    bench.write(7, 4095)
    bench.sim.advance(ms=4)
    assert bench.chip.duty(0) == round(40.95 * 1.075**3)
    bench.sim.advance(ms=60)
    bench.write(2, 0x7803)
    bench.sim.advance(ms=100)
    assert bench.chip.light(0) == pytest.approx(95.2, abs=0.1)
    bench.write(2, 0x7003)
    bench.sim.advance(ms=4)
    assert bench.chip.duty(0) == 4095


def test_a_latched_fault_is_flagged_once_and_needs_power(bench):
    bench.chip.open(15)
    bench.sim.advance(ms=4)
    assert bench.read(4) == (0x90, 0x8000)
    bench.sim.advance(ms=50)
    assert bench.read(4) == (0x88, 0)
    bench.chip.repair()
    bench.write(2, 0x6002)
    bench.write(2, 0x6003)
    assert bench.chip.light(15) == 0
    bench.chip.brown_out()
    bench.sim.advance(ms=5)
    assert (bench.ask(READ_REVISION), bench.chip.light(0)) == (b"", 0)
    bench.sim.advance(us=500)
    assert bench.chip.light(15) == 100


def test_a_hiccup_fault_holds_the_pin_but_not_the_flag(bench):
    bench.write(2, 0x2003)
    bench.chip.short(0)
    bench.sim.advance(ms=4)
    assert (bench.read(5), bench.read(5)) == ((0xA0, 1), (0xA0, 0))
    bench.chip.repair()
    assert (bench.chip.fault_low, bench.chip.light(0)) == (False, 100)


def test_heat_and_iset(bench):
    bench.chip.heat(155)
    assert (bench.read(6), bench.chip.light(0)) == ((0x80, 0x4000), 100)
    bench.write(2, 0x6083)
    assert not bench.chip.fault_low
    bench.chip.heat(175)
    assert (bench.read(6), bench.chip.light(0)) == ((0x80, 0x0400), 0)
    bench.chip.heat(25)
    bench.chip.iset_short()
    bench.chip.repair()
    assert (bench.read(6), bench.read(6), bench.chip.light(0)) == ((0x80, 0x2000), (0x80, 0), 0)


def test_the_model_takes_single_bytes_without_the_shim():
    clock = SimpleNamespace(now_us=0)
    chip = MPQ7225Model(3)
    chip.connect(clock)
    replies = []
    for byte in READ_REVISION:
        clock.now_us += 5
        replies.append(chip.uart_byte(byte, 2_000_000))
    assert replies == [None, None, None, REVISION]
