"""Heap taken by follow_stream.py while it follows the file `packet`. The radio is a stand-in."""

import io
import sys

from timing import heap_used

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Enough(Exception):
    pass


class Radio(io.IOBase):
    """All of `network` and `usocket`, the station, and a socket with a packet always waiting."""

    AF_INET = SOCK_DGRAM = IP_ADD_MEMBERSHIP = STA_IF = AP_IF = PM_NONE = 0
    count = 0

    def socket(self, *args: object, **named: object) -> "Radio":
        return self

    bind = setblocking = setsockopt = WLAN = hostname = active = config = socket
    isconnected = disconnect = socket

    def ifconfig(self) -> "tuple[str]":
        return ("192.168.1.21",)

    def ioctl(self, request: int, flags: int) -> int:
        return 1 if request == 3 else 0  # a poll

    def recvfrom(self, size: int) -> "tuple[bytes, tuple[str, int]]":
        self.count += 1
        if self.count == 30:
            print("example_b", heap_used() - start)
            raise Enough
        return packet[:size], ("192.168.1.20", 5568)


with open("packet", "rb") as file:
    packet = file.read()
radio: "Any" = Radio()
sys.modules["network"] = sys.modules["usocket"] = radio
start = heap_used()
try:
    __import__("follow_stream")
except Enough:
    pass
