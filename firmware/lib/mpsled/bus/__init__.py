"""Bytes to a register and back: I2C transfers, UartCan framing, CRC."""
