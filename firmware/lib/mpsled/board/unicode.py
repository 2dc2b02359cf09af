"""UTF-16 files and backslash escapes, both to UTF-8. Most board files need neither."""

_ESCAPES = {b"b": b"\b", b"f": b"\f", b"n": b"\n", b"r": b"\r", b"t": b"\t"}


def _encode(unit: int, following: int) -> bytes:
    """A UTF-16 unit as UTF-8. That is four bytes only if it pairs with the following unit."""
    if unit >> 10 == 0x36 and following >> 10 == 0x37:
        unit = 0x10000 + ((unit & 0x3FF) << 10 | following & 0x3FF)
    return chr(0xFFFD if unit >> 11 == 0x1B else unit).encode()


def from_utf16(data: bytes) -> bytes:
    """In either byte order, with or without a mark."""
    high = 0 if data[0] in (0, 0xFE) else 1

    def unit(at: int) -> int:
        return data[at + high] << 8 | data[at + 1 - high] if at + 1 < len(data) else 0

    out, at = bytearray(), 0
    while at + 1 < len(data):
        first = unit(at)
        if first < 0x80:
            out.append(first)
        else:
            encoded = _encode(first, unit(at + 2))
            out.extend(encoded)
            at += 2 * (len(encoded) == 4)
        at += 2
    return bytes(out)


def _escaped_unit(raw: bytes, at: int) -> int:
    """The value of a \\uXXXX here, else -1."""
    digits = raw[at + 2 : at + 6]
    if raw[at : at + 2] != b"\\u" or len(digits) < 4 or digits.strip(b"0123456789abcdefABCDEF"):
        return -1
    return int(digits.decode(), 16)


def unescape(raw: bytes) -> bytes:
    """An escape that JSON lacks gives its second character, as with MicroPython's json."""
    out, done = bytearray(), 0
    while True:
        at = raw.find(b"\\", done)
        if at < 0:
            return bytes(out) + raw[done:]
        out.extend(raw[done:at])
        unit = _escaped_unit(raw, at)
        if unit < 0:
            done = at + 2
            out.extend(_ESCAPES.get(raw[at + 1 : done], raw[at + 1 : done]))
        else:
            encoded = _encode(unit, _escaped_unit(raw, at + 6))
            out.extend(encoded)
            done = at + (12 if len(encoded) == 4 else 6)
