"""Puts the shim where a MicroPython program looks for it."""

import sys

from . import machine, runtime, virtual_time

if runtime.MICROPYTHON:
    from . import on_micropython as _interpreter
else:
    from . import on_cpython as _interpreter  # type: ignore[no-redef]


def install() -> None:
    """Provide `machine`, and `time` and `asyncio` that follow the current Sim. Idempotent."""
    if sys.modules.get("machine") is not machine:
        sys.modules["machine"] = machine
        _interpreter.install(virtual_time)
