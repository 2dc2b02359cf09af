"""Show: plays an uncompressed FSEQ file, the format of xLights and Falcon Player.

The header, in little-endian numbers:

    0-3    PSEQ                  14-17  frames
    4-5    where frames begin    18     ms for each frame
    7      version, 1 or 2       20-21  version 2: compression in 4 bits; blocks in 12
    10-13  bytes in a frame      22     version 2: sparse ranges

From byte 32 follow 8 bytes for each block, then each range's first channel and count, in 3 bytes
each. A frame holds those ranges one after the other or, if there are none, channels from 0 on.
"""

from struct import unpack

from micropython import const

from ...checks import pick, refuse, whole
from .solid import Solid

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ..zone import Zone

_LONGEST_MS = const(86_400_000)
_CONVERTED = "`mpsled flash` converts the shows of a board file"


class Show(Solid):
    """The zone takes the file's channels from `address` on, counted from 1, as a stream's slots."""

    OPTION_NAMES = "file address bits repeat"

    def __init__(self, file: str, address: int = 1, bits: int = 8, repeat: bool = True) -> None:
        if not isinstance(file, str) or not file or "\0" in file:
            raise refuse("file", file, "the name of a file")
        pick("bits", bits, (8, 16))
        pick("repeat", repeat, (False, True))
        self._file = file
        self._address = whole("address", address, 1, 1 << 24)
        self._bits = int(bits)
        self._repeat = repeat
        self._reels: "dict[Zone, _Reel]" = {}

    def __call__(self, zone: "Zone", ms: int) -> bool:
        reel = self._reel(zone)
        if reel.file is None and (ms < reel.ms or not ms):  # each new start gets another try
            self._try(reel, zone)
        reel.ms = ms
        finished = reel.file is None or self._wind(reel, ms)
        if reel.frame >= 0:  # else the light beneath stays, and does not dip to darkness
            zone.load(reel.slots, self._bits)
        return finished

    def check_zone(self, zone: "Zone") -> None:
        """Refuse a file that cannot be played on the zone."""
        reel = self._reel(zone)
        if reel.file is None:
            self._open(reel, zone)

    def for_board(self, board: str) -> "BoardShow":
        """This show as the board file at that path means it."""
        return BoardShow(self._file, self._address, self._bits, self._repeat, board)

    def _path(self, zone: "Zone") -> str:
        return self._file

    def _reel(self, zone: "Zone") -> "_Reel":
        if zone not in self._reels:
            self._reels[zone] = _Reel(zone.size * self._bits // 8)
        return self._reels[zone]

    def _open(self, reel: "_Reel", zone: "Zone") -> None:
        reel.frame = -1
        try:
            reel.open(self._path(zone), self._address - 1)
        except (OSError, ValueError) as error:
            reel.close()
            fault = error if isinstance(error, ValueError) else f"cannot be read ({error})"
            raise ValueError(f"show {self._file} {fault}")
        object.__setattr__(self, "period_ms", reel.frames * reel.step_ms)

    def _try(self, reel: "_Reel", zone: "Zone") -> None:
        try:
            self._open(reel, zone)
        except ValueError as error:
            reel.give_up(str(error))

    def _wind(self, reel: "_Reel", ms: int) -> bool:
        """Read the frame for this time. True if the show has ended."""
        frame = ms // reel.step_ms
        ended = frame >= reel.frames and not self._repeat
        if reel.read(reel.frames - 1 if ended else frame % reel.frames):
            return ended
        reel.give_up("show " + self._file + " is cut short, or can no longer be read")
        return True


class BoardShow(Show):
    """A board file's show. A bad file ends only this effect, and must not keep the lamp dark."""

    OPTION_NAMES = Show.OPTION_NAMES + " board"

    def __init__(self, file: str, address: int, bits: int, repeat: bool, board: str) -> None:
        super().__init__(file, address, bits, repeat)
        self._board = board

    def check_zone(self, zone: "Zone") -> None:
        self._reel(zone)

    def converted_name(self, zone: "Zone") -> str:
        """Where the host puts the zone's share. The number tells what it was converted for."""
        number, shape = 0, f"{zone.size} {zone.width} {zone.columns}"
        for byte in f"{self._file} {self._address} {self._bits} {shape}".encode():
            number = (number * 61 + byte) % 16_777_213
        name = self._file.replace("\\", "/").split("/")[-1]
        name = "".join(c for c in name if c <= "z" and (c.isalpha() or c.isdigit() or c in "._-"))
        return f"mpsled-shows/{name[:48]}.{number:06x}.fseq"

    def _path(self, zone: "Zone") -> str:
        folder = self._board[: self._board.replace("\\", "/").rfind("/") + 1]
        try:
            open(folder + self.converted_name(zone), "rb").close()
            return folder + self.converted_name(zone)
        except OSError:  # then the file itself may have been copied to the board
            return self._file if self._file[0] == "/" else folder + self._file


class _Reel:
    """A zone's share of a file. `slots` has the `frame` last read; `file` is None while shut."""

    def __init__(self, size: int) -> None:
        self.slots = bytearray(size)
        self.file: "Any" = None
        self.frames = self.step_ms = self._stride = self._start = 0
        self.frame = -1
        self.ms = 0x3FFFFFFF  # of the last drawing
        self._complained = False

    def open(self, path: str, first: int) -> None:
        self.file = file = open(path, "rb", 0)
        head = file.read(32)
        if head[:4] not in (b"PSEQ", b"FSEQ"):
            raise ValueError("is not an FSEQ file: " + _CONVERTED)
        if len(head) < 28:
            raise ValueError("is cut short")
        begin, _, version, _, self._stride, self.frames = unpack("<HBBHII", head[4:18])
        self.step_ms = head[18]
        if version not in (1, 2):
            raise ValueError(f"is of FSEQ version {version}, not 1 or 2")
        if version == 2 and head[20] & 15:
            raise ValueError("is compressed: " + _CONVERTED)
        if not 0 < self.frames * self.step_ms <= _LONGEST_MS:
            raise ValueError("must last from 1 ms to a day")
        if file.seek(0, 2) < begin + self.frames * self._stride:
            raise ValueError("is cut short")
        file.seek(32 + 8 * (head[20] << 4 | head[21]))
        self._start = begin + self._place(first, head[22] if version == 2 else 0)

    def _place(self, first: int, ranges: int) -> int:
        """Where in a frame the zone's channels are. They may span ranges that adjoin."""
        low = high = at = 0  # the last run of channels without a gap, and its place
        for _ in range(ranges):
            entry = self.file.read(6)
            start = int.from_bytes(entry[:3], "little")
            if start != high:
                at, low = at + high - low, start
            high = start + int.from_bytes(entry[3:], "little")
            if low <= first <= high - len(self.slots):
                break
        at += first - low
        end = first + len(self.slots)
        if first < low or ranges and end > high or at + len(self.slots) > self._stride:
            raise ValueError(f"does not have the channels {first + 1} to {end}")
        return at

    def read(self, frame: int) -> bool:
        """False if that failed."""
        if frame != self.frame:
            try:
                self.file.seek(self._start + frame * self._stride)
                if self.file.readinto(self.slots) == len(self.slots):
                    self.frame = frame
            except OSError:
                pass
        return frame == self.frame

    def give_up(self, reason: str) -> None:
        self.close()
        if not self._complained:
            self._complained = True
            print("mpsled:", reason)

    def close(self) -> None:
        file, self.file = self.file, None
        try:
            if file:
                file.close()
        except OSError:
            pass

    __del__ = close
