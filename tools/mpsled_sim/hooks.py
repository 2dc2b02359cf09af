"""Puts the shim where a MicroPython program looks for it."""

import sys

from . import machine, runtime, stand_ins, virtual_time

if runtime.MICROPYTHON:
    from . import on_micropython as _interpreter
else:
    from . import on_cpython as _interpreter  # type: ignore[no-redef]


def install() -> None:
    """Provide `machine`, `network`, `rp2`, `time` and `asyncio` for the current Sim. Idempotent."""
    if sys.modules.get("machine") is not machine:
        sys.modules["machine"] = machine
        stand_ins.install()
        _interpreter.install(virtual_time)
