# The assembler supplies a program's names.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, call-overload"
"""The PIO program that reads a DMX512 line, and what it takes to run it. Only for set-up."""

from machine import Pin
from micropython import const
from rp2 import DMA, PIO, StateMachine, asm_pio

from .dmx import Dmx, running

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


@asm_pio(in_shiftdir=PIO.SHIFT_RIGHT, fifo_join=PIO.JOIN_RX)
def _read_line() -> None:
    """Pushes a slot with its stop bit as bit 8, or all ones for a break. A cycle is 1 us."""
    wait(0, pin, 0)  # the start bit
    set(x, 7)[4]  # to the middle of the first bit
    label("bit")
    in_(pins, 1)
    jmp(x_dec, "bit")[2]
    in_(pins, 1)  # the first stop bit, at 38 us
    in_(null, 23)
    set(x, 19)
    label("low")
    jmp(pin, "done")
    jmp(x_dec, "low")
    mov(isr, invert(null))  # low for 80 us; the shortest break is 88
    wait(1, pin, 0)
    label("done")
    push()


def open_line(pin: int) -> Dmx:
    """Programs mostly take the first state machines, so the search starts at the last."""
    try:
        line = Pin(pin, Pin.IN, Pin.PULL_UP)
    except ValueError:
        raise OSError(f"wired DMX cannot use pin {pin}, which this board lacks")
    program = running[0].program if running else _read_line  # a block needs it only once
    dma = _channel()
    for number in range(7, -1, -1):
        try:
            machine = StateMachine(number)
            if not machine.active() and _reach(PIO(number // 4), pin):
                machine.init(program, freq=1_000_000, in_base=line, jmp_pin=line)
                return Dmx(pin, number, machine, program, dma)
        except (ValueError, OSError):
            pass  # the radio has it, or its block has no room, or programs on pins out of reach
    dma.close()
    raise OSError(
        f"wired DMX needs a free PIO state machine that can reach pin {pin}, "
        + "with room for 12 instructions"
    )


def _reach(block: "Any", pin: int) -> bool:
    """An RP2350B's block sees pins 0 to 31, or 16 to 47. Only an empty one can be moved."""
    if not hasattr(block, "gpio_base"):
        return pin < 32
    base = Pin(0 if pin < 16 else 16)
    if not 16 <= pin < 32 and block.gpio_base() != base:
        block.gpio_base(base)
    return True


def _channel() -> "Any":
    """A DMA channel, with all the free ones stopped.

    Up to v1.26 a soft reset frees them and leaves them running. Such a one ignores its trigger,
    and would write a line's words to where its ring once was.
    """
    free = []
    try:
        while True:
            free.append(DMA())
            free[-1].active(0)
    except OSError:
        if not free:
            raise OSError("wired DMX needs a free DMA channel")
    while len(free) > 1:
        free.pop().close()
    return free[0]
