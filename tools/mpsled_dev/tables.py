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


def gamma(level: int) -> float:
    """A screen's. The half step rounds it, as a colour's mix rests on its darkest points."""
    return float((level / 255) ** 2.2) + 0.5 / FULL


def linear(level: int) -> float:
    return level / 255


def mpq7225(level: int) -> float:
    """The chip's own 64 points from 1 % in steps of 7.5 %, and one more step to full."""
    return 1.0 if level == 255 else 0.01 * 1.075 ** ((level - 1) * 64 // 254)


CURVES = {"log": dali, "cie": cie, "gamma": gamma, "linear": linear, "mpq7225": mpq7225}


def curve_table(curve: Callable[[int], float]) -> bytes:
    # The nudge keeps a whole number that floating point has put a hair too low.
    points = [floor(curve(level) * FULL + 1e-6) for level in range(1, 256)]
    return struct.pack("<256H", 0, *points)


def black_body(kelvin: float) -> list[float]:
    """Linear sRGB with its largest part at 1, by Krystek's fit of the Planckian locus."""
    t = kelvin
    u = (0.860117757 + 1.54118254e-4 * t + 1.28641212e-7 * t * t) / (
        1 + 8.42420235e-4 * t + 7.08145163e-7 * t * t
    )
    v = (0.317398726 + 4.22806245e-5 * t + 4.20481691e-8 * t * t) / (
        1 - 2.89741816e-5 * t + 1.61456053e-7 * t * t
    )
    xyz = (3 * u, 2 * v, 4 - u - 10 * v)
    rows = ((3.2406, -1.5372, -0.4986), (-0.9689, 1.8758, 0.0415), (0.0557, -0.2040, 1.0570))
    rgb = [max(0, sum(a * b for a, b in zip(row, xyz))) for row in rows]
    return [part / max(rgb) for part in rgb]


def kelvin_table() -> bytes:
    parts = [part for mired in range(50, 1001, 25) for part in black_body(1e6 / mired)]
    return struct.pack(f"<{len(parts)}H", *(round(part * FULL) for part in parts))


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
    # These two end in their tables.
    named, kelvin = PACKAGE / "light/curves.py", PACKAGE / "light/colour/kelvin.py"
    return {
        named: named.read_text().partition("\n_TABLES = ")[0] + f"\n_TABLES = {{\n{curves}}}\n",
        kelvin: kelvin.read_text().partition("\n_BLACK_BODY = ")[0]
        + f"\n_BLACK_BODY = {literal(kelvin_table(), '')}\n",
        PACKAGE / "bus/crc_tables.py": head("CRC-8 of polynomial 0x31: MSB first, then LSB first.")
        + f"TABLES = (\n{crcs})\n",
    }


if __name__ == "__main__":
    for path, text in sources().items():
        path.write_text(text)
