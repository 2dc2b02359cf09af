"""Stands in for the radio that a plain Pico lacks. It is joined, and nothing ever arrives."""

import io
import sys


class _Radio(io.IOBase):
    """All of `network` and `usocket`, the interface and every socket."""

    def __getattr__(self, name: str) -> object:
        return 0 if name.isupper() and name != "WLAN" else self._anything

    def _anything(self, *args: object, **options: object) -> "_Radio":
        return self

    def ifconfig(self) -> "list[str]":
        return ["192.168.1.20"] * 4

    def ioctl(self, request: int, flags: int) -> int:
        return 0

    def readinto(self, *args: object) -> None:
        return None

    write = readinto


sys.modules["network"] = sys.modules["usocket"] = _Radio()  # type: ignore[assignment]
