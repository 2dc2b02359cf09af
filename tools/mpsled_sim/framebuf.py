"""Enough of MicroPython's `framebuf` to try a program for a grid on CPython: GS8, plain shapes."""

from typing import NoReturn

MONO_VLSB, RGB565, GS4_HMSB, MONO_HLSB, MONO_HMSB, GS2_HMSB, GS8 = range(7)


class FrameBuffer:
    def __init__(
        self, buffer: bytearray, width: int, height: int, format: int, stride: int = 0
    ) -> None:
        if format != GS8:
            raise NotImplementedError("the simulator's framebuf has only the format GS8")
        self._buffer, self._width, self._height = buffer, width, height
        self._stride = stride or width
        if not 0 < width <= self._stride or len(buffer) < (height - 1) * self._stride + width:
            raise ValueError

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"the simulator's framebuf has no {name}")

    def pixel(self, x: int, y: int, level: int | None = None, /) -> int | None:
        if 0 <= x < self._width and 0 <= y < self._height:
            if level is None:
                return self._buffer[y * self._stride + x]
            self._buffer[y * self._stride + x] = level & 0xFF
        return None

    def fill(self, level: int, /) -> None:
        self.fill_rect(0, 0, self._width, self._height, level)

    def fill_rect(self, x: int, y: int, width: int, height: int, level: int, /) -> None:
        for row in range(max(0, y), min(self._height, y + height)):
            for column in range(max(0, x), min(self._width, x + width)):
                self.pixel(column, row, level)

    def hline(self, x: int, y: int, width: int, level: int, /) -> None:
        self.fill_rect(x, y, width, 1, level)

    def vline(self, x: int, y: int, height: int, level: int, /) -> None:
        self.fill_rect(x, y, 1, height, level)

    def rect(self, x: int, y: int, w: int, h: int, level: int, filled: bool = False, /) -> None:
        sides = [(x, y, w, 1), (x, y + h - 1, w, 1), (x, y, 1, h), (x + w - 1, y, 1, h)]
        for area in [(x, y, w, h)] if filled else sides:
            self.fill_rect(*area, level)

    def line(self, x: int, y: int, end_x: int, end_y: int, level: int, /) -> None:
        steps = max(abs(end_x - x), abs(end_y - y), 1)

        def along(way: int, step: int) -> int:
            return (2 * abs(way) * step + steps) // (2 * steps) * (1 if way > 0 else -1)

        for step in range(steps + 1):
            self.pixel(x + along(end_x - x, step), y + along(end_y - y, step), level)

    def scroll(self, right: int, down: int, /) -> None:
        """What nothing moves into stays as it was."""
        before = {(x, y): self.pixel(x, y) for y in range(self._height) for x in range(self._width)}
        for (x, y), level in before.items():
            self.pixel(x + right, y + down, level)
