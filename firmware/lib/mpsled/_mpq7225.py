"""MPQ7225 (datasheet revision 1.0): sixteen channels on a UartCan bus."""

from micropython import const

from ._check import refuse
from ._chip import Chip
from ._loader import load
from ._uartcan import UartCan, kernels

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ._inspect import Report

_send_frame = kernels.send_frame

_DEV_CFG_1 = const(0x01)
_DEV_CFG_2 = const(0x02)

_CH_FS_MASK = const(0x8000)
_LATCH_EN = const(0x4000)
_AUTO_DIM_MODE = const(0x1000)
_AUTO_DIM_HOLD = const(0x0800)
_AUTO_DIM_SPEED = const(0x0700)
_EN_ANA = const(0x0001)
MARK = const(0x0100)  # see _control()
UNMARKED = const(_AUTO_DIM_MODE | _AUTO_DIM_SPEED)

_UNSENT = const(16)
_SWITCH = (False, True)


class MPQ7225(Chip):
    """16 channels of up to 200 mA, at addresses 0 to 15. It powers up at full duty.

    Its analog code is a trim, from 84 % to 115.5 % of the current that r_iset sets.
    """

    _bus: UartCan
    _MAP = "MPQ7225"
    _MAP_MODULE = "_mpq7225_map"
    _CHANNELS = 16
    _ADDRESSES = range(16)
    _LABEL = "%d"
    _WAKE_US = 5800  # t1 + t2 of "Enable and Start-Up"
    _POWER_ON = [0x0001, 0x0200, 0x6003, 0xFFFF]  # bit 13 of DEV_CFG_2 is reserved and stays 1
    _WRITABLE = [0x0000, 0xFF03, 0xDF83, 0xFFFF]
    _ENABLES = {0x03: 0xFFFF}
    _CONTROL = _DEV_CFG_2
    _EN = _EN_ANA
    _STANDBY_ONLY = 0
    _DARK = _AUTO_DIM_MODE | _AUTO_DIM_HOLD  # else it would fade down from the power-on duty
    _DUTY = b"\x07\x01\x00\x01"
    _ANALOG = (0x17, 1, 0x20, 0x3F)
    _CURRENT = (600, 168, 200, 200)
    _SETTINGS = {
        "short_v": (_DEV_CFG_1, 14, (2, 3, 4, 5)),
        "slew_us": (_DEV_CFG_1, 12, (0, 5, 10, 20)),
        "phase_us": (_DEV_CFG_1, 10, (0, 1, 5, 20)),  # "Phase Shift" names the wrong bits
        "pwm_hz": (_DEV_CFG_1, 8, (1000, 500, 250, 1000)),
        "global_dim": (_DEV_CFG_1, 1, _SWITCH),
        "spread_spectrum": (_DEV_CFG_1, 0, _SWITCH),
        "fs_mask_led": (_DEV_CFG_2, 15, _SWITCH),
        "latch": (_DEV_CFG_2, 14, _SWITCH),
        "auto_dim": (_DEV_CFG_2, 12, _SWITCH),
        "auto_dim_hold": (_DEV_CFG_2, 11, _SWITCH),
        "auto_dim_cycles": (_DEV_CFG_2, 8, (16, 8, 4, 32, 64, None, None, None)),
        "fs_mask_temp": (_DEV_CFG_2, 7, _SWITCH),
        "afc": (_DEV_CFG_2, 1, _SWITCH),
    }
    _OTHER_SETTINGS = ()

    _latching = True  # the chip may have been in latch mode since its flags were last read
    _latched = False  # a fault that only EN or a power cycle ends

    def status(self) -> "Report":
        """Read the status byte, which clears nothing: `open`, `short` and `fs_low`."""
        return load("_mpq7225_info").status(self)

    def vbias(self) -> float:
        """Read the supply voltage that adaptive feedback is asking for."""
        return load("_mpq7225_info").vbias(self)

    def info(self) -> "Report":
        """Read what the factory programmed: revision, suffix, address page and AFC."""
        return load("_mpq7225_info").info(self)

    def _start(self, adopt: bool, required: bool, settings: "dict[str, Any]") -> None:
        super()._start(adopt, required, settings)
        self._bus._chips[self.address] = self

    def _connect(self, bus: "Any", en: "Any") -> None:
        if not isinstance(bus, UartCan):
            raise refuse("bus", bus, "a UartCan")
        self.burst_read = bool(bus._burst)
        super()._connect(bus, en)

    def _read(self, register: int, count: int) -> "Any":
        return self._bus._read(self, self.address, register, count)

    def _write(self, register: int, value: int) -> None:
        self._bus._words[0] = value
        self._bus._exchange(self, self.address << 4 | 1, register)

    def _flush(self) -> None:
        bus, frame = self._bus, self._frame
        outcome = _send_frame(bus._link, self.address, frame, bus._burst)
        spent = unsent = 0
        while outcome:  # each exchange has its own tries
            spent = bus._recover(self, 0, outcome, spent if unsent == frame[_UNSENT] else 0)
            unsent = frame[_UNSENT]
            outcome = _send_frame(bus._link, self.address, frame, bus._burst)
        self.online = True

    def _sync(self) -> None:
        latch = bool(self._regs[_DEV_CFG_2] & _LATCH_EN)
        self._latching = self._latching or latch
        super()._sync()
        if self._latching and not latch:
            if self._bus._status() & 0x30:
                load("_faults").gather(self)
            self._latching = False

    def _flagged(self, word: int, bits: int) -> None:
        if bits & 0b1100 if word == 2 else bits and self._latching:
            self._latched = True

    def _was_reset(self) -> None:
        super()._was_reset()
        self._latching, self._latched = True, False

    def _before_rearm(self) -> None:
        if self._line:
            return
        latch = self._regs[_DEV_CFG_2] & _LATCH_EN
        if self._latched and not latch and self._read(_DEV_CFG_2, 1)[0] & _LATCH_EN:
            self._was_reset()
        if latch or self._latched:
            raise ValueError(
                f"{self} is released from latch mode only by its EN pin or a power cycle:"
                + " pass en=Pin(...). latch=False frees no channel, and ISET faults always latch"
            )

    def _control(self) -> int:
        # Under a monitor, the unused auto-dimming speed is moved off its power-on value. A reset
        # then shows in the settings even if they are the defaults and frames hide the rest.
        value = self._regs[_DEV_CFG_2]
        if self._watch and self._watch.muted:
            value |= _CH_FS_MASK
        return value | MARK if self._watch and not value & UNMARKED else value
