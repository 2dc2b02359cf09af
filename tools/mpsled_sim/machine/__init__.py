"""Stands in for MicroPython's `machine` module, on the current Sim."""

from .i2c import I2C, SoftI2C
from .pin import Pin
from .timers import WDT, Timer
from .uart import UART

__all__ = ["I2C", "UART", "WDT", "Pin", "SoftI2C", "Timer"]
