"""MPQ7225 (datasheet revision 1.0): sixteen channels on a UartCan bus."""

from micropython import const

from ._check import refuse
from ._chip import Chip
from ._uartcan import UartCan, kernels

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array
    from typing import Any

    from ._inspect import Report

_send_frame = kernels.send_frame

_SIL_REV = const(0x00)
_DEV_CFG_1 = const(0x01)
_DEV_CFG_2 = const(0x02)
_CH_EN = const(0x03)
_DIAG_STAT_1 = const(0x04)
_DIAG_STAT_3 = const(0x06)
_VBIAS_VOLT = const(0x27)
_DROP_BAND = const(0x28)  # the text says 0x27 in one place
_SUFFIX_CODE = const(0x32)
_SADDR_PAGE = const(0x33)

_AUTO_DIM_MODE = const(0x1000)
_AUTO_DIM_HOLD = const(0x0800)
_AUTO_DIM_SPEED = const(0x0700)
_EN_ANA = const(0x0001)
_MARK = const(0x0100)  # see _on_wire()

_UNSENT = const(16)
_SWITCH = (False, True)


def _volts(code: int) -> float:
    return (180 + 5 * code) / 100  # with the datasheet's 1.2 V divider on FBO


class MPQ7225(Chip):
    """16 channels of up to 200 mA, at addresses 0 to 15. It powers up at full duty.

    Its analog code is a trim, from 84 % to 115.5 % of the current that r_iset sets.
    """

    _bus: UartCan
    _MAP = "MPQ7225"
    _CHANNELS = 16
    _ADDRESSES = range(16)
    _LABEL = "%d"
    _WAKE_US = 5800  # t1 + t2 of "Enable and Start-Up"
    _POWER_ON = (0x0001, 0x0200, 0x6003, 0xFFFF)  # bit 13 of DEV_CFG_2 is reserved and stays 1
    _WRITABLE = (0x0000, 0xFF03, 0xDF83, 0xFFFF)
    _CONTROL = _DEV_CFG_2
    _EN = _EN_ANA
    _DARK = _AUTO_DIM_MODE | _AUTO_DIM_HOLD  # else it would fade down from the power-on duty
    _ONE_SHOT = True
    _DUTY = b"\x07\x01\x00\x01"
    _ANALOG = (0x17, 1, 0x20, 0x3F)
    _CURRENT = (600, 168, 200, 200)
    _FLAG_REGISTERS = 0b111 << _DIAG_STAT_1
    _FLAGS = (_DIAG_STAT_1, 4)
    _FAULT_PIN = {"fs_mask_led": False, "fs_mask_temp": False}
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

    def status(self) -> "Report":
        """Read the status byte, which clears nothing: `open`, `short` and `fs_low`."""
        from ._inspect import Report

        self._read(_SIL_REV, 1)
        byte = self._bus._status()
        return Report({"short": bool(byte & 0x20), "open": bool(byte & 0x10), "fs_low": not byte & 8})

    def vbias(self) -> float:
        """Read the supply voltage that adaptive feedback is asking for."""
        return _volts(self._read(_VBIAS_VOLT, 1)[0] & 0xFF)

    def info(self) -> "Report":
        """Read what the factory programmed."""
        from ._inspect import Report

        band = self._read(_DROP_BAND, 1)[0]
        return Report(
            {
                "revision": self._read(_SIL_REV, 1)[0] & 0x0F,
                "suffix": self._read(_SUFFIX_CODE, 1)[0] & 0xFF,
                "address_page": self._read(_SADDR_PAGE, 1)[0] >> 6 & 1,
                "start_vbias_v": _volts(self._read(_VBIAS_VOLT, 1)[0] >> 8),
                "afc_low_v": (20 + 5 * (band >> 5 & 7)) / 100,
                "afc_high_v": (25 + 5 * (band >> 2 & 7)) / 100,
            }
        )

    def _start(self, adopt: bool, required: bool, settings: "dict[str, Any]") -> None:
        super()._start(adopt, required, settings)
        self._bus._chips[self.address] = self

    def _connect(self, bus: "Any", en: "Any") -> None:
        if not isinstance(bus, UartCan):
            raise refuse("the bus", bus, "a UartCan")
        self.burst_read = bool(bus._burst)
        super()._connect(bus, en)

    def _read(self, register: int, count: int) -> "Any":
        return self._bus._read(self, self.address, register, count)

    def _write(self, register: int, value: int) -> None:
        self._bus._words[0] = value
        self._bus._exchange(self, self.address << 4 | 1, register)

    def _flush(self) -> None:
        bus = self._bus
        spent = 0
        while True:
            unsent = self._frame[_UNSENT]
            outcome = _send_frame(bus._link, self.address, self._frame, bus._burst)
            if not outcome:
                self.online = True
                return
            spent = bus._recover(self, 0, outcome, spent if unsent == self._frame[_UNSENT] else 0)

    def _on_wire(self, register: int) -> int:
        # Under a monitor, the unused auto-dimming speed is moved off its power-on value. A reset
        # then shows in the settings even if they are the defaults and frames hide the rest.
        value = self._regs[register]
        if self._watch and register == _DEV_CFG_2 and not value & (_AUTO_DIM_MODE | _AUTO_DIM_SPEED):
            return value | _MARK
        return value

    def _excuses(self, register: int, values: "array[int]") -> bool:
        return False

    def _adopting(self, regs: "array[int]") -> None:
        if regs[_DEV_CFG_2] & (_AUTO_DIM_MODE | _AUTO_DIM_SPEED) == _MARK:
            regs[_DEV_CFG_2] ^= _MARK

    def _vet(self, register: int, words: "list[int]") -> None:
        """Refuse a write through the bus that this driver could not follow."""
        from ._raw import vet

        for i, word in enumerate(words):
            vet(self, register + i, word)

    def _expect(self, register: int, words: "list[int]") -> None:
        from ._raw import store

        for i, word in enumerate(words):
            store(self, register + i, word)

    def _received(self, register: int, count: int) -> None:
        from ._raw import acknowledge

        for i in range(count):
            acknowledge(self, register + i)

    def _decode(self, regs: "array[int]") -> "dict[str, Any]":
        return {}

    def _enable_bits(self, channel: int) -> "tuple[int, int]":
        return _CH_EN, 1 << channel

    def _decode_flags(self, register: int, value: int, found: "array[int]") -> None:
        if register != _DIAG_STAT_3:
            found[register - _DIAG_STAT_1] |= value
        else:  # OT_SD, OT_WARN, ISET_PIN_OPEN, ISET_PIN_SHORT
            found[2] |= value >> 10 & 1 | value >> 13 & 2 | value >> 10 & 0b1100
