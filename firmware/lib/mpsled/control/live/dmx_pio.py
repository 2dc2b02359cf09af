# The assembler supplies a program's names.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, call-overload"
"""The PIO program that reads a DMX512 line, and a state machine to run it."""

from rp2 import PIO, StateMachine, asm_pio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import Pin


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


def claim(line: "Pin") -> "tuple[StateMachine, int]":
    """A machine that is ready to start, and the DMA request of its receive FIFO.

    Programs mostly take the first machines, so the search starts at the last.
    """
    for number in range(7, -1, -1):
        try:
            machine = StateMachine(number)
            if not machine.active():
                machine.init(_read_line, freq=1_000_000, in_base=line, jmp_pin=line)
                return machine, 4 + number % 4 + 8 * (number // 4)
        except (ValueError, OSError):
            pass  # the radio has it, or its block has no room for the program
    raise OSError("wired DMX needs a free PIO state machine, with room for 12 instructions")
