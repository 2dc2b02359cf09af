"""Lets the user work a simulated board's inputs from the keyboard."""

import contextlib
import os
import re
import sys
from collections.abc import Callable

from mpsled_tools.inputs import Inputs, values_of
from mpsled_tools.stage import Stage, printable

_KEYS = "123456789abcdefghijklmnoprstuvwxyz"  # q ends the run
_KNOB_STEP = 15  # which divides 255
_TURNED = ("knob", "encoder", "ramp", "virtual")  # the first that a board has is chosen at first
# Each as a key of its own, and as the arrows that a terminal and a Windows console send.
_UP = ("+", "=", "\x1b[A", "\x1b[C", "\x1bOA", "\x1bOC", "\xe0H", "\xe0M")
_DOWN = ("-", "_", "\x1b[B", "\x1b[D", "\x1bOB", "\x1bOD", "\xe0P", "\xe0K")
_ONE_KEY = re.compile(r"\x1b[\[O][\d;]*.|\xe0.|.", re.DOTALL)

if sys.platform == "win32":
    import msvcrt

    class Keyboard:
        def read(self) -> str:
            return "".join(msvcrt.getwch() for _ in iter(msvcrt.kbhit, False))

        def close(self) -> None:
            """A console has no mode to put back."""

else:
    import select
    import termios
    import tty

    class Keyboard:
        """Reads the terminal key by key, without echo. Ctrl-C and Ctrl-Z work as ever."""

        def __init__(self) -> None:
            self._fd = sys.stdin.fileno()
            self._mode: list | None = None  # to go back to

        def read(self) -> str:
            if self._in_background():
                return ""
            mode = termios.tcgetattr(self._fd)
            if mode[tty.LFLAG] & termios.ICANON:  # at first, and again after Ctrl-Z
                self._mode = mode
                tty.setcbreak(self._fd, termios.TCSANOW)
            if not select.select([self._fd], [], [], 0)[0]:
                return ""
            return os.read(self._fd, 1024).decode(errors="ignore")

        def close(self) -> None:
            if self._mode and not self._in_background():
                with contextlib.suppress(termios.error):  # the terminal may be gone
                    termios.tcsetattr(self._fd, termios.TCSAFLUSH, self._mode)

        def _in_background(self) -> bool:
            """Then touching the terminal would stop the process."""
            try:
                return os.tcgetpgrp(self._fd) != os.getpgrp()
            except OSError:  # it is not this process's own terminal
                return False


class Keys:
    """Watches a stage. Each input has a key, and `on_use` is called when one is worked."""

    def __init__(self, stage: Stage, inputs: Inputs, on_use: Callable[[], None]) -> None:
        self._stage = stage
        self._inputs = inputs
        self._on_use = on_use
        self._names = dict(zip(_KEYS, inputs.wanted))
        turnable = [name for name in inputs.by_name if self._kind(name) in _TURNED]
        self._chosen = min(turnable, key=lambda name: _TURNED.index(self._kind(name)), default=None)
        self._keyboard = Keyboard()
        stage.watchers.append(self._tick)

    def close(self) -> None:
        self._keyboard.close()

    def legend(self) -> list[str]:
        """Each input with its key and value, and the other keys."""
        keys = {name: f"[{key}] " for key, name in self._names.items()}
        if self._chosen:
            keys[self._chosen] = f"{keys.get(self._chosen, '')}[-+] "
        values = self._inputs.values().items()
        return [*(printable(f"{keys.get(name, '')}{name} {n}") for name, n in values), "[q] quit"]

    def _kind(self, name: str) -> str:
        return self._inputs.by_name[name].type

    def _tick(self) -> None:
        for key in _ONE_KEY.findall(self._keyboard.read()):
            if key == "q":
                self._stage.stop()
            elif key in self._names:
                self._work(self._names[key])
            elif self._chosen and key in _UP + _DOWN:
                self._turn(self._chosen, 1 if key in _UP else -1)

    def _work(self, name: str) -> None:
        self._on_use()
        inputs, kind = self._inputs, self._kind(name)
        if kind in _TURNED:
            self._chosen = name
        if kind == "button":
            inputs.set(name, (inputs.heading(name) + 1) % len(values_of(inputs.by_name[name])))
        elif kind in ("switch", "virtual"):
            inputs.set(name, int(not inputs.heading(name)))

    def _turn(self, name: str, direction: int) -> None:
        self._on_use()
        inputs, input_ = self._inputs, self._inputs.by_name[name]
        step, values = input_.options.get("step", _KNOB_STEP), values_of(input_)
        if input_.type == "virtual":
            step, values = (step, range(256)) if name == inputs.dimmer else (1, values)
        inputs.set(name, max(values[0], min(inputs.heading(name) + direction * step, values[-1])))
