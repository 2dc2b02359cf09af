"""The MPQ7225's framing ("Communication Protocol"): the CRC, and requests out of bytes."""

SYNC = 0x55
BROADCAST = 0x08
READ = 0x04
RECEIVER_TIMEOUT_US = 1000  # not in the datasheet


def _table(reflected: bool) -> bytes:
    table = bytearray(256)
    for byte in range(256):
        value = byte
        for _ in range(8):
            if reflected:
                value = value >> 1 ^ (0x8C if value & 1 else 0)
            else:
                value = (value << 1 ^ (0x31 if value & 0x80 else 0)) & 0xFF
        table[byte] = value
    return bytes(table)


CRC_TABLES = {"msb": _table(False), "lsb": _table(True)}


def crc8(data: bytes, order: str, value: int = 0xFF) -> int:
    """Return the CRC of `data` (x^8 + x^5 + x^4 + 1) in bit order "msb" or "lsb"."""
    table = CRC_TABLES[order]
    for byte in data:
        value = table[value ^ byte]
    return value


def rate_problem(baud: int) -> str:
    """Say what is wrong with a bit rate, if anything."""
    return "" if 150_000 <= baud <= 2_000_000 else f"{baud} baud is outside 150 kbps to 2 Mbps"


class Receiver:
    """Gathers bytes into requests. After a broken one it is deaf until the bus has been idle."""

    def __init__(self) -> None:
        self.broken = False
        self._pending = b""
        self._last_us = 0

    def spoil(self, end_us: int) -> None:
        """Take garbage that lasts until `end_us`."""
        self.broken = True
        self._pending = b""
        self._last_us = max(self._last_us, end_us)

    def feed(self, data: bytes, start_us: int, end_us: int) -> list[bytes]:
        """Take bytes. Return the requests they complete whose CRC holds in either bit order."""
        if start_us - self._last_us >= RECEIVER_TIMEOUT_US:
            self.broken = False
            self._pending = b""
        self._last_us = max(self._last_us, end_us)
        frames = []
        data = self._pending + data
        while data and not self.broken:
            head = data[1] if len(data) > 1 else 0
            size = 4 if head & READ else 4 + (1 << (head & 3))
            if data[0] == SYNC and len(data) < size:
                break
            # With no final XOR, a CRC taken over its own check byte too comes to zero.
            body = data[1:size]
            if data[0] != SYNC or (crc8(body, "msb") and crc8(body, "lsb")):
                self.broken = True
            else:
                frames.append(data[:size])
                data = data[size:]
        self._pending = b"" if self.broken else data
        return frames
