"""What lets the manual's snippets, which know no board file, run on a simulated board."""

from functools import partial

from mpsled_sim import MPQ7225Model
from mpsled_sim.models.base import Model
from mpsled_tools.stage import Note, Stage
from mpsled_tools.wiring import wire_of

_WAKE_MS = 6  # the slowest chip takes 5.7
_SPARE_ADDRESS = 3
_DUTY_REGISTERS = range(0x07, 0x17)


def tie_idle_enables(stage: Stage) -> None:
    """A chip whose enable pin the program does not drive wakes when it is first addressed.

    Raising the pins at the start would leave every chip that the program ignores at full light.
    """
    waiting: dict[object, dict[int, tuple[Model, int]]] = {}
    for model, chip in zip(stage.models, stage.board.description.chips):
        if chip.en is not None and model.has_pins:
            wire = wire_of(stage.sim, chip.bus)
            waiting.setdefault(wire, {})[model.address] = model, chip.en
            wire.on_address = partial(_wake, stage, waiting[wire])


def _wake(stage: Stage, waiting: dict[int, tuple[Model, int]], address: int) -> None:
    if address not in waiting:
        return
    model, en = waiting.pop(address)
    if stage.sim.line(en).drive is None and not stage.sim.line(en).pull_up:
        label = stage.labels[stage.models.index(model)]
        text = f"{label} is taken as tied high: nothing drives its EN, pin {en}"
        stage.note(Note(stage.sim.now_us, text))
        model.set_enable(1)
        stage.sim.advance(ms=_WAKE_MS)


def add_spare(stage: Stage) -> None:
    """The manual's MPQ7225, which the demo board lacks. It is programmed to power up dark."""
    dark = dict.fromkeys(_DUTY_REGISTERS, 0)
    model = MPQ7225Model(_SPARE_ADDRESS, r_iset=6040, defaults=dark)
    stage.add(stage.sim.uart(0).attach(model), f"MPQ7225@{_SPARE_ADDRESS}")
