"""The controller of /board.json beside a broker that misbehaves. The radio is a stand-in."""

import gc
import io
import sys
from binascii import hexlify
from errno import EHOSTUNREACH
from time import ticks_diff, ticks_us

import machine
from timing import heap_used

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ANSWERS = {0x10: b"\x20\2\0\0", 0x82: b"\x90\6\0\1\0\0\0\0", 0xC0: b"\xd0\0"}


class Radio:
    """All of `network` and `usocket`, the one socket, and the broker at its other end."""

    AF_INET = SOCK_STREAM = STA_IF = PM_NONE = STAT_NO_AP_FOUND = STAT_WRONG_PASSWORD = 0

    def __init__(self) -> None:
        self.inbox: "list[Any]" = []
        self.most = 9999  # bytes in one read or write
        self.absent = False
        self.published = 0

    def socket(self, *args: object, **more: object) -> "Radio":
        return self

    WLAN = hostname = active = config = disconnect = setblocking = close = socket

    def isconnected(self) -> bool:
        return True

    def ifconfig(self) -> "list[str]":
        return ["192.0.2.10"]

    def connect(self, address: object) -> None:
        self.inbox = []
        if self.absent:
            raise OSError(EHOSTUNREACH)

    def readinto(self, buffer: memoryview, most: int) -> "int | None":
        while self.inbox:
            count: int = self.inbox[0].readinto(buffer, most if most < self.most else self.most)
            if count:
                return count
            self.inbox.pop(0)
        return 0 if self.absent else None

    def write(self, data: bytes, start: int, count: int) -> int:
        if count > self.most:
            return self.most
        if data[0] in _ANSWERS:
            self.inbox.append(io.BytesIO(_ANSWERS[data[0]]))
        else:
            self.published += 1
        return count


radio: "Any" = Radio()
sys.modules["network"] = sys.modules["usocket"] = radio
longest_us = [0]


def timed(job: "Any") -> "Any":
    """Runs a coroutine, and notes the longest that it has kept other tasks waiting."""
    work = job()
    while True:
        began = ticks_us()
        work.send(None)
        took = ticks_diff(ticks_us(), began)
        longest_us[0] = max(longest_us[0], took)
        yield


async def settle(name: str) -> None:
    """Wait until all is read and answered."""
    published = -1
    while radio.inbox or published != radio.published:
        published = radio.published
        await asyncio.sleep_ms(250)
    print(name + "_us", longest_us[0])
    longest_us[0] = 0


async def hear(*names: str) -> None:
    for name in names:
        with open(name, "rb") as packets:
            data = packets.read().replace(b"0123456789abcdef", hexlify(machine.unique_id()))
        radio.inbox.append(io.BytesIO(data))
        await settle(name)


async def trials() -> None:
    """The heap is collected between them, since a collection is timed by itself."""
    await settle("connecting")
    used = heap_used()
    await asyncio.sleep_ms(250)
    idle = gc.mem_alloc() - used
    print("heap_b", used - START, "idle_b", idle)
    await settle("idle")
    await hear("first")
    used = heap_used()
    await hear("commands")
    print("commands_b", gc.mem_alloc() - used, "used_b", used - START)
    began = ticks_us()
    gc.collect()
    print("collection_us", ticks_diff(ticks_us(), began))
    await hear("broken", "oversized")
    gc.collect()
    await hear("birth", "effects")
    print("effects_b", heap_used() - START)
    await hear("again")
    radio.most = 16
    await hear("slow", "stalled")
    radio.absent = True
    await asyncio.sleep_ms(550)
    await settle("absent")


def main() -> None:
    """Home Assistant is added to the running lamp, which shows what it costs."""
    from mpsled import Board, Controller
    from mpsled.memory import SetUp

    board = Board("board.json")
    broker, board.description.broker = board.description.broker, None
    controller: "Any" = Controller(board)

    async def measure() -> None:
        task = asyncio.create_task(controller.main())
        await asyncio.sleep_ms(100)
        print("without_b", heap_used() - START)
        add_task, board.description.broker = controller.add_task, broker
        controller.add_task = lambda job: add_task(timed(job))
        with SetUp():
            __import__("mpsled.control.home.start", None, None, ("join",)).join(controller)
        gc.collect()
        await trials()
        task.cancel()

    asyncio.run(measure())


START = heap_used()
import asyncio  # noqa: E402  It counts as the controller's.
