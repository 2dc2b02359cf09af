"""The controller following the one stream of /board.json. The radio is a stand-in."""

import asyncio
import gc
import io
import sys
from array import array
from time import ticks_diff, ticks_us

import micropython
from timing import heap_used

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_POLL = 3


class Radio(io.IOBase):
    """All of `network` and `usocket`, and the one socket, whose queue holds one packet."""

    AF_INET = SOCK_DGRAM = IP_ADD_MEMBERSHIP = 0

    def __init__(self) -> None:
        self.packets: "list[bytes]" = []
        self.due_us = self.period_us = 0

    def load(self, count: int) -> None:
        for number in range(count):
            with open(f"packet{number}", "rb") as file:
                self.packets.append(file.read() + b"\0")  # one more, so that a read has to copy

    def socket(self, *args: object) -> "Radio":
        return self

    bind = setblocking = setsockopt = socket

    def ioctl(self, request: int, flags: int) -> int:
        if request != _POLL or not self.packets:
            return 0
        return 1 if ticks_diff(ticks_us(), self.due_us) >= 0 else 0

    def recvfrom(self, size: int) -> "tuple[bytes, tuple[str, int]]":
        """Allocates as the real one does: the bytes, the address and two tuples."""
        packet = self.packets[0]
        while self.ioctl(_POLL, 1):  # those that came meanwhile are lost
            self.packets.pop(0)
            self.due_us += self.period_us
        return packet[:size], (" 192.168.1.20"[1:], size)


radio: "Any" = Radio()
sys.modules["network"] = sys.modules["usocket"] = radio
controller: "Any" = None
shown_us: "Any" = array("i", [0] * 256)  # by the frame's first slot


def start() -> None:
    global controller
    from mpsled import Board, Controller

    controller = Controller(Board("board.json"))


def ms_until(us: int) -> int:
    return ticks_diff(us, ticks_us()) // 1000


def play(begin_us: int, end_us: int) -> None:
    """Note when each frame has reached the last chip, and the garbage between these times."""
    player = controller.board.player
    stream = controller.live.streams[0] if controller.live else None
    refresh = player.refresh

    def timed() -> None:
        refresh()
        if stream:
            shown_us[stream.slots[0]] = ticks_us()

    async def measure() -> None:
        task = asyncio.create_task(controller.main())
        if stream:
            await asyncio.sleep_ms(ms_until(begin_us))
            used, taken = gc.mem_alloc(), stream.taken
            await asyncio.sleep_ms(ms_until(end_us))
            print("garbage_b", (gc.mem_alloc() - used) // (stream.taken - taken))
        await asyncio.sleep_ms(ms_until(end_us))
        print("heap_b", heap_used())
        micropython.qstr_info()
        task.cancel()

    player.refresh = timed
    gc.collect()  # the next is timed by itself
    asyncio.run(measure())
    _collection()


def _collection() -> None:
    """The time that it takes to collect, once packets have taken half of what was free."""
    for _ in range(gc.mem_free() // 2 // 672):
        bytes(638)
    began = ticks_us()
    gc.collect()
    print("collection_us", ticks_diff(ticks_us(), began))
