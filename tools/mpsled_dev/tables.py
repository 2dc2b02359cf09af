"""Generates the package's look-up tables: `make generate`."""

import struct
from collections.abc import Callable
from math import floor
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[2] / "firmware" / "lib" / "mpsled"
FULL = 16 * 4095  # four bits finer than a duty, so that scaling it rounds only once


def dali(level: int) -> float:
    """IEC 62386. Its top is level 254; 255 stays there."""
    return float(10 ** (3 * (min(level, 254) - 1) / 253 - 1) / 100)


def cie(level: int) -> float:
    """CIE 1931 lightness, turned round."""
    lightness = 100 * level / 255
    return ((lightness + 16) / 116) ** 3 if lightness > 8 else lightness * 27 / 24389


def linear(level: int) -> float:
    return level / 255


def mpq7225(level: int) -> float:
    """The chip's own 64 points from 1 % in steps of 7.5 %, and one more step to full."""
    return 1.0 if level == 255 else 0.01 * 1.075 ** ((level - 1) * 64 // 254)


CURVES = {"log": dali, "cie": cie, "linear": linear, "mpq7225": mpq7225}


def curve_table(curve: Callable[[int], float]) -> bytes:
    # The nudge keeps a whole number that floating point has put a hair too low.
    points = [floor(curve(level) * FULL + 1e-6) for level in range(1, 256)]
    return struct.pack("<256H", 0, *points)


def crc_table(lsb_first: bool) -> bytes:
    """For x^8 + x^5 + x^4 + 1."""
    table = bytearray()
    for crc in range(256):
        for _ in range(8):
            if lsb_first:
                crc = crc >> 1 ^ (0x8C if crc & 1 else 0)
            else:
                crc = (crc << 1 & 0xFF) ^ (0x31 if crc & 0x80 else 0)
        table.append(crc)
    return bytes(table)


def literal(data: bytes, indent: str) -> str:
    rows = (
        "".join(f"\\x{byte:02x}" for byte in data[at : at + 16]) for at in range(0, len(data), 16)
    )
    return "(\n" + "".join(f'{indent}    b"{row}"\n' for row in rows) + indent + ")"


def sources() -> dict[Path, str]:
    """Each generated file, and what it should hold."""
    head = '"""{} Written by `make generate`; do not edit."""\n\n'.format
    curves = "".join(
        f'    "{name}": {literal(curve_table(curve), "    ")},\n' for name, curve in CURVES.items()
    )
    crcs = "".join(f"    {literal(crc_table(order), '    ')},\n" for order in (False, True))
    return {
        PACKAGE / "light/curve_tables.py": head("256 little-endian words a curve.")
        + f"TABLES = {{\n{curves}}}\n",
        PACKAGE / "bus/crc_tables.py": head("CRC-8 of polynomial 0x31: MSB first, then LSB first.")
        + f"TABLES = (\n{crcs})\n",
    }


if __name__ == "__main__":
    for path, text in sources().items():
        path.write_text(text)
