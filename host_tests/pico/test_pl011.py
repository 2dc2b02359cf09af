"""The emulated UART, seen from MicroPython. The numbers are the RP2040 datasheet's, section 4.2."""

import pytest

from mpsled_dev.pico import Pico
from mpsled_dev.pico_pl011 import BREAK_ERROR, FRAMING_ERROR

DR, RSR, FR, IBRD, LCR_H, CR, IFLS, IMSC, RIS, MIS, ICR = (
    0x00, 0x04, 0x18, 0x24, 0x2C, 0x30, 0x34, 0x38, 0x3C, 0x40, 0x44,
)  # fmt: skip
BYTE_MS = 10 / 9.6  # slow, so that the REPL can look between two bytes


class Block:
    def __init__(self, pico, index):
        self.pico, self.wire, self.base = pico, pico.uarts[index], (0x40034000, 0x40038000)[index]
        pico.run(f"uart = UART({index}, 9600)\nuart.read()")

    def __getitem__(self, offset):
        return int(self.pico.run(f"print(mem32[{self.base + offset}])"))

    def __setitem__(self, offset, value):
        self.pico.run(f"mem32[{self.base + offset}] = {value}")

    def bring(self, entries, idle_bits=0):
        self.wire.stray(entries)
        self.pico.wait(BYTE_MS * (len(entries) + idle_bits / 10))


@pytest.fixture(scope="module")
def pico():
    with Pico() as pico:
        pico.run("from machine import UART, mem32")
        yield pico


@pytest.fixture(params=[0, 1])
def block(pico, request):
    return Block(pico, request.param)


def test_the_port_sets_it_up_and_deinit_resets_it(block):
    assert [block[each] for each in (IBRD, LCR_H, CR, IFLS, IMSC)] == [312, 0x70, 0x301, 0, 0x70]
    block.pico.run("uart.deinit()")
    assert [block[each] for each in (FR, CR, IFLS, IMSC, RIS)] == [0x90, 0x300, 0x12, 0, 0]


def test_the_receive_fifo_holds_32_and_marks_the_first_byte_after_an_overrun(block):
    block[IMSC] = 0
    block.bring(range(34))
    assert (block[FR], block[RSR], block[RIS] & 0x400) == (0xC0, 0x08, 0x400)
    assert [block[DR] for _ in range(32)] == list(range(32))
    block.bring([7, 8])
    assert [block[DR], block[DR], block[FR]] == [0x807, 8, 0x90]


def test_the_transmit_fifo_holds_32_and_interrupts_on_the_way_down(block):
    block[IMSC] = 0
    block[CR] = 0x201
    assert block[RIS] == 0
    block.pico.run(f"for i in range(31): mem32[{block.base}] = i")
    assert block[FR] == 0x18
    block[DR] = 0
    assert block[FR] == 0x38
    block[CR] = 0x301
    block.pico.wait(22 * BYTE_MS)
    assert block[RIS] == 0
    block.pico.wait(10 * BYTE_MS)
    assert (block[FR], block[RIS], block[MIS]) == (0x90, 0x20, 0)


def test_receiving_interrupts_at_four_bytes_or_after_32_idle_bits(block):
    block[IMSC] = 0
    block.bring(b"abc")
    assert block[RIS] == 0
    block.bring(b"d")
    assert block[RIS] == 0x10
    block.bring(b"", idle_bits=33)
    assert (block[RIS], block[DR], block[RIS]) == (0x50, ord("a"), 0x40)
    block[IMSC] = 0x70  # the port's handler takes the rest
    assert (block[FR], block[RIS]) == (0x90, 0)
    assert block.pico.run("print(uart.read())") == "b'bcd'\n"


def test_error_bits_go_with_their_byte_and_the_port_drops_a_break(block):
    entries = [FRAMING_ERROR | 0x41, BREAK_ERROR, 0x42]
    block.bring(entries, idle_bits=40)
    assert block.pico.run("print(uart.read())") == "b'AB'\n"
    block[IMSC] = 0
    block.bring(entries, idle_bits=40)
    assert block[RIS] == 0x2C0
    assert [(block[DR], block[RSR]) for _ in entries] == [(0x141, 1), (0x400, 4), (0x42, 0)]
    block[ICR] = 0x200
    assert block[RIS] == 0x80
