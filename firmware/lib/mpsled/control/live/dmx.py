# Buffers stand for viper's pointers.
# mypy: disable-error-code="arg-type"
"""Wired DMX512 on an RP2040 or RP2350. Once set up, it allocates nothing.

A PIO program makes a word of each slot and each break, and DMA writes the words round a ring.
So neither needs the processor to be on time, and frames can be picked out of the ring later.
"""

from array import array
from time import ticks_diff

from machine import Pin
from micropython import const

from .kernels import ADRIFT, copy, gather

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from .stream import Stream

_RING = const(1024)  # words: 45 ms of the line
_RING_BITS = const(11)  # of its size in bytes
_MARGIN = const(16)  # words that may arrive while the ring is being read
_TRANSFERS = const(0x0FFFFFFF)  # the most that an RP2350 counts: over three hours
_LONGEST_GAP_MS = const(1250)  # E1.11 allows no longer a frame

_running: "list[Dmx]" = []  # DMA writes on until close(), so a ring must not be collected before


class Dmx:
    def __init__(self, pin: int) -> None:
        self.key = "dmx", pin
        self.name = "DMX"
        self._source = f"pin {pin}"
        try:
            from rp2 import DMA
        except ImportError:
            raise OSError("wired DMX needs the PIO of an RP2040 or RP2350")
        from .dmx_pio import claim

        self._streams: "list[Stream]" = []
        self._ring = array("H", bytes(4 * _RING))  # twice the room, as DMA needs it aligned
        self._frame = bytearray(513)  # a start code and slots, as they come
        self._universe = bytearray(512)  # the slots of the whole frames so far
        self._counts = array("i", (0, 0, 0))  # see kernels.gather
        self._buffers = self._frame, self._universe, self._counts
        self._heard_ms = self._left = 0
        self._machine, request = claim(Pin(pin, Pin.IN, Pin.PULL_UP))
        dma: "Any" = DMA()  # whose registers the stubs lack
        self._dma = dma
        dma.write = self._ring  # read back, it is the address
        self._first = -dma.write % (2 * _RING) // 2
        self._address = dma.write + 2 * self._first
        self._control = dma.pack_ctrl(
            size=1,
            inc_read=False,
            ring_sel=True,
            ring_size=_RING_BITS,
            treq_sel=request,
            chain_to=dma.channel,  # that is, to none
        )
        _running.append(self)
        self._arm()
        self._machine.active(1)

    def add(self, stream: "Stream") -> None:
        self._streams.append(stream)
        print(f"mpsled: {stream}: listening on {self._source}")

    def receive(self, now: int) -> None:
        """Give the streams the frames that have ended."""
        left = self._dma.count
        if left == self._left:
            if not 0 <= ticks_diff(now, self._heard_ms) <= _LONGEST_GAP_MS:
                self._counts[0] = ADRIFT  # a pulled cable: a later break is not this frame's end
            return
        self._heard_ms = now
        self._gather(self._left - left)
        self._left = left
        if self._counts[1] or self._counts[2]:
            for stream in self._streams:
                self._deliver(stream)
        if not left:
            self._arm()

    def close(self) -> None:
        self._machine.active(0)
        self._dma.active(0)
        self._dma.close()
        _running.remove(self)

    def _arm(self) -> None:
        self._left = _TRANSFERS
        self._counts[0] = ADRIFT
        self._dma.config(
            read=self._machine,
            write=self._address,
            count=_TRANSFERS,
            ctrl=self._control,
            trigger=True,
        )

    def _gather(self, words: int) -> None:
        lost = max(0, words - (_RING - _MARGIN))  # overwritten, as the program was busy
        if lost:
            self._counts[0] = ADRIFT
        at = _TRANSFERS - self._left + lost
        gather(self._ring, self._first, at, words - lost, self._buffers)
        if lost:
            self._counts[2] += 1

    def _deliver(self, stream: "Stream") -> None:
        stream.drop(self._counts[2])
        if self._counts[1]:
            copy(stream.slots, self._universe, stream.first, len(stream.slots))
            stream.take(self._source, self._heard_ms, self._counts[1])
            stream.fresh = True
