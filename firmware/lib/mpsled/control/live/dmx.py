# Buffers stand for viper's pointers.
# mypy: disable-error-code="arg-type"
"""Wired DMX512 on an RP2040 or RP2350. While a signal lasts, it allocates nothing.

A PIO program makes a word of each slot and each break, and DMA writes the words round a ring.
So neither needs the processor to be on time, and frames can be picked out of the ring later.
"""

from array import array

from micropython import const

from .kernels import ADRIFT, DROPPED, FILLED, MISSED, RING, SHORT, TAKEN, gather
from .stream import recent

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from .stream import Stream

    Buffers = tuple[bytearray, bytearray, array[int]]

_RING_BITS = const(11)  # of its size in bytes
_MARGIN = const(16)  # words that may arrive while the ring is being read
_TRANSFERS = const(0x0FFFFFFF)  # the most that an RP2350 counts: over three hours
_LONGEST_GAP_MS = const(1250)  # E1.11 allows no longer a frame

running: "list[Dmx]" = []  # DMA writes on until close(), so a ring must not be collected before


class Dmx:
    """Reads a line with state machine `number`, which is ready to run `program`."""

    crowded = False

    def __init__(self, pin: int, number: int, machine: "Any", program: "Any", dma: "Any") -> None:
        self.key: object = None
        self.name = "DMX"
        self.streams: "list[Stream]" = []
        self.block, self.program = number // 4, program
        self._source = f"pin {pin}"
        self._ring = array("H", bytes(4 * RING))  # twice the room, as DMA needs it aligned
        self._buffers: "list[Buffers]" = []  # each stream's: see kernels.gather
        self._heard_ms = self._left = self._at = self._words = 0
        self._machine, self._dma = machine, dma
        dma.write = self._ring  # read back, it is the address
        self._first = -dma.write % (2 * RING) // 2
        self._address = dma.write + 2 * self._first
        self._control = dma.pack_ctrl(
            size=1,
            inc_read=False,
            ring_sel=True,
            ring_size=_RING_BITS,
            treq_sel=4 + number % 4 + 8 * self.block,  # the machine's receive FIFO
            chain_to=dma.channel,  # that is, to none
        )
        running.append(self)
        self._arm()
        machine.active(1)

    def add(self, stream: "Stream") -> None:
        first, size = stream.first + 1, len(stream.slots)
        counts = array("i", (ADRIFT, first, first + size, 0, 0, 0, 0, 0))
        self._buffers.append((bytearray(size), stream.slots, counts))
        self.streams.append(stream)
        print(f"mpsled: {stream}: listening on {self._source}")

    def receive(self, now: int) -> None:
        """Give the streams their slots that have come."""
        left = self._dma.count
        if left == self._left:
            if not recent(now, self._heard_ms, _LONGEST_GAP_MS):
                self._drift()  # a pulled cable: a later break is not this frame's end
            return
        self._heard_ms = now
        self._gather(self._skip(self._left - left))
        self._left = left
        if not left:
            self._arm()

    def close(self) -> None:
        from rp2 import PIO

        self._machine.active(0)
        self._dma.active(0)
        self._dma.close()
        running.remove(self)
        if self.block not in [other.block for other in running]:
            PIO(self.block).remove_program(self.program)

    def _arm(self) -> None:
        self._left = _TRANSFERS
        self._drift()
        self._dma.config(
            read=self._machine,
            write=self._address,
            count=_TRANSFERS,
            ctrl=self._control,
            trigger=True,
        )

    def _drift(self) -> None:
        for buffers in self._buffers:
            buffers[2][FILLED] = ADRIFT

    def _skip(self, words: int) -> bool:
        """Find which of the new words are still in the ring. True if some are not."""
        lost = max(0, words - (RING - _MARGIN))  # overwritten, as the program was busy
        if lost:
            self._drift()
        self._at, self._words = _TRANSFERS - self._left + lost, words - lost
        return lost > 0

    def _gather(self, lost: bool) -> None:
        for i in range(len(self.streams)):
            self._deliver(self.streams[i], self._buffers[i], lost)

    def _deliver(self, stream: "Stream", buffers: "Buffers", lost: bool) -> None:
        gather(self._ring, self._first, self._at, self._words, buffers)
        counts = buffers[2]
        if counts[TAKEN] or counts[DROPPED] or counts[MISSED] or lost:
            stream.count(counts[TAKEN], counts[DROPPED] + counts[MISSED] + lost)
            self._tell(stream, counts)

    def _tell(self, stream: "Stream", counts: "array[int]") -> None:
        if counts[TAKEN]:
            stream.take(stream.find(self._source, self._source), self._heard_ms)
        elif counts[MISSED]:
            stream.miss(self._source, "sends %d slots", counts[SHORT] - 1, 1)
