"""Stands in for MicroPython's `machine` module, on the current Sim."""

from .. import runtime
from .adc import ADC
from .i2c import I2C, SoftI2C
from .pin import Pin
from .timers import WDT, Timer
from .uart import UART

__all__ = ["ADC", "I2C", "UART", "WDT", "Pin", "SoftI2C", "Timer", "unique_id"]


def unique_id() -> bytes:
    return runtime.current_sim().unique_id


def __getattr__(name: str) -> object:
    """What only one port has, and by which a program can tell them apart."""
    if name == "wake_reason" and runtime.current and not runtime.current.rp2:
        return lambda: 0  # it has not slept
    raise AttributeError(name)
