"""Works a simulated board's switches, buttons and knobs, through their pins."""

import argparse
import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, cast

from mpsled_sim.controls import Contact, Potentiometer
from mpsled_tools import UserError
from mpsled_tools.stage import Note, Stage, printable

if TYPE_CHECKING:
    from mpsled.board.inputs import Input
    from mpsled.control.inputs import Virtual

_MOST_VIRTUAL = 0x3FFFFFFF
_POLL_MS = 0.5  # for the controller, while the board starts
_SLACK_MS = 10  # of a press, and of the pause after it, beyond the debouncing


class Setting(NamedTuple):
    name: str
    value: int
    seconds: float = 0


def setting(text: str) -> Setting:
    """The argument of --input."""
    match = re.fullmatch(r"(.+)=(-?\d{1,12})(?:@(\d+\.?\d*|\.\d+))?", text)
    if not match:
        raise argparse.ArgumentTypeError(f"must be NAME=VALUE@SECONDS, as in brake=1@0.5: {text!r}")
    return Setting(match[1], int(match[2]), float(match[3] or 0))


def values_of(input_: "Input") -> range:
    return range(input_.steps) if input_.steps else range(-_MOST_VIRTUAL, _MOST_VIRTUAL + 1)


def _wiper(value: int) -> float:
    """Where a knob gives this value. A little at each end of its travel counts as the end."""
    from mpsled.control.knob import END

    return value / 255 if value in (0, 255) else (END + value / 255 * (65535 - 2 * END)) / 65535


class Inputs:
    """All start at 0, but for a dimmer knob, which is turned up so that there is light to see."""

    def __init__(self, stage: Stage) -> None:
        description = stage.board.description
        self.by_name = {input_.name: input_ for input_ in description.inputs}
        self.wanted = dict.fromkeys(self.by_name, 0)
        self.touring = True
        self.dimmer = description.dimmer
        self._stage = stage
        self._pressed = dict(self.wanted)  # what a button's presses so far add up to
        self._busy: set[str] = set()  # buttons that are being pressed
        self._contacts: dict[str, Contact] = {}
        self._knobs: dict[str, Potentiometer] = {}
        for name, input_ in self.by_name.items():
            if input_.pin is None:
                continue
            if input_.type == "knob":
                self._knobs[name] = stage.sim.knob(input_.pin)
                self.set(name, 255 if name == self.dimmer else 0)
            else:
                active = "high" if input_.active else "low"
                self._contacts[name] = stage.sim.contact(input_.pin, active)

    def plan(self, settings: Sequence[Setting], seconds: float) -> None:
        """Check these against the board and a run of that length, and carry each out in time."""
        for one in settings:
            self._vet(one, seconds)
            if one.seconds:
                self._stage.sim.at(one.seconds * 1000, partial(self._carry_out, one))
            else:
                self._carry_out(one)  # before the board starts

    def show_off(self, tour: Sequence[Setting]) -> None:
        """Carry these out, for as long as `touring` stays true."""

        def step(one: Setting) -> None:
            if self.touring:
                self._carry_out(one)

        for one in tour:
            self._stage.sim.at(one.seconds * 1000, partial(step, one))

    def set(self, name: str, value: int) -> None:
        self.wanted[name] = value
        kind = self.by_name[name].type
        if kind == "knob":
            self._knobs[name].turn(_wiper(value))
        elif kind == "switch":
            (self._contacts[name].press if value else self._contacts[name].release)()
        elif kind == "virtual":
            self._assign(name)
        elif name not in self._busy:
            self._press(name)

    def values(self) -> dict[str, int]:
        """As the controller has them, or without one as they were set."""
        controller = self._stage.controller()
        if not controller:
            return self.wanted
        return {name: controller.inputs[name].value for name in self.by_name}

    def legend(self) -> list[str]:
        return [printable(f"{name} {value}") for name, value in self.values().items()]

    def _vet(self, one: Setting, seconds: float) -> None:
        if one.name not in self.by_name:
            near = get_close_matches(one.name, self.by_name, 1)
            known = f"it has {', '.join(self.by_name) or 'none'}"
            hint = f"did you mean {near[0]}?" if near else known
            raise UserError(f"--input: the board file has no input {one.name!r}; {hint}")
        input_ = self.by_name[one.name]
        values = values_of(input_)
        if one.value not in values:
            span = f"{values[0]} to {values[-1]}"
            raise UserError(f"--input: {one.name} takes {span}, not {one.value}")
        if input_.type == "virtual" and self._stage.scripted:
            raise UserError(f"--input: {one.name} has no pin, so only the script can set it")
        if one.seconds > seconds:
            raise UserError(
                f"--input: {one.name} is set at {one.seconds:g} s, "
                f"but the run ends at {seconds:g}: raise --seconds"
            )

    def _carry_out(self, one: Setting) -> None:
        self._stage.note(
            Note(self._stage.sim.now_us, printable(f"input: {one.name} = {one.value}"))
        )
        self.set(one.name, one.value)

    def _assign(self, name: str) -> None:
        if controller := self._stage.controller():
            cast("Virtual", controller.inputs[name]).value = self.wanted[name]
        else:
            self._stage.after(_POLL_MS, partial(self._assign, name))

    def _press(self, name: str) -> None:
        """Press until the button has gone round to the value wanted."""
        stage, button = self._stage, self.by_name[name]
        if self._pressed[name] == self.wanted[name]:
            self._busy.discard(name)
            return
        self._busy.add(name)
        wait_ms: float = _POLL_MS
        controller = stage.controller()
        if stage.scripted or controller and controller.board.player.frames:  # it is listening
            self._pressed[name] = (self._pressed[name] + 1) % len(values_of(button))
            self._contacts[name].tap(button.debounce_ms + _SLACK_MS)
            wait_ms = 2 * (button.debounce_ms + _SLACK_MS)
        stage.after(wait_ms, partial(self._press, name))
