"""Works a simulated board's inputs through their pins."""

import argparse
import math
import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, cast

from mpsled_sim.controls import Contact, Wheel
from mpsled_tools import UserError
from mpsled_tools.stage import Note, Stage, printable

if TYPE_CHECKING:
    from mpsled.board.inputs import Input
    from mpsled.control.virtual import Virtual

_MOST_VIRTUAL = 0x3FFFFFFF
_POLL_MS = 0.5  # for the controller, while the board starts
_SLACK_MS = 10  # of a press, and of the pause after it, beyond the debouncing
_HOLD_MS, _DOUBLE_MS, _RAMP_STEP_MS = 500, 300, 4000 / 255
_EDGE_HZ = 200  # of an encoder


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
    """Those that a hand can give it."""
    if input_.type == "ramp":
        return range(1, 256)
    return range(input_.steps) if input_.steps else range(-_MOST_VIRTUAL, _MOST_VIRTUAL + 1)


def _wiper(value: int) -> float:
    """Where a knob gives this value. A little at each end of its travel counts as the end."""
    from mpsled.control.knob import END

    return value / 255 if value in (0, 255) else (END + value / 255 * (65535 - 2 * END)) / 65535


class Inputs:
    """All begin at their `start`, but a dimmer knob is turned up, so that there is light to see."""

    def __init__(self, stage: Stage) -> None:
        description = stage.board.description
        self.by_name = {input_.name: input_ for input_ in description.inputs}
        self.wanted = {
            each.name: each.start or 0 for each in description.inputs if not each.sources
        }
        self.touring = True
        self.dimmer = description.dimmer
        self._stage = stage
        self._reached = dict(self.wanted)  # what the presses and turns so far add up to
        self._queues: dict[int | None, list[str]] = {}  # by pin: the inputs that are being worked
        self._rising: dict[str, bool] = {}  # which way each ramp went last
        for name, input_ in self.by_name.items():
            if input_.type == "knob":
                self.set(name, 255 if name == self.dimmer else 0)
            elif input_.type == "encoder":
                self._wheel(input_)
            elif input_.pin is not None:
                self._contact(input_)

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
        input_ = self.by_name[name]
        queue = self._queues.setdefault(input_.pin, [])
        if name not in queue and self._stage.controller():
            self._reached[name] = self.values()[name]
        self.wanted[name] = value
        if input_.type == "knob":
            self._stage.sim.knob(cast(int, input_.pin)).turn(_wiper(value))
        elif input_.type == "switch":
            (self._contact(input_).press if value else self._contact(input_).release)()
        elif input_.type == "virtual":
            self._assign(name)
        elif name not in queue:
            queue.append(name)
            if len(queue) == 1:
                self._work(queue)

    def heading(self, name: str) -> int:
        """The value that an input is on its way to. One that rests may have changed by itself."""
        input_ = self.by_name[name]
        if input_.type in ("knob", "switch") or name in self._queues.get(input_.pin, ()):
            return self.wanted[name]
        return self.values()[name]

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
        if input_.sources:
            sources = " and ".join(input_.sources)
            raise UserError(f"--input: {one.name} is a {input_.type} that follows {sources}")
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

    def _contact(self, input_: "Input") -> Contact:
        return self._stage.sim.contact(cast(int, input_.pin), "high" if input_.active else "low")

    def _wheel(self, input_: "Input") -> Wheel:
        a, b = input_.options["pins"]
        return self._stage.sim.encoder(a, b, "high" if input_.pull == "down" else "low")

    def _work(self, queue: list[str]) -> None:
        """One hand makes one move at a time, until each of these inputs has the value wanted."""
        stage, controller = self._stage, self._stage.controller()
        while queue and self._reached[queue[0]] == self.wanted[queue[0]]:
            del queue[0]
        if not queue:
            return
        wait_ms: float = _POLL_MS
        if stage.scripted or controller and controller.board.player.frames:  # it is listening
            input_ = self.by_name[queue[0]]
            moves = {"button": self._gesture, "ramp": self._hold, "encoder": self._turn}
            wait_ms = moves[input_.type](input_)
        stage.after(wait_ms, partial(self._work, queue))

    # Each of these returns the ms that its move takes.

    def _gesture(self, button: "Input") -> float:
        self._reached[button.name] = (self._reached[button.name] + 1) % len(values_of(button))
        gesture, tap_ms = button.options["gesture"], button.debounce_ms + _SLACK_MS
        if gesture == "double":
            self._stage.after(2 * tap_ms, partial(self._contact(button).tap, tap_ms))
        took_ms = self._press(button, max(tap_ms, (_HOLD_MS + _SLACK_MS) * (gesture == "hold")))
        return took_ms + {"click": _DOUBLE_MS, "double": 2 * tap_ms}.get(gesture, 0)

    def _hold(self, ramp: "Input") -> float:
        """If the ramp is to go the wrong way, a hold too short to move it turns it round."""
        name = ramp.name
        gap = self.wanted[name] - self._reached[name]
        steps = abs(gap) if self._goes_up(name) == (gap > 0) else 0
        took_ms = self._press(ramp, _HOLD_MS + (steps + 0.5) * _RAMP_STEP_MS)
        if steps:
            self._reached[name] = self.wanted[name]
        return took_ms

    def _goes_up(self, name: str) -> bool:
        value = self._reached[name]
        return value <= 1 or value < 255 and not self._rising.get(name, True)

    def _press(self, input_: "Input", ms: float) -> float:
        for other in self.by_name.values() if ms > _HOLD_MS else ():
            if other.type == "ramp" and other.pin == input_.pin:
                self._rising[other.name] = self._goes_up(other.name)
        self._contact(input_).tap(ms)
        return ms + input_.debounce_ms + _SLACK_MS

    def _turn(self, encoder: "Input") -> float:
        name, options = encoder.name, encoder.options
        detents = (self.wanted[name] - self._reached[name]) / options["step"]
        whole = {0: math.floor, 255: math.ceil}.get(self.wanted[name], round)  # an end is met
        edges = whole(detents) * options["edges"]
        self._wheel(encoder).turn(edges, _EDGE_HZ)
        self._reached[name] = self.wanted[name]
        return abs(edges) * 1000 / _EDGE_HZ + _SLACK_MS
