"""Packs the two fonts that are drawn in font.txt for the text effect: `make generate`."""

import re
import unicodedata
from pathlib import Path

from mpsled_dev.tables import PACKAGE, literal

TARGET = PACKAGE / "light/effects/font.py"
_NAMES = ["space", *map(chr, range(33, 127)), "box", "°"]
_ACCENTED = (*range(0xC0, 0x250), *range(0x1E00, 0x1F00))
_BOX = "\x7f"


def drawings() -> dict[int, dict[str, list[str]]]:
    """For each height, the rows of each character."""
    fonts: dict[int, dict[str, list[str]]] = {}
    for block in Path(__file__).with_suffix(".txt").read_text("utf-8").split("\n\n"):
        for name, *rows in zip(*map(str.split, block.splitlines()), strict=True):
            fonts.setdefault(len(rows), {})[name] = rows
    return fonts


def packed(font: dict[str, list[str]]) -> bytes:
    table = b""
    for name in _NAMES:
        columns = zip(*(font.get(name) or font[name.upper()]), strict=True)
        bits = (sum(1 << y for y, dot in enumerate(dots) if dot == "#") for dots in columns)
        table += bytes(bits).ljust(5, b"\x80")
    return table


def plain(letter: str) -> str:
    """By Unicode's name for it, which also covers those that do not decompose, such as Ø."""
    name = unicodedata.name(letter)
    match = re.fullmatch(r"LATIN (SMALL|CAPITAL) LETTER (?:DOTLESS )?(\w|ETH)( WITH .*)?", name)
    if not match:
        return _BOX
    base = match[2].replace("ETH", "D")
    return base.lower() if match[1] == "SMALL" else base


def source() -> str:
    fonts = drawings()
    letters = "".join(plain(chr(code)) for code in _ACCENTED).replace(_BOX, "?")
    rows = "".join(f'    b"{letters[at : at + 80]}"\n' for at in range(0, len(letters), 80))
    return (
        '"""The fonts of the text effect. Written by `make generate`; do not edit."""\n\n'
        "# From the space on; 127 is the box and 128 the degree sign. Each has five columns, with\n"
        "# the top in bit 0. A narrow one is padded with 0x80.\n"
        f"FIVE_ROWS = {literal(packed(fonts[5]), '')}\n"
        f"SEVEN_ROWS = {literal(packed(fonts[7]), '')}\n"
        "# The plain letter, or ?, for U+00C0 to U+024F and then U+1E00 to U+1EFF.\n"
        f"UNACCENTED = (\n{rows})\n"
    )


if __name__ == "__main__":
    TARGET.write_text(source())
