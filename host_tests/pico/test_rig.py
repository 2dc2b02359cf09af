"""The emulated Pico itself: what its timings and its faults are worth."""

import pytest

from mpsled_dev.pico import Pico, PicoError


class Chip:
    """The least that answers on either bus."""

    def __init__(self, address, refuse=None):
        self.address, self.refuse = address, refuse
        self.written, self.violations = [], []
        self.enabled, self.fault_low = None, False

    def connect(self, clock):
        self.clock = clock

    def set_enable(self, level):
        self.enabled = level

    def i2c_start(self, address, read, hz):
        self.hz = hz
        return address == self.address

    def i2c_write(self, byte):
        self.written.append(byte)
        return byte != self.refuse

    def i2c_read(self):
        return 0xA5

    def i2c_stop(self):
        pass

    def uart_byte(self, byte, baud):
        self.hz = baud
        self.written.append(byte)
        return b"\x88\x6f" if len(self.written) % 12 == 0 else None


@pytest.fixture
def pico():
    with Pico({"lib/answer.py": b"VALUE = 42"}) as pico:
        pico.run("import time\nfrom machine import I2C, UART, WDT, Pin")
        yield pico


def test_state_lasts_until_a_soft_reset_and_tracebacks_are_raised(pico):
    pico.run("from answer import VALUE")
    assert pico.run("print(VALUE)") == "42\n"
    pico.soft_reset()
    with pytest.raises(PicoError, match="NameError"):
        pico.run("print(VALUE)")


def test_ctrl_c_arrives_at_the_time_asked_for(pico):
    started = pico.now_us
    pico.at(20, pico.interrupt)
    with pytest.raises(PicoError, match="KeyboardInterrupt"):
        pico.run("while True: pass")
    assert 20_000 < pico.now_us - started < 25_000


@pytest.mark.parametrize("hz", [400_000, 1_000_000])
def test_i2c_takes_nine_clocks_a_byte(pico, hz):
    chip = pico.attach_i2c(0, Chip(0x30))
    took = pico.run(f"""
def frame(write, data):
    started = time.ticks_us()
    for _ in range(10):
        write(0x30, data)
    print(time.ticks_diff(time.ticks_us(), started))
frame(I2C(0, sda=Pin(4), scl=Pin(5), freq={hz}).writeto, bytes(48))
""")
    wire_us = 10 * 49 * 9e6 / hz
    assert wire_us < int(took) < wire_us + 1200
    assert chip.hz == pytest.approx(hz, rel=0.002)
    assert pico.addressed == {("i2c", 0x30)}


def test_i2c_nacks_reach_the_program_as_on_the_rp2_port(pico):
    pico.attach_i2c(1, Chip(0x30, refuse=9))
    pico.run("bus = I2C(1, sda=Pin(2), scl=Pin(3))")
    assert pico.run("print(bus.writeto(0x30, bytes([1, 2, 9, 4])))") == "2\n"
    for call in ("writeto(0x31, b'a')", "readfrom(0x31, 1)"):
        with pytest.raises(PicoError, match="EIO"):
            pico.run(f"bus.{call}")
    assert pico.run("print(bus.readfrom_mem(0x30, 0, 2).hex())") == "a5a5\n"


@pytest.mark.parametrize("baud", [500_000, 2_000_000])
def test_uart_takes_ten_bits_a_byte_and_gives_the_echo_then_the_reply(pico, baud):
    chip = pico.attach_uart(0, Chip(3))
    request = "55330700000004000855" + "0f43"
    took, heard = pico.run(f"""
def frame(uart, request, heard):
    started = time.ticks_us()
    for _ in range(64):
        uart.write(request)
        uart.readinto(heard)
    print(time.ticks_diff(time.ticks_us(), started), heard.hex())
uart = UART(0, {baud}, tx=Pin(0), rx=Pin(1), timeout=5)
frame(uart, bytes.fromhex("{request}"), bytearray(14))
""").split()
    wire_us = 64 * 14 * 10e6 / baud
    assert wire_us < int(took) < wire_us + 3500
    assert (heard, chip.hz) == (request + "886f", baud)
    assert pico.addressed == {("uart", 3)}


def test_uart_sends_more_than_its_fifo_holds(pico):
    chip = pico.attach_uart(1, Chip(0))
    chip.uart_byte = lambda byte, baud: chip.written.append(byte)  # it never replies
    pico.run("uart = UART(1, 500_000)\nuart.write(bytes(range(100)))\nuart.flush()")
    assert chip.written == list(range(100))


def test_chips_share_an_enable_pin_and_a_fault_line(pico):
    chips = [pico.attach_i2c(0, Chip(address), en=6, fault=7) for address in (0x30, 0x31)]
    assert [chip.enabled for chip in chips] == [False, False]
    pico.run("Pin(6, Pin.OUT, value=1)\nedges = []\nline = Pin(7, Pin.IN)")
    pico.run("line.irq(edges.append, Pin.IRQ_FALLING)")
    assert [chip.enabled for chip in chips] == [True, True]
    assert pico.run("print(line(), len(edges))") == "1 0\n"
    chips[1].fault_low = True
    assert pico.run("time.sleep_ms(2)\nprint(line(), len(edges))") == "0 1\n"


def test_a_starved_watchdog_resets_the_pico_once(pico):
    with pytest.raises(PicoError, match="was reset"):
        pico.run("WDT(timeout=50)\ntime.sleep(1)")
    pico.run("import machine, time\ntime.sleep(10)")
    assert pico.run("print(machine.reset_cause() == machine.WDT_RESET)") == "True\n"


def test_main_py_finds_its_chips_at_power_on():
    main = b"from machine import I2C\nI2C(0).writeto(0x30, b'a')\nwhile True: pass"
    with Pico({"main.py": main}) as pico:
        chip = pico.attach_i2c(0, Chip(0x30))
        pico.wait(200)
        assert chip.written == [ord("a")]
        assert pico.run("print(1)") == "1\n"


def test_a_broken_datasheet_rule_fails_the_block():
    with pytest.raises(AssertionError, match="too fast"), Pico() as pico:
        pico.attach_i2c(0, Chip(0x30)).violations.append("too fast")


def test_an_input_gives_one_edge_for_each_change(pico):
    pico.set_input(10, 0)
    pico.run("edges = []\nline = Pin(10, Pin.IN)\nline.irq(lambda pin: edges.append(pin()))")
    for ms, level in ((5, 1), (6, 1), (7, 0)):
        pico.at(ms, lambda level=level: pico.set_input(10, level))
    assert pico.run("time.sleep_ms(10)\nprint(edges)") == "[1, 0]\n"
